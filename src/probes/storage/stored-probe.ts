import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import type { Flag } from '../devices/measurement';
import { DeployedProbes } from './deployed-probes';
import { describeProbe } from './describe-probe';
import type { Hold, RosterEntry, StoredCorrection } from './formats';
import { heldPlaceOf, moveHold } from './holds';
import { type Identity, marksKeyFor } from './keys';
import type { Member } from './member';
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

/** Finds what is stored about the probe at one address. */
export class StoredProbe implements Member {
  readonly flags: StoredFlags;
  /** By the id of each deployed node that reads it, the quantities that the node has. */
  readonly nodes = new Map<string, readonly CalibrationSpec[]>();
  told?: { serial?: string };
  orderedHold?: boolean;
  entry?: RosterEntry;
  owesWarning?: boolean;
  private deployed: DeployedProbes;
  private matchedLabel?: string;
  private hasWarned = false;
  private details?: Hold;
  private readonly inUse = (): CalibrationSpec[] => [...this.nodes.values()].flat();

  constructor(private readonly probe: ProbeIdentity) {
    this.flags = new StoredFlags(this.store, marksKeyFor(this.identity), () => probe.holdOff);
    this.deployed = DeployedProbes.in(this.store);
  }

  get store(): Store {
    return this.probe.bus.store;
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
    return this.deployed.roster.filesOf(this.matched());
  }

  /** That of the probe which was last seen here, before a restart too. */
  get lastSerial(): string | undefined {
    return this.matched().serial;
  }

  /** Undefined unless the probe is held now. */
  get hold(): Hold | undefined {
    return this.flags.isHeld ? (this.details ??= { since: Date.now() }) : undefined;
  }

  /** The probe has its first user. */
  open(): void {
    this.flags.load();
    this.deployed = DeployedProbes.in(this.store);
    this.deployed.join(this);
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
    this.deployed.moved(this);
  }

  /** Returns whether that will outlast a restart. */
  setHeld(held: boolean, { operator, note }: { operator?: string; note?: string } = {}): boolean {
    this.details = held ? (this.details ?? { since: Date.now(), by: operator, note }) : undefined;
    this.matched();
    this.orderedHold = held;
    const isStored = this.flags.setHeld(held);
    if (!this.probe.bus.isSimulated) this.deployed.noteHold(this, held);
    return isStored;
  }

  /** The flags that applied at any moment since `time`, to a reading of these quantities. */
  flagsSince(time: number, calibrations: readonly CalibrationSpec[] = []): Flag[] {
    const unclaimed = this.unclaimed(calibrations);
    const flags = this.flags.flagsSince(time);
    if (this.owesWarning && calibrations.length > 0) this.warnOfLeftBehind(calibrations);
    if (unclaimed.length === 0) return flags;
    if (!this.hasWarned) this.warnOf(unclaimed[0]);
    return [...flags, 'correction-unclaimed'];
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
    const { roster } = this.deployed;
    const passedOver = this.unclaimed([calibration]).flatMap(({ from }) => roster.withId(from) ?? []);
    roster.save();
    this.corrections.save(calibration, correction, this.inUse());
    for (const entry of passedOver) if (!this.deployed.isRead(entry)) entry.declined = true;
    roster.keep();
  }

  /** The probe is the one that this entry was: it gets its records and its hold. */
  succeed(from: string): void {
    const { deployed } = this;
    const own = this.matched();
    const former = deployed.roster.withId(from);
    if (former === own) return;
    const passedOver = this.possibleEntries(own).filter((entry) => entry !== former);
    // It cannot be those others as well, so they stay on offer for the probes that may be.
    for (const entry of passedOver) delete entry.declined;
    own.unclaimed = [];
    delete own.leftBehind;
    if (former && !deployed.isRead(former)) {
      for (const hold of heldPlaceOf(former, this)) moveHold(hold, this, deployed.members);
      own.keys = [...own.keys, ...former.keys];
      deployed.roster.remove(former);
    }
    deployed.roster.save();
  }

  /** Something is about to be recorded, which a later edit of the flow should not lose. */
  keepInRoster(): void {
    this.deployed.roster.keep();
  }

  close(): void {
    this.flags.close();
    this.deployed.leave(this);
  }

  private matched(): RosterEntry {
    this.noticeNewLabel();
    return this.deployed.entryOf(this);
  }

  private offers(calibrations: readonly CalibrationSpec[], ids: readonly string[]): Unclaimed[] {
    const own = this.matched();
    const { roster } = this.deployed;
    const found: Unclaimed[] = [];
    for (const calibration of calibrations) {
      const mayHaveOne = !calibration.flash && (calibration.origin !== undefined || ids.length > 0);
      if (!mayHaveOne || this.corrections.has(calibration)) continue;
      for (const entry of [own, ...this.possibleEntries(own, ids)]) {
        const correction = roster
          .filesOf(entry)
          .corrections.nearest(calibration, entry === own ? this.inUse : () => []);
        if (!correction) continue;
        const was = entry === own ? `${correction.quantity} before the profile changed` : describeProbe(entry);
        found.push({
          from: entry.id,
          was,
          isLikely: entry === own || entry.id === own.cameFrom,
          calibration,
          correction,
        });
      }
    }
    return found.sort((a, b) => Number(b.isLikely) - Number(a.isLikely));
  }

  private noticeNewLabel(): void {
    const { label } = this.probe;
    if (label !== this.matchedLabel && this.nodes.size > 0) this.entry = undefined;
    this.matchedLabel = label;
  }

  private possibleEntries(own: RosterEntry, ids: readonly string[] = own.unclaimed): RosterEntry[] {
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
