import { setTimeout as delay } from 'node:timers/promises';
import { Fields } from '../../common/fields';
import { now } from '../../common/time';
import type { Sensor } from '../../probes/sensors/sensor';
import { type DeployedSensor, deployedSensors } from '../sensor/deployed-sensors';
import { chartHistory } from './history-routes';
import type { Sparklines as Answer, TrendPoint } from './protocol';
import { SPARKLINE_SPAN, sparklineOf } from './sparkline';
import type { Trend } from './trend';
import type { Trends } from './trends';

/** Milliseconds that an answer waits for the history. What is not read by then comes with the next one. */
const PATIENCE = 500;

/** The cards' sparklines. They are drawn from memory, and the history adds what came before a restart. */
export class Sparklines {
  /** The ages are those at the trend's first reading. */
  private readonly earlier = new WeakMap<Trend, TrendPoint[]>();
  private reading: Promise<unknown> = Promise.resolve();

  constructor(private readonly trends: Trends) {}

  async ofAll(): Promise<Answer> {
    const shown = [...deployedSensors().values()].flatMap((deployed) => {
      const trend = this.trends.of(deployed);
      return trend && deployed.sensor ? { deployed, sensor: deployed.sensor, trend } : [];
    });
    for (const { deployed, sensor, trend } of shown) {
      if (this.earlier.has(trend) || now() - (trend.firstAt ?? 0) > SPARKLINE_SPAN) continue;
      this.earlier.set(trend, []);
      // The chart says why the history cannot be read.
      this.reading = this.reading.then(() => this.readEarlier(deployed, sensor, trend)).catch(() => undefined);
    }
    await Promise.race([this.reading, delay(PATIENCE, undefined, { ref: false })]);
    const entries = shown.map(({ deployed, sensor, trend }) => {
      return [
        deployed.id,
        sparklineOf(trend, sensor.settings.driver.headline, now(), this.earlier.get(trend)),
      ] as const;
    });
    return Object.fromEntries(entries);
  }

  private async readEarlier({ id }: DeployedSensor, { settings, bus }: Sensor, trend: Trend): Promise<void> {
    if (bus.settings.historyDays === 0) return;
    const query = { quantity: settings.driver.headline, probes: id, span: SPARKLINE_SPAN, points: 60 };
    const { probes, step } = await chartHistory(new Fields(query, 'BAD_INPUT'));
    const began = Date.now() - (now() - (trend.firstAt ?? 0));
    // The trend has had a reading, so the last curve is that of the present probe and unit.
    const points = (probes[0].curves.at(-1)?.points ?? []).filter(({ time }) => time + step / 2 < began);
    const asTrendPoints = points.map(({ time, good, doubtful, followsSilence }): TrendPoint => {
      const range = good ? ([good[0], good[2]] as [number, number]) : doubtful;
      return { age: began - time - step / 2, range, mark: range ? 'good' : 'away', followsSilence };
    });
    this.earlier.set(trend, asTrendPoints);
  }
}
