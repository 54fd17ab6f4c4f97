import { changedAt } from '../../common/files';
import { Timer, now } from '../../common/time';
import type { Hold, RosterEntry } from './formats';
import { holdSources, inheritHold } from './holds';
import { describeProbe, type Identity, keyFor, marksKeyFor, sameDevice, sameKey, samePlace } from './keys';
import { type ConfiguredProbe, hasNameOf, type Match, matchProbes } from './matching';
import { Roster } from './roster';
import type { Store } from './store';
import type { StoredFlags } from './stored-flags';

/** A probe that is in use. One without nodes is only being tested from the editor. */
export interface ProbeInUse {
  readonly identity: Identity;
  readonly address: number;
  readonly nodes: ReadonlyMap<string, unknown>;
  readonly store: Store;
  readonly flags: StoredFlags;
  /** Set once the probe has told its serial number, or that it has none. */
  readonly told?: { serial?: string };
  /** Every probe of its kind has a serial number, so mere records that were stored without one are another's. */
  readonly alwaysHasSerial: boolean;
  /** A hold that it got before it told who it is. */
  earlyHold?: Hold;
  /** Undefined until it has been matched, and again after any change. */
  entry?: RosterEntry;
  /** The edit that brought it left a correction behind, and the log has yet to say so. */
  owesWarning?: boolean;
}

/** A station's probes tell their serial numbers one by one, and an SD card should not get a roster for each. */
const GATHERING_TIME = 30_000;
const CHECK_EVERY = 1000;

const byDirectory = new Map<string | Store, DeployedProbes>();

/** The probes in use that store in one folder. It gives each its entry of the roster. */
export class DeployedProbes {
  private loaded?: Roster;
  private readonly probes = new Set<ProbeInUse>();
  private readonly lateUpdate = new Timer(() => this.update());
  private readonly retry = new Timer(() => this.check());
  private checkedAt = -Infinity;
  /** When the roster's file was changed, as far as we know. */
  private fileTime?: number;
  private lastRefusal?: string;

  private constructor(private store: Store) {}

  static in(store: Store): DeployedProbes {
    return byDirectory.get(store.directory ?? store) ?? new DeployedProbes(store);
  }

  get roster(): Roster {
    return this.loaded ?? this.reload();
  }

  join(probe: ProbeInUse): void {
    this.probes.add(probe);
    this.store = probe.store;
    if (this.loaded) this.loaded.store = probe.store;
    byDirectory.set(probe.store.directory ?? probe.store, this);
  }

  leave(probe: ProbeInUse): void {
    if (!this.probes.delete(probe)) return;
    if (probe.entry && !this.isRead(probe.entry)) this.loaded?.closeFiles(probe.entry);
    if (this.probes.size > 0) return;
    if (this.loaded && this.checkedAt > -Infinity) this.check(true);
    this.lateUpdate.clear();
    this.retry.clear();
    byDirectory.delete(probe.store.directory ?? probe.store);
  }

  isRead(entry: RosterEntry): boolean {
    return this.deployed().some((probe) => probe.entry === entry);
  }

  /** Reads the roster again. Of `copies` and of the entries in memory, what is newer than the file is kept. */
  reload(copies: readonly RosterEntry[] = []): Roster {
    const inMemory = this.loaded?.failure === undefined ? (this.loaded?.entries ?? []) : [];
    const hadFailed = this.loaded?.failure !== undefined;
    this.fileTime = this.readFileTime();
    this.loaded = new Roster(this.store, [...inMemory.filter(({ changed }) => changed !== undefined), ...copies]);
    if (this.loaded.failure !== undefined && !hadFailed) this.store.warn(this.loaded.failure);
    for (const probe of this.probes) probe.entry = undefined;
    return this.loaded;
  }

  /** Stores the roster from now on, and goes on trying if that fails. Returns whether it is on disk. */
  keep(): boolean {
    const isStored = this.roster.keep();
    this.noteWrite();
    return isStored;
  }

  update(): void {
    this.roster.update();
    this.noteWrite();
  }

  /** Throws while the roster is damaged and some correction of such a device is stored, for it may be any probe's. */
  requireRoster({ identity }: ProbeInUse): void {
    if (this.roster.failure === undefined) return;
    const roster = this.store.isUnreadable('roster', []) ? this.roster : this.reload();
    const isNeeded = roster.entries.some((entry) => sameDevice(entry, identity) && roster.hasCorrection(entry));
    if (roster.failure !== undefined && isNeeded) throw roster.failure as Error;
  }

  entryOf(probe: ProbeInUse): RosterEntry {
    const isDeployed = probe.nodes.size > 0 && this.probes.has(probe);
    if (isDeployed && now() - this.checkedAt >= CHECK_EVERY) this.check();
    if (!probe.entry && isDeployed) this.matchWaiting();
    return (probe.entry ??= this.lookUp(probe));
  }

  identified(probe: ProbeInUse): void {
    if (probe.nodes.size === 0) probe.entry = undefined;
    const presumed = this.entryOf(probe);
    if (probe.nodes.size === 0) return;
    const entries = [presumed, this.followSerial(probe, presumed)];
    // Without a correction or a hold, a crash meanwhile loses nothing that the probe will not tell again.
    if (entries.some((entry) => entry.hold ?? this.roster.hasCorrection(entry))) this.update();
    else this.lateUpdate.set(now() + GATHERING_TIME);
  }

  /** The probe is known to be where its identity says. */
  moved(probe: ProbeInUse): void {
    if (!probe.entry || probe.nodes.size === 0) return;
    // Those of another bus still name the old address.
    for (const other of this.probes) if (other !== probe && other.entry === probe.entry) other.entry = undefined;
    this.assign(probe.identity, probe.entry);
    this.update();
  }

  /** Notices a volume that has come or gone, or another Node-RED, and writes what could not be written before. */
  private check(isClosing = false): void {
    this.checkedAt = now();
    const { refusal, options } = this.store;
    if (refusal !== this.lastRefusal && refusal !== options.refusal && refusal) this.store.warn(`STORAGE: ${refusal}`);
    this.lastRefusal = refusal;
    if (!this.loaded) return;
    if (this.readFileTime() !== this.fileTime) this.reload().update();
    else if (isClosing) this.loaded.update();
    this.store.retry();
    this.noteWrite();
  }

  private noteWrite(): void {
    // While we may not write, a change of the file is somebody else's.
    if (this.store.refusal === undefined) this.fileTime = this.readFileTime();
    if (this.store.hasUnsaved && this.probes.size > 0) this.retry.set(now() + CHECK_EVERY);
  }

  private readFileTime(): number | undefined {
    try {
      return changedAt(this.store.path('roster', []));
    } catch {
      return undefined;
    }
  }

  private deployed(): ProbeInUse[] {
    return [...this.probes].filter(({ nodes }) => nodes.size > 0);
  }

  /** Several buses may name one gateway and address. They reach one probe, and share its entry. */
  private probesAt(place: Identity): ProbeInUse[] {
    const found: ProbeInUse[] = [];
    for (const probe of this.probes) if (probe.address === place.address && probe.nodes.size > 0) found.push(probe);
    return found.filter(({ identity }) => samePlace(identity, place) && sameDevice(identity, place));
  }

  /** Matches all that wait for it together, since one edit may have moved several. */
  private matchWaiting(): void {
    const { roster, store } = this;
    const waiting = new Set(this.deployed().filter(({ entry }) => !entry));
    const groups: ProbeInUse[][] = [];
    for (const { identity } of waiting) {
      groups.push(this.probesAt(identity));
      for (const probe of groups[groups.length - 1]) {
        probe.entry = undefined;
        waiting.delete(probe);
      }
    }
    const configured = groups.map((group) => this.describeGroup(group));
    const running = this.deployed().flatMap(({ entry }) => entry ?? []);
    const matches = matchProbes(configured, running, roster);
    const inUse = new Set([...running, ...matches.map(({ own }) => own)]);
    // Every hold is looked up before any entry is moved.
    const holds = configured.map(({ identity }, index) => {
      const sources = holdSources(configured[index], matches[index], inUse, roster);
      const elsewhere = sources.map(marksKeyFor).filter((key) => !sameKey(key, marksKeyFor(identity)));
      if (elsewhere.some((key) => key && store.attempt(() => store.read('marks', key))?.calibrating)) {
        for (const { flags } of groups[index]) flags.continueCalibrating();
      }
      return inheritHold(identity, sources, store);
    });
    configured.forEach(({ identity }, index) => {
      const entry = this.seat(identity, matches[index]);
      if (!holds[index] || holds[index] === entry.hold) return;
      entry.hold = holds[index];
      for (const probe of groups[index]) probe.earlyHold = entry.hold;
    });
    for (const probe of groups.flat()) if (probe.entry) this.followSerial(probe, probe.entry);
    if (holds.some((hold) => hold)) this.keep();
    else this.update();
  }

  /** Where the buses of a group give different labels, one that has a correction counts. */
  private describeGroup(group: readonly ProbeInUse[]): ConfiguredProbe {
    const { roster } = this;
    const identities = group.map(({ identity }) => identity).sort((a, b) => String(a.bus).localeCompare(String(b.bus)));
    const isCorrected = (identity: Identity): boolean =>
      roster.entries.some((entry) => hasNameOf(entry, identity) && roster.hasCorrection(entry));
    return {
      identity: (group.length > 1 && identities.find(isCorrected)) || identities[0],
      nodes: group.flatMap((p) => [...p.nodes.keys()]),
    };
  }

  /** For a test read, which must not look like an edit of the flow. */
  private lookUp({ identity: settings, told, alwaysHasSerial }: ProbeInUse): RosterEntry {
    const { roster } = this;
    const identity = { ...settings, serial: told?.serial };
    const named = roster.entries.findLast((each) => hasNameOf(each, settings) && (!told || each.serial === undefined));
    return (
      roster.withSerial(identity) ?? (alwaysHasSerial && identity.serial ? undefined : named) ?? roster.draft(identity)
    );
  }

  private seat(identity: Identity, { own, possible, ruledOut, cameFrom }: Match): RosterEntry {
    const { roster, store } = this;
    const entry = own ?? roster.draft(identity);
    const corrected = (entries: RosterEntry[]): RosterEntry[] => entries.filter((each) => roster.hasCorrection(each));
    if (own?.line !== undefined && own.line !== identity.line && roster.hasCorrection(own)) {
      store.warn(
        `The correction of ${describeProbe(own)} applies to ${describeProbe(identity)} now. Send resetCalibration if that is another probe.`,
      );
    }
    const otherDevices = roster.entries.filter(
      (e) => e.line && samePlace(e, identity) && !sameKey(e.device, identity.device),
    );
    for (const other of own ? [] : corrected(otherDevices)) {
      store.warn(
        `The correction of ${describeProbe(other)} was made for ${other.device.at(-1)}, and is not applied to ${identity.device.at(-1)}. Calibrate it again.`,
      );
    }
    // It has its probe back, so the others stop waiting for it. A copy with the same label still has to choose.
    for (const other of own ? roster.entries : []) {
      if (other.unclaimed.length > 0 && (other.label === undefined || other.label !== entry.label))
        other.unclaimed = other.unclaimed.filter((id) => id !== entry.id);
    }
    const left = corrected(ruledOut).filter(({ id }) => !entry.leftBehind?.includes(id));
    if (left.length > 0) entry.leftBehind = [...left.map(({ id }) => id), ...(entry.leftBehind ?? [])];
    entry.unclaimed = [...new Set([...corrected(possible).map(({ id }) => id), ...entry.unclaimed])];
    if (cameFrom && roster.hasCorrection(cameFrom)) entry.cameFrom = cameFrom.id;
    for (const probe of this.assign(identity, entry)) probe.owesWarning ||= left.length > 0;
    return entry;
  }

  private assign(identity: Identity, entry: RosterEntry): ProbeInUse[] {
    const group = this.probesAt(identity);
    for (const probe of group) probe.entry = entry;
    this.roster.place(
      entry,
      identity,
      group.flatMap(({ nodes }) => [...nodes.keys()]),
    );
    return group;
  }

  /** Returns the entry that the probe has once its serial number is taken into account. */
  private followSerial(probe: ProbeInUse, presumed: RosterEntry): RosterEntry {
    const { roster } = this;
    const { told, alwaysHasSerial, earlyHold } = probe;
    if (told) probe.earlyHold = undefined;
    if (!told || presumed.serial === told.serial) return presumed;
    const identity = { ...probe.identity, serial: told.serial };
    const known = roster.withSerial(identity);
    const isAnonymous = presumed.serial === undefined;
    const isEmpty = isAnonymous && !roster.hasFiles(presumed);
    const mayBeItsOwn = isAnonymous && !isEmpty && (!alwaysHasSerial || roster.hasCorrection(presumed));
    if (mayBeItsOwn && (!known || (samePlace(known, identity) && !roster.hasCorrection(known)))) {
      // What was stored before the serial number was known follows it from now on.
      if (known) roster.remove(known);
      const hold = presumed.hold ?? known?.hold;
      return Object.assign(presumed, { serial: told.serial, keys: [...presumed.keys, keyFor(identity)], hold });
    }
    const entry = known ?? roster.draft(identity);
    const { unclaimed, cameFrom, leftBehind } = presumed;
    if (isEmpty) roster.remove(presumed);
    if (isEmpty && !known) Object.assign(entry, { unclaimed, cameFrom, leftBehind });
    if ((mayBeItsOwn || told.serial === undefined) && roster.hasCorrection(presumed)) entry.unclaimed.push(presumed.id);
    entry.hold ??= isAnonymous ? presumed.hold : earlyHold;
    // Those that were taken for this probe by their place are someone else.
    for (const other of this.deployed().filter((each) => each.entry === entry && each.told?.serial !== entry.serial)) {
      this.assign(other.identity, roster.draft(other.identity));
    }
    // Only the latest entry of a place is taken for the probe there.
    roster.remove(entry);
    this.assign(probe.identity, entry);
    return entry;
  }
}
