import type { GainAndOffset } from '../../../probes/devices/device';
import type { CalibrationRecord } from '../../../node-red/page-api/protocol';
import { labelOf } from '../../../common/quantities';
import { Chart, type ChartData, rangeAround } from '../chart';
import { type Content, h } from '../dom';
import { formatExact, withUnit } from '../format';
import { card } from '../parts';

const SHORTEST_SPAN = 600;

/** From `time` on, in seconds since 1970. */
interface Setting extends GainAndOffset {
  time: number;
}

/** A restore lists a probe's further quantities under their names. */
function lineIn(record: CalibrationRecord, side: 'before' | 'after', quantity: string): GainAndOffset | undefined {
  const { k, b } = ((record.quantity === quantity ? record[side] : record[side]?.[quantity]) ??
    {}) as Partial<GainAndOffset>;
  return typeof k === 'number' && typeof b === 'number' ? { k, b } : undefined;
}

/** Oldest first, beginning with what the first change found. `present` is Node-RED's. */
export function settingsOver(records: CalibrationRecord[], quantity: string, present: number): Setting[] {
  const changes = records.filter((record) => record.outcome === 'done' && lineIn(record, 'after', quantity));
  const settings = changes
    .map((record) => ({ k: 1, b: 0, ...lineIn(record, 'after', quantity), time: Date.parse(record.time) / 1000 }))
    .reverse()
    .sort((a, b) => a.time - b.time);
  const found = changes.length > 0 && lineIn(changes[changes.length - 1], 'before', quantity);
  if (!found) return settings;
  const lead = Math.max(present / 1000 - settings[0].time, SHORTEST_SPAN) / 8;
  return [{ ...found, time: settings[0].time - lead }, ...settings];
}

function chartDataOf(settings: Setting[], name: keyof GainAndOffset, present: number): ChartData {
  const last = settings[settings.length - 1];
  const end = Math.max(present / 1000, last.time + (last.time - settings[0].time) / 8);
  const all = [...settings, { ...last, time: end }];
  const values = all.map((setting) => setting[name]);
  const xs = all.map(({ time }) => time);
  return { xs, lows: values, highs: values, x: [xs[0], end], y: rangeAround(values, name === 'k' ? 0.02 : 0) };
}

/** How one quantity's gain and offset have moved. A probe that ages needs more and more of them. */
export class DriftCard {
  private readonly charts = {
    k: new Chart({ height: 130, isDated: true, isStepped: true }),
    b: new Chart({ height: 130, isDated: true, isStepped: true }),
  };

  constructor(private readonly quantity: string) {}

  view(records: CalibrationRecord[], offsetUnit: string, present: number): Content {
    const settings = settingsOver(records, this.quantity, present);
    const last = settings.at(-1);
    if (!last) return undefined;
    const plot = (name: keyof GainAndOffset, title: string, unit: string): Content => {
      const values = settings.map((setting) => formatExact(setting[name], 4));
      return h(
        'div',
        {},
        h('p.row', {}, h('span.faint', {}, title), h('strong', {}, withUnit(formatExact(last[name], 4), unit))),
        this.charts[name].show(`${title} over time: ${values.join(', ')}`, records, () =>
          chartDataOf(settings, name, present),
        ),
      );
    };
    return card(`${labelOf(this.quantity)}: gain and offset`, plot('k', 'Gain', ''), plot('b', 'Offset', offsetUnit));
  }

  close(): void {
    for (const chart of Object.values(this.charts)) chart.close();
  }
}
