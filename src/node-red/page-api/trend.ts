import type { CurvePoint } from '../../plant/history/curve';
import type { Reading } from '../../probes/sensors/reading';
import type { Span, TrendResponse } from './protocol';
import { AWAY, bytesPerSlot, DOUBTFUL, FOLLOWS_SILENCE, HAS_READING, TrendRing } from './trend-ring';

const MINUTE = 60_000;
const MOST_BYTES = 80_000;

const RINGS: Record<Span, { span: number; slots: number }> = {
  minutes: { span: 10 * MINUTE, slots: 301 },
  hour: { span: 60 * MINUTE, slots: 361 },
  day: { span: 24 * 60 * MINUTE, slots: 721 },
};

export const SPANS = Object.keys(RINGS) as Span[];
const ALL_SLOTS = SPANS.reduce((sum, span) => sum + RINGS[span].slots, 0);

/** One probe's last 24 hours, finer towards the present. A probe with many values gets fewer, longer slots. */
export class Trend {
  /** On the monotonic clock. */
  firstAt?: number;
  lastAt = -Infinity;
  private readonly rings: TrendRing[];
  private readonly values: Float32Array;

  constructor(readonly quantities: readonly string[]) {
    const share = Math.min(1, MOST_BYTES / (ALL_SLOTS * bytesPerSlot(quantities.length)));
    this.rings = SPANS.map((name) => {
      const { span, slots } = RINGS[name];
      return new TrendRing(span, Math.floor(slots * share), quantities.length);
    });
    this.values = new Float32Array(quantities.length);
  }

  /** More than `freshFor` milliseconds since the last reading count as silence. */
  add(time: number, { payload, quality, flags }: Reading, freshFor: number): void {
    const { quantities, values } = this;
    for (let index = 0; index < values.length; index++) values[index] = payload[quantities[index]] ?? NaN;
    let marks = HAS_READING;
    if (quality !== 'good') marks |= flags.includes('held') || flags.includes('calibrating') ? AWAY : DOUBTFUL;
    if (time - this.lastAt > freshFor) marks |= FOLLOWS_SILENCE;
    this.firstAt ??= time;
    this.lastAt = time;
    for (const ring of this.rings) ring.add(time, values, marks);
  }

  over(span: Span, quantity: string, time: number): TrendResponse {
    const ring = this.rings[SPANS.indexOf(span)];
    const index = this.quantities.indexOf(quantity);
    return { span: ring.span, step: ring.step, points: index < 0 ? [] : ring.points(time, index) };
  }

  /** As the history would give it, for when that is off. `date` is `time` in milliseconds since 1970. */
  curve(
    quantity: string,
    { from, to, step }: Record<'from' | 'to' | 'step', number>,
    time: number,
    date: number,
  ): CurvePoint[] {
    const span = SPANS.find((name) => date - from <= 1.01 * RINGS[name].span) ?? 'day';
    const points: CurvePoint[] = [];
    let hasGap = false;
    for (const { age, range, mark, followsSilence } of this.over(span, quantity, time).points) {
      hasGap ||= followsSilence === true || !range;
      if (!range || date - age < from - step || date - age > to + step) continue;
      const start = Math.floor((date - age) / step) * step;
      if (points.at(-1)?.time !== start) points.push({ time: start, ...(hasGap && { followsSilence: true }) });
      hasGap = false;
      const point = points[points.length - 1];
      const values = [...range, ...(point[mark] ?? [])];
      const [min, max] = [Math.min(...values), Math.max(...values)];
      if (mark === 'good') point.good = [min, (min + max) / 2, max];
      else point[mark] = [min, max];
    }
    return points;
  }
}
