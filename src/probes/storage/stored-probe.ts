import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import type { Flag } from '../devices/measurement';
import { now } from '../../common/time';
import { supersedes } from './corrections';
import { DeployedProbes, type ProbeInUse } from './deployed-probes';
import type { Hold, RosterEntry, StoredCorrection } from './formats';
import { holdAt, holdIn, releaseAt } from './holds';
import { describeProbe, type Identity, marksKeyFor, samePlace } from './keys';
import type { ProbeFiles } from './roster';
import type { Store } from './store';
import { StoredFlags } from './stored-flags';

/** What tells one probe from another, as far as it is known now. */
export interface ProbeIdentity {
  /** The node type without `wq-`, and for `probe` the model. */
  readonly device: { readonly type: string; readonly model?: string; readonly hasSerialNumber?: boolean };
  readonly bus: {
    readonly id: string;
    readonly store: Store;
    readonly isSimulated: boolean;
    readonly transport: { readonly label: string };
  };
  readonly address: number;
  readonly serial?: string;
  /** The `probeId` of a probe that need not have a serial number. */
  readonly label?: string;
  /** Milliseconds that the `calibrating` flag outlasts a calibration. */
  readonly holdOff: number;
}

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

export interface HoldDetails {
  operator?: string;
  note?: string;
  before?: Hold['before'];
}

/** By line and address, the open probes of all buses and folders. */
const byPlace = new Map<string, Set<StoredProbe>>();

/** Finds what is stored about the probe at one address. */
export class StoredProbe implements ProbeInUse {
  readonly flags: StoredFlags;
  /** By the id of each deployed node that reads it, the quantities that the node has. */
  readonly nodes = new Map<string, readonly CalibrationSpec[]>();
  told?: { serial?: string };
  earlyHold?: Hold;
  entry?: RosterEntry;
  owesWarning?: boolean;
  private deployed: DeployedProbes;
  private matchedLabel?: string;
  private hasWarned = false;
  /** A hold that is not stored: that of a simulated probe, or one that is assumed while the folder is unknown. */
  private unstoredHold?: Hold;
  private releasedAt = -Infinity;
  /** This probe, and the same one on other buses. */
  private sameProbe = new Set<StoredProbe>([this]);
  private readonly inUse = (): CalibrationSpec[] => [...this.nodes.values()].flat();

  constructor(private readonly probe: ProbeIdentity) {
    this.flags = new StoredFlags(this.store, marksKeyFor(this.identity), () => probe.holdOff);
    this.deployed = DeployedProbes.in(this.store);
  }

  get store(): Store {
    return this.probe.bus.store;
  }

  get address(): number {
    return this.probe.address;
  }

  get alwaysHasSerial(): boolean {
    return this.probe.device.hasSerialNumber ?? false;
  }

  get identity(): Identity {
    const { device, bus, address, label } = this.probe;
    return {
      device: device.model === undefined ? [device.type] : [device.type, device.model],
      simulated: bus.isSimulated || undefined,
      bus: bus.id,
      // The port as it was typed: what a link such as /dev/serial/by-id points at may change at any boot.
      line: bus.isSimulated ? undefined : bus.transport.label,
      address,
      label,
    };
  }

  /** The same object for as long as it is the same probe. */
  get files(): ProbeFiles {
    const entry = this.matched();
    return this.deployed.roster.filesOf(entry);
  }

  /** That of the probe which was last seen here, before a restart too. */
  get lastSerial(): string | undefined {
    return this.matched().serial;
  }

  /** Undefined unless the probe is held now. */
  get hold(): Hold | undefined {
    for (const probe of this.sameProbe) {
      const hold = probe.ownHold();
      if (hold) return hold;
    }
    return undefined;
  }

  /** The probe has its first user. */
  open(): void {
    this.flags.load();
    this.deployed = DeployedProbes.in(this.store);
    this.deployed.join(this);
    this.enterPlace();
  }

  /** A deployed node reads the probe until `signal` ends. After an edit, its id shows which probe it read before. */
  readBy(nodeId: string, calibrations: readonly CalibrationSpec[], signal: AbortSignal): void {
    this.nodes.set(nodeId, calibrations);
    this.entry = undefined;
    signal.addEventListener('abort', () => this.nodes.delete(nodeId), { once: true });
  }

  /** The probe has told its serial number, or that it has none. */
  identified(): void {
    const { serial } = this.probe;
    if (this.told && this.told.serial === serial && this.entry?.serial === serial) return;
    this.flags.belongTo(serial);
    this.told = { serial };
    this.noticeNewLabel();
    this.deployed.identified(this);
  }

  /** The probe has been given another address. */
  moved(): void {
    this.flags.moveTo(marksKeyFor(this.identity));
    this.enterPlace();
    this.deployed.moved(this);
  }

  /** A second hold keeps the time of the first. Returns whether the change will outlast a restart. */
  setHeld(held: boolean, { operator, note, before }: HoldDetails = {}): boolean {
    if (!held) return [...this.sameProbe].map((probe) => probe.release()).every(Boolean);
    const earlier = this.hold;
    const hold = { since: Date.now(), before, ...earlier, by: operator ?? earlier?.by, note: note ?? earlier?.note };
    if (this.probe.bus.isSimulated) {
      this.unstoredHold = hold;
      return false;
    }
    this.matched().hold = hold;
    if (!this.told) this.earlyHold = hold;
    return this.deployed.keep();
  }

  /** The flags that applied at any moment since `time`, to a reading of these quantities. */
  flagsSince(time: number, calibrations: readonly CalibrationSpec[] = []): Flag[] {
    const unclaimed = this.unclaimed(calibrations);
    if (this.owesWarning && calibrations.length > 0) this.warnOfLeftBehind(calibrations);
    if (unclaimed.length > 0 && !this.hasWarned) this.warnOf(unclaimed[0]);
    const flags: Flag[] = [];
    if ([...this.sameProbe].some((probe) => probe.flags.wasCalibratingSince(time))) flags.push('calibrating');
    if (this.hold || this.releasedAt > time) flags.push('held');
    const mayHaveOne = calibrations.some(({ flash }) => !flash) && this.store.isUnknown;
    if (unclaimed.length > 0 || mayHaveOne) flags.push('correction-unclaimed');
    return flags;
  }

  /** The corrections, once it is certain that they are this probe's. */
  get corrections(): ProbeFiles['corrections'] {
    this.deployed.requireRoster(this);
    return this.files.corrections;
  }

  /** The likeliest first. */
  unclaimed(calibrations: readonly CalibrationSpec[]): Unclaimed[] {
    return this.offers(calibrations, this.matched().unclaimed);
  }

  /** Those, and the corrections that were taken to be another probe's. */
  adoptable(calibrations: readonly CalibrationSpec[]): Unclaimed[] {
    const { unclaimed, leftBehind = [] } = this.matched();
    return this.offers(calibrations, [...new Set([...unclaimed, ...leftBehind])]);
  }

  /** This settles any claim for the quantity. */
  saveCorrection(calibration: CalibrationSpec, correction: GainAndOffset): void {
    const offered = this.unclaimed([calibration]);
    const { roster } = this.deployed;
    const own = this.matched();
    roster.save();
    this.corrections.save(calibration, correction, this.inUse());
    for (const entry of offered.flatMap(({ from }) => roster.withId(from) ?? [])) {
      const isReplaced = entry.id === own.cameFrom || samePlace(entry, own);
      if (isReplaced && !this.deployed.isRead(entry)) entry.declined = true;
    }
    this.deployed.keep();
  }

  /** The probe is the one that this entry was, and gets its hold. Once nothing is left to adopt, also its records. */
  succeed(from: string, isComplete: boolean): void {
    const own = this.matched();
    const { deployed } = this;
    const former = deployed.roster.withId(from);
    if (former === own) return;
    if (former) own.hold ??= holdIn(former, this.store);
    if (isComplete) {
      // It cannot be those others as well, so they stay on offer for the probes that may be.
      for (const entry of this.possibleEntries(own, own.unclaimed)) delete entry.declined;
      Object.assign(own, { unclaimed: [], leftBehind: undefined });
    }
    const isMerged = isComplete && former && !deployed.isRead(former);
    if (isMerged) {
      own.keys = [...own.keys, ...former.keys];
      deployed.roster.remove(former);
    }
    // Without a roster, the old file would be taken for that of the next probe at its address.
    if (deployed.keep() && isMerged) this.store.keep('corrections', former.keys[0], { corrections: {} });
  }

  /** Something is about to be recorded, which a later edit of the flow should not lose. */
  keepInRoster(): void {
    this.deployed.keep();
  }

  close(): void {
    this.flags.close();
    this.leavePlace();
    this.deployed.leave(this);
  }

  private enterPlace(): void {
    this.leavePlace();
    const { line, address } = this.identity;
    if (line === undefined) return;
    const place = `${line.toLowerCase()} ${address}`;
    this.sameProbe = (byPlace.get(place) ?? new Set<StoredProbe>()).add(this);
    byPlace.set(place, this.sameProbe);
  }

  private leavePlace(): void {
    this.sameProbe.delete(this);
    for (const [place, probes] of byPlace) if (probes.size === 0) byPlace.delete(place);
    this.sameProbe = new Set([this]);
  }

  private ownHold(): Hold | undefined {
    if (this.probe.bus.isSimulated) return this.unstoredHold;
    const hold = this.matched().hold ?? holdAt(this.identity, this.deployed.roster);
    if (hold || this.releasedAt > -Infinity || !this.store.isUnknown) return hold;
    return (this.unstoredHold ??= { since: Date.now(), note: 'The storageDir is missing.' });
  }

  private release(): boolean {
    if (this.ownHold()) for (const probe of this.sameProbe) probe.releasedAt = now();
    this.unstoredHold = this.earlyHold = undefined;
    if (this.probe.bus.isSimulated) return false;
    releaseAt(this.identity, this.deployed.roster);
    return this.deployed.keep();
  }

  private matched(): RosterEntry {
    this.noticeNewLabel();
    return this.deployed.entryOf(this);
  }

  private offers(calibrations: readonly CalibrationSpec[], ids: readonly string[]): Unclaimed[] {
    const found: Unclaimed[] = [];
    for (const calibration of calibrations.filter((each) => !each.flash && !this.corrections.has(each))) {
      const own = this.matched();
      const offer = (entry: RosterEntry, was: string, correction?: StoredCorrection): void => {
        const isLikely = entry === own || entry.id === own.cameFrom;
        if (correction) found.push({ from: entry.id, was, isLikely, calibration, correction });
      };
      const earlier = this.corrections.nearest(calibration, this.inUse);
      const isLost = this.corrections.lostFor(calibration) !== undefined;
      const was = isLost
        ? 'this probe before its file was lost or replaced'
        : `${earlier?.quantity} before the profile changed`;
      offer(own, was, earlier);
      for (const entry of this.possibleEntries(own, ids)) {
        offer(
          entry,
          describeProbe(entry),
          this.deployed.roster.filesOf(entry).corrections.nearest(calibration, () => []),
        );
      }
    }
    found.push(...this.offersOfOtherFolders(calibrations));
    return found.sort((a, b) => Number(b.isLikely) - Number(a.isLikely));
  }

  /** Another bus reads this probe with another storageDir, and has a later correction there. */
  private offersOfOtherFolders(calibrations: readonly CalibrationSpec[]): Unclaimed[] {
    const others = [...this.sameProbe].filter(
      (o) => o.deployed !== this.deployed && o.probe.device === this.probe.device,
    );
    return others.flatMap((other) =>
      calibrations.flatMap((calibration) => {
        const correction = calibration.flash ? undefined : other.corrections.fitting(calibration);
        if (!correction || !supersedes(correction, this.corrections.fitting(calibration))) return [];
        const was = `this probe in ${other.store.directory}`;
        return { from: other.matched().id, was, isLikely: true, calibration, correction };
      }),
    );
  }

  private noticeNewLabel(): void {
    const { label } = this.probe;
    if (label !== this.matchedLabel && this.nodes.size > 0) this.entry = undefined;
    this.matchedLabel = label;
  }

  private possibleEntries(own: RosterEntry, ids: readonly string[]): RosterEntry[] {
    const { deployed } = this;
    return ids
      .flatMap((id) => deployed.roster.withId(id) ?? [])
      .filter(({ serial }) => own.serial === undefined || serial === undefined)
      .filter((entry) => !deployed.isRead(entry) || (entry.label !== undefined && entry.label === own.label));
  }

  private warnOfLeftBehind(calibrations: readonly CalibrationSpec[]): void {
    this.owesWarning = false;
    const left = this.offers(calibrations, this.matched().leftBehind ?? []).find(({ from }) => from !== this.entry?.id);
    if (!left) return;
    this.store.warn(
      `The correction of ${left.was} (K ${left.correction.k}, B ${left.correction.b}) is left behind, for ${describeProbe(this.identity)} counts as another probe. ` +
        'Send adoptCalibration if it is the same one.',
    );
  }

  private warnOf({ was, correction }: Unclaimed): void {
    this.hasWarned = true;
    this.store.warn(
      `The correction of ${was} (K ${correction.k}, B ${correction.b}) may be that of ${describeProbe(this.identity)}, and is not applied. ` +
        'Send adoptCalibration if it is the same probe, or resetCalibration if it is not.',
    );
  }
}
