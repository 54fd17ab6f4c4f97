import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import { supersedes } from './corrections';
import type { RosterEntry, StoredCorrection } from './formats';
import { holdIn } from './holds';
import { describeProbe, sameDevice, samePlace } from './keys';
import type { MatchedProbe } from './matched-probe';

/** A stored correction that may be this probe's, and is not applied. */
export interface Unclaimed {
  /** What `adoptCalibration` takes as `from`. */
  from: string;
  /** Whose it was, in words. */
  was: string;
  /** It is what the probe's nodes had before. */
  isLikely: boolean;
  calibration: CalibrationSpec;
  correction: StoredCorrection;
}

/** The corrections that may be a probe's, and the ways in which a person settles that. */
export class UnclaimedCorrections {
  private hasWarned = false;
  private readonly inUse = (): CalibrationSpec[] => [...this.probe.nodes.values()].flat();

  constructor(
    private readonly probe: MatchedProbe,
    private readonly onAllBuses: () => MatchedProbe[],
  ) {}

  /** Whether a reading of these quantities must be flagged. The log says why, once. */
  castDoubtOn(calibrations: readonly CalibrationSpec[]): boolean {
    const first = this.list(calibrations).at(0);
    if (this.probe.owesWarning && calibrations.length > 0) this.warnOfLeftBehind(calibrations);
    if (first && !this.hasWarned) this.warnOf(first);
    return first !== undefined || (calibrations.some(({ flash }) => !flash) && this.probe.store.isUnknown);
  }

  /** The likeliest first. */
  list(calibrations: readonly CalibrationSpec[]): Unclaimed[] {
    return this.offers(calibrations, this.probe.matched().unclaimed);
  }

  /** Those, and the corrections that were taken to be another probe's. */
  adoptable(calibrations: readonly CalibrationSpec[]): Unclaimed[] {
    const { unclaimed, leftBehind = [] } = this.probe.matched();
    return this.offers(calibrations, [...new Set([...unclaimed, ...leftBehind])]);
  }

  /** Stores the probe's own correction of a quantity, which ends any doubt about it. */
  settle(calibration: CalibrationSpec, correction: GainAndOffset): void {
    const offered = this.list([calibration]);
    const { roster } = this.probe.deployed;
    const own = this.probe.matched();
    roster.save();
    this.probe.corrections.save(calibration, correction, this.inUse());
    for (const entry of offered.flatMap(({ from }) => roster.withId(from) ?? [])) {
      const isReplaced = entry.id === own.cameFrom || samePlace(entry, own);
      if (isReplaced && !this.probe.deployed.probes.isRead(entry)) entry.declined = true;
    }
    this.probe.deployed.watch.keep();
  }

  /** The probe is the one that this entry was, and gets its hold. Once nothing is left to adopt, also its records. */
  succeed(from: string, isComplete: boolean): void {
    const own = this.probe.matched();
    const { deployed } = this.probe;
    const former = deployed.roster.withId(from);
    if (former === own) return;
    if (former) own.hold ??= holdIn(former, this.probe.store);
    if (isComplete) {
      // It cannot be those others as well, so they stay on offer for the probes that may be.
      for (const entry of this.possibleEntries(own, own.unclaimed)) delete entry.declined;
      Object.assign(own, { unclaimed: [], leftBehind: undefined });
    }
    const isMerged = isComplete && former && !deployed.probes.isRead(former);
    if (isMerged) {
      own.keys = [...own.keys, ...former.keys];
      deployed.roster.remove(former);
    }
    // Without a roster, the old file would be taken for that of the next probe at its address.
    if (deployed.watch.keep() && isMerged) this.probe.store.keep('corrections', former.keys[0], { corrections: {} });
  }

  private offers(calibrations: readonly CalibrationSpec[], ids: readonly string[]): Unclaimed[] {
    const found: Unclaimed[] = [];
    for (const calibration of calibrations.filter((each) => !each.flash && !this.probe.corrections.has(each))) {
      const own = this.probe.matched();
      const offer = (entry: RosterEntry, was: string, correction?: StoredCorrection): void => {
        const isLikely = entry === own || entry.id === own.cameFrom;
        if (correction) found.push({ from: entry.id, was, isLikely, calibration, correction });
      };
      const earlier = this.probe.corrections.nearest(calibration, this.inUse);
      const isLost = this.probe.corrections.lostFor(calibration) !== undefined;
      const was = isLost
        ? 'this probe before its file was lost or replaced'
        : `${earlier?.quantity} before the profile changed`;
      offer(own, was, earlier);
      for (const entry of this.possibleEntries(own, ids)) {
        offer(
          entry,
          describeProbe(entry),
          this.probe.deployed.roster.filesOf(entry).corrections.nearest(calibration, () => []),
        );
      }
    }
    found.push(...this.offersOfOtherFolders(calibrations));
    return found.sort((a, b) => Number(b.isLikely) - Number(a.isLikely));
  }

  /** Another bus reads this probe with another storageDir, and has a later correction there. */
  private offersOfOtherFolders(calibrations: readonly CalibrationSpec[]): Unclaimed[] {
    const { deployed, identity } = this.probe;
    const others = this.onAllBuses().filter(
      (each) => each.deployed !== deployed && sameDevice(each.identity, identity),
    );
    return others.flatMap((other) =>
      calibrations.flatMap((calibration) => {
        const correction = calibration.flash ? undefined : other.corrections.fitting(calibration);
        if (!correction || !supersedes(correction, this.probe.corrections.fitting(calibration))) return [];
        const was = `this probe in ${other.store.directory}`;
        return { from: other.matched().id, was, isLikely: true, calibration, correction };
      }),
    );
  }

  private possibleEntries(own: RosterEntry, ids: readonly string[]): RosterEntry[] {
    const { deployed } = this.probe;
    return ids
      .flatMap((id) => deployed.roster.withId(id) ?? [])
      .filter(({ serial }) => own.serial === undefined || serial === undefined)
      .filter((entry) => !deployed.probes.isRead(entry) || (entry.label !== undefined && entry.label === own.label));
  }

  private warnOfLeftBehind(calibrations: readonly CalibrationSpec[]): void {
    this.probe.owesWarning = false;
    const left = this.offers(calibrations, this.probe.matched().leftBehind ?? []).find(
      ({ from }) => from !== this.probe.entry?.id,
    );
    if (!left) return;
    this.probe.store.warn(
      `The correction of ${left.was} (K ${left.correction.k}, B ${left.correction.b}) is left behind, for ${describeProbe(this.probe.identity)} counts as another probe. ` +
        'Send adoptCalibration if it is the same one.',
    );
  }

  private warnOf({ was, correction }: Unclaimed): void {
    this.hasWarned = true;
    this.probe.store.warn(
      `The correction of ${was} (K ${correction.k}, B ${correction.b}) may be that of ${describeProbe(this.probe.identity)}, and is not applied. ` +
        'Send adoptCalibration if it is the same probe, or resetCalibration if it is not.',
    );
  }
}
