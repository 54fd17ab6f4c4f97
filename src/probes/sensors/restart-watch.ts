import type { Driver } from '../devices/device';
import { now } from '../../common/time';
import type { Sample } from './sample';

/** Notices a probe that has lost power and begun to measure again by itself, which it does not announce. */
export class RestartWatch {
  private lastSignAt?: number;
  /** By driver, since nodes on one probe may use different units. */
  private readonly latest = new WeakMap<Driver, Sample>();

  /** The latest time at which the probe may have restarted before this sample, if there is reason to think that it did. */
  restartBefore(sample: Sample, driver: Driver, warmup: number, startedAt: number): number | undefined {
    const { measurement, askedAt } = sample;
    const [earlier, signAt] = [this.latest.get(driver), this.lastSignAt];
    if (!measurement.hasFailed) this.latest.set(driver, sample);
    // A sample that is itself the sign carries its own flag, and may go out.
    this.lastSignAt = measurement.restart === 'suspected' ? now() : undefined;
    if (measurement.restart) return undefined;
    if (signAt !== undefined) return Math.max(signAt, startedAt);

    const isComparable = earlier !== undefined && earlier.askedAt >= startedAt + warmup && warmup > 0;
    const hasJumped =
      isComparable && driver.looksRestarted?.(earlier.measurement, measurement, askedAt - earlier.askedAt);
    return hasJumped ? now() : undefined;
  }
}
