import type { Reading } from '../../probes/sensors/reading';
import type { Sensor } from '../../probes/sensors/sensor';
import { now } from '../../common/time';
import type { DeployedSensor } from '../sensor/deployed-sensors';
import { identityOf } from './identity';
import { Trend } from './trend';

const FRESH_ON_REQUEST = 180_000;
const ALLOWED_DELAY = 10_000;

/** The age up to which a reading stands for the present: one reading may be missed, and the next be late. */
export function freshFor({ settings: { interval, samples, sampleGap } }: Sensor): number {
  return interval === 0 ? FRESH_ON_REQUEST : 2 * Math.max(interval, (samples - 1) * sampleGap) + ALLOWED_DELAY;
}

interface Kept {
  readonly trend: Trend;
  readonly identity: string;
  serial?: string;
  /** The last one that was found to have this identity. Each deploy makes another. */
  sensor: Sensor;
}

/** The trends by node id, which outlasts a deploy. */
export class Trends {
  private readonly kept = new Map<string, Kept>();

  record({ id, sensor }: DeployedSensor, reading: Reading): void {
    if (!sensor) return;
    const { serial } = reading.sensor;
    let kept = this.find(id, sensor);
    // A serial number that is learnt late does not make it another probe.
    if (!kept || (kept.serial && serial && kept.serial !== serial)) {
      const trend = new Trend(Object.keys(sensor.settings.driver.units));
      this.kept.set(id, (kept = { trend, identity: identityOf(sensor), sensor }));
    }
    kept.serial ??= serial;
    kept.trend.add(now(), reading, freshFor(sensor));
  }

  of({ id, sensor }: DeployedSensor): Trend | undefined {
    return sensor && this.find(id, sensor)?.trend;
  }

  keepOnly(deployed: ReadonlyMap<string, DeployedSensor>): void {
    for (const id of this.kept.keys()) if (!deployed.has(id)) this.kept.delete(id);
  }

  private find(id: string, sensor: Sensor): Kept | undefined {
    const kept = this.kept.get(id);
    if (!kept || kept.sensor === sensor) return kept;
    if (kept.identity !== identityOf(sensor)) return undefined;
    kept.sensor = sensor;
    return kept;
  }
}
