import type { Profile } from '../devices/device';
import { now } from '../support/time';
import type { Ask, Sample } from './sampler';

/** Notices a probe that has lost power and begun to measure again by itself, which it does not announce. */
export class RestartWatch {
  private lastSignAt?: number;
  /** By profile, since nodes on one probe may use different units. */
  private readonly latest = new WeakMap<Profile, Sample>();

  /** The latest time at which the probe may have restarted before this sample, if there is reason to think that it did. */
  restartBefore(sample: Sample, { profile, warmup }: Ask, startedAt: number): number | undefined {
    const { findings, askedAt } = sample;
    const [earlier, signAt] = [this.latest.get(profile), this.lastSignAt];
    if (!findings.hasFailed) this.latest.set(profile, sample);
    // A sample that is itself the sign carries its own flag, and may go out.
    this.lastSignAt = findings.restart === 'suspected' ? now() : undefined;
    if (findings.restart) return undefined;
    if (signAt !== undefined) return Math.max(signAt, startedAt);

    const isComparable = earlier !== undefined && earlier.askedAt >= startedAt + warmup && warmup > 0;
    const hasJumped =
      isComparable && profile.looksRestarted?.(earlier.findings.values, findings.values, askedAt - earlier.askedAt);
    return hasJumped ? now() : undefined;
  }
}
