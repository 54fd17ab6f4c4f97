import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import type { Flag } from '../devices/measurement';
import { DeployedProbes } from './deployed-probes';
import type { Hold, RosterEntry } from './formats';
import { type Identity, marksKeyFor } from './keys';
import type { MatchedProbe } from './matched-probe';
import { type HoldDetails, ProbeHold } from './probe-hold';
import type { ProbeFiles } from './roster';
import type { Store } from './store';
import { StoredFlags } from './stored-flags';
import { type Unclaimed, UnclaimedCorrections } from './unclaimed';

export type { Unclaimed };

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

/** By line and address, the open probes of all buses and folders. */
const byPlace = new Map<string, Set<StoredProbe>>();

/** Finds what is stored about the probe at one address. */
export class StoredProbe implements MatchedProbe {
  readonly flags: StoredFlags;
  /** By the id of each deployed node that reads it, the quantities that the node has. */
  readonly nodes = new Map<string, readonly CalibrationSpec[]>();
  told?: { serial?: string };
  earlyHold?: Hold;
  entry?: RosterEntry;
  owesWarning?: boolean;
  deployed: DeployedProbes;
  private matchedLabel?: string;
  /** This probe, and the same one on other buses. */
  private sameProbe = new Set<StoredProbe>([this]);
  private readonly ownHold = new ProbeHold(this);
  readonly doubts = new UnclaimedCorrections(this, () => [...this.sameProbe]);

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
    return [...this.sameProbe].map(({ ownHold }) => ownHold.current).find(Boolean);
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

  /** Returns whether that will outlast a restart. */
  setHeld(held: boolean, details: HoldDetails = {}): boolean {
    if (held) return this.ownHold.set(details, this.hold);
    return [...this.sameProbe].map(({ ownHold }) => ownHold.release()).every(Boolean);
  }

  /** The flags that applied at any moment since `time`, to a reading of these quantities. */
  flagsSince(time: number, calibrations: readonly CalibrationSpec[] = []): Flag[] {
    const isUnclaimed = this.doubts.castDoubtOn(calibrations);
    const all = [...this.sameProbe];
    const flags: Flag[] = [];
    if (all.some((probe) => probe.flags.wasCalibratingSince(time))) flags.push('calibrating');
    if (all.some(({ ownHold }) => ownHold.current ?? ownHold.releasedAt > time)) flags.push('held');
    if (isUnclaimed) flags.push('correction-unclaimed');
    return flags;
  }

  /** The corrections, once it is certain that they are this probe's. */
  get corrections(): ProbeFiles['corrections'] {
    this.deployed.requireRoster(this);
    return this.files.corrections;
  }

  unclaimed(calibrations: readonly CalibrationSpec[]): Unclaimed[] {
    return this.doubts.list(calibrations);
  }

  saveCorrection(calibration: CalibrationSpec, correction: GainAndOffset): void {
    this.doubts.settle(calibration, correction);
  }

  /** Something is about to be recorded, which a later edit of the flow should not lose. */
  keepInRoster(): void {
    this.deployed.watch.keep();
  }

  matched(): RosterEntry {
    this.noticeNewLabel();
    return this.deployed.entryOf(this);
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

  private noticeNewLabel(): void {
    const { label } = this.probe;
    if (label !== this.matchedLabel && this.nodes.size > 0) this.entry = undefined;
    this.matchedLabel = label;
  }
}
