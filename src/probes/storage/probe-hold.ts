import { now } from '../../common/time';
import type { Hold } from './formats';
import { holdAt, releaseAt } from './holds';
import type { MatchedProbe } from './matched-probe';

export interface HoldDetails {
  operator?: string;
  note?: string;
  before?: Hold['before'];
}

/** The hold of a probe on one bus. Its methods return whether the change will outlast a restart. */
export class ProbeHold {
  releasedAt = -Infinity;
  /** That of a simulated probe, or one that is assumed while nothing is known of a missing folder. */
  private unstored?: Hold;

  constructor(private readonly probe: MatchedProbe) {}

  get current(): Hold | undefined {
    const { probe } = this;
    const { identity, store } = probe;
    if (identity.simulated) return this.unstored;
    const hold = probe.matched().hold ?? holdAt(identity, probe.deployed.roster);
    if (hold || this.releasedAt > -Infinity || !store.isUnknown) return hold;
    return (this.unstored ??= { since: Date.now(), note: 'The storageDir is missing.' });
  }

  /** A second hold keeps the time of the first. */
  set({ operator, note, before }: HoldDetails, earlier: Hold | undefined): boolean {
    const { probe } = this;
    const hold = { since: Date.now(), before, ...earlier, by: operator ?? earlier?.by, note: note ?? earlier?.note };
    if (probe.identity.simulated) {
      this.unstored = hold;
      return false;
    }
    probe.matched().hold = hold;
    if (!probe.told) probe.earlyHold = hold;
    return probe.deployed.watch.keep();
  }

  release(): boolean {
    const { probe } = this;
    if (this.current) this.releasedAt = now();
    this.unstored = probe.earlyHold = undefined;
    if (probe.identity.simulated) return false;
    releaseAt(probe.identity, probe.deployed.roster);
    return probe.deployed.watch.keep();
  }
}
