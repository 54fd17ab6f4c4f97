import { Timer, now } from '../../common/time';
import { describeProbe } from './describe-probe';
import type { RosterEntry } from './formats';
import { entriesAt, heldPlaceOf, fetchHold, holdsToFetch, memberAt, moveHold } from './holds';
import { type Identity, keyFor } from './keys';
import {
  entriesNamedBy,
  labelsDiffer,
  type Match,
  matchNewcomers,
  otherDevicesAt,
  sameDevice,
  samePlace,
} from './matching';
import type { Member } from './member';
import { Roster } from './roster';
import type { Store } from './store';

/** A station's probes tell their serial numbers one by one, and an SD card should not get a roster for each. */
const GATHERING_TIME = 30_000;

const byDirectory = new Map<string | Store, DeployedProbes>();

/** The probes in use that store in one folder. It gives each its entry of the roster, and takes its hold along. */
export class DeployedProbes {
  private loaded?: Roster;
  readonly members = new Set<Member>();
  private readonly lateUpdate = new Timer(() => this.loaded?.update());

  private constructor(private store: Store) {}

  static in(store: Store): DeployedProbes {
    return byDirectory.get(store.directory ?? store) ?? new DeployedProbes(store);
  }

  get roster(): Roster {
    if (this.loaded) return this.loaded;
    this.loaded = new Roster(this.store);
    if (this.loaded.failure !== undefined) this.store.warn(this.loaded.failure);
    return this.loaded;
  }

  join(member: Member): void {
    this.members.add(member);
    this.store = member.store;
    if (this.loaded) this.loaded.store = member.store;
    byDirectory.set(member.store.directory ?? member.store, this);
  }

  leave(member: Member): void {
    if (!this.members.delete(member)) return;
    if (member.entry && !this.isRead(member.entry)) this.loaded?.closeFiles(member.entry);
    if (this.members.size > 0) return;
    this.lateUpdate.clear();
    this.loaded?.update();
    byDirectory.delete(member.store.directory ?? member.store);
  }

  isRead(entry: RosterEntry): boolean {
    return this.readersOf(entry).length > 0;
  }

  /** Throws while the roster is damaged and some correction of such a device is stored, for it may be any probe's. */
  requireRoster({ identity }: Member): void {
    if (this.roster.failure === undefined) return;
    const again = new Roster(this.store);
    if (again.failure === undefined) {
      this.loaded = again;
      for (const member of this.members) member.entry = undefined;
    } else if (again.entries.some((entry) => sameDevice(entry, identity) && again.hasCorrection(entry))) {
      throw again.failure as Error;
    }
  }

  /** Matches all that wait for it together, since one edit may have moved several. */
  entryOf(member: Member): RosterEntry {
    if (member.entry) return member.entry;
    const { roster } = this;
    if (member.nodes.size === 0 || !this.members.has(member)) return (member.entry = this.lookUp(member));

    const deployed = [...this.members].filter(({ nodes }) => nodes.size > 0);
    const newcomers = deployed.filter(({ entry }) => !entry);
    const matches = matchNewcomers({
      entries: roster.entries,
      newcomers,
      running: deployed.flatMap(({ entry }) => entry ?? []),
      hasCorrection: (entry) => roster.hasCorrection(entry),
    });
    const matchOf = (each: Member): Match => matches.get(each) ?? { possible: [], unlikely: [] };
    // Every hold is looked up before any is moved.
    const owned = new Set(deployed.map((each) => each.entry ?? matchOf(each).own));
    const free = roster.entries.filter((entry) => !owned.has(entry));
    const holds = newcomers.map((each) => holdsToFetch(each, matchOf(each), free, deployed));
    for (const each of newcomers) this.seat(each, matchOf(each), free);
    newcomers.forEach((each, index) => holds[index].forEach((from) => moveHold(from, each, this.members)));
    for (const each of newcomers) this.followSerial(each);
    roster.update();
    return this.entryOf(member);
  }

  identified(member: Member): void {
    if (member.nodes.size === 0) member.entry = undefined;
    if (!member.entry) return void this.entryOf(member);
    const presumed = member.entry;
    this.followSerial(member);
    // Without a correction or a hold, a crash meanwhile loses nothing that the probe will not tell again.
    if ([presumed, member.entry].some((entry) => entry.held || this.roster.hasCorrection(entry))) this.roster.update();
    else this.lateUpdate.set(now() + GATHERING_TIME);
  }

  /** The probe is known to be where its identity says. */
  moved(member: Member): void {
    if (!member.entry || member.nodes.size === 0) return;
    this.assign(member, member.entry);
    this.roster.update();
  }

  noteHold(member: Member, held: boolean): void {
    const { roster } = this;
    const own = this.entryOf(member);
    if (held) own.held = true;
    else for (const entry of entriesAt(own, roster.entries)) delete entry.held;
    if (held) roster.keep();
    else roster.update();
  }

  private readersOf(entry: RosterEntry): Member[] {
    return [...this.members].filter((member) => member.entry === entry && member.nodes.size > 0);
  }

  /** For a test read, which must not look like an edit of the flow. */
  private lookUp(member: Member): RosterEntry {
    const { roster } = this;
    const identity = { ...member.identity, serial: member.told?.serial };
    const named = entriesNamedBy(member, roster.entries).find(({ serial }) => !member.told || serial === undefined);
    return (
      this.withSerial(identity) ??
      (member.alwaysHasSerial && identity.serial ? undefined : named) ??
      roster.draft(identity)
    );
  }

  private withSerial(identity: Identity): RosterEntry | undefined {
    const { serial, simulated, bus } = identity;
    return this.roster.entries.findLast(
      (entry) => serial && entry.serial === serial && sameDevice(entry, identity) && (!simulated || entry.bus === bus),
    );
  }

  private seat(member: Member, { own, possible, unlikely, cameFrom }: Match, free: readonly RosterEntry[]): void {
    const { roster } = this;
    const entry = own ?? roster.draft(member.identity);
    const { identity, store } = member;
    if (own?.line !== undefined && own.line !== identity.line && !own.simulated && roster.hasCorrection(own)) {
      store.warn(
        `The correction of ${describeProbe(own)} applies to ${describeProbe(identity)} now. Send resetCalibration if that is another probe.`,
      );
    }
    for (const other of own ? [] : otherDevicesAt(identity, free).filter((each) => roster.hasCorrection(each))) {
      store.warn(
        `The correction of ${describeProbe(other)} was made for ${other.device.at(-1)}, and is not applied to ${identity.device.at(-1)}. Calibrate it again.`,
      );
    }
    // It has its probe back, so the others stop waiting for it. A copy with the same label still has to choose.
    for (const other of own ? roster.entries : []) {
      if (other.label === undefined || other.label !== entry.label)
        other.unclaimed = other.unclaimed.filter((id) => id !== entry.id);
    }
    const corrected = possible.filter((each) => roster.hasCorrection(each));
    const unclaimed = corrected.filter((each) => !unlikely.includes(each)).map(({ id }) => id);
    const left = corrected.filter((each) => unlikely.includes(each) && !entry.leftBehind?.includes(each.id));
    if (left.length > 0) {
      entry.leftBehind = [...left.map(({ id }) => id), ...(entry.leftBehind ?? [])];
      member.owesWarning = true;
    }
    for (const replaced of left.filter((each) => labelsDiffer(each, identity) && samePlace(each, identity)))
      replaced.declined = true;
    entry.unclaimed = [...new Set([...unclaimed, ...entry.unclaimed])].filter((id) => id !== entry.id);
    if (cameFrom && corrected.includes(cameFrom)) entry.cameFrom = cameFrom.id;
    this.assign(member, entry);
  }

  private assign(member: Member, entry: RosterEntry): void {
    member.entry = entry;
    this.roster.place(
      entry,
      member.identity,
      this.readersOf(entry).flatMap(({ nodes }) => [...nodes.keys()]),
    );
  }

  private followSerial(member: Member): void {
    const { roster } = this;
    const { entry: presumed, told, alwaysHasSerial } = member;
    if (!presumed || !told || presumed.serial === told.serial) return;
    const identity = { ...member.identity, serial: told.serial };
    const known = this.withSerial(identity);
    const mayBeItsOwn = presumed.serial === undefined && (!alwaysHasSerial || roster.hasCorrection(presumed));
    const isEmpty = presumed.serial === undefined && !roster.hasFiles(presumed);

    if (mayBeItsOwn && !isEmpty && (!known || (samePlace(known, identity) && !roster.hasCorrection(known)))) {
      // What was stored before the serial number was known follows it from now on.
      if (known) roster.remove(known);
      Object.assign(presumed, { serial: told.serial, keys: [...presumed.keys, keyFor(identity)] });
      if (member.flags.isHeld) presumed.held = true;
      return;
    }
    const entry = known ?? roster.draft(identity);
    if (isEmpty) roster.remove(presumed);
    const { unclaimed, cameFrom, leftBehind } = presumed;
    if (!known && isEmpty) Object.assign(entry, { unclaimed, cameFrom, leftBehind });
    if ((mayBeItsOwn || told.serial === undefined) && roster.hasCorrection(presumed)) entry.unclaimed.push(presumed.id);
    if (presumed.serial === undefined && presumed.held) entry.held = true;

    this.exchangeEntry(member, entry);
  }

  /** The serial number has shown who the probe is, so its hold moves for certain. */
  private exchangeEntry(member: Member, entry: RosterEntry): void {
    const { roster } = this;
    const holds = entry.held ? heldPlaceOf(entry, member) : [];
    // They were taken for this probe by their place, and are someone else.
    const mistaken = this.readersOf(entry).filter((other) => other.told?.serial !== entry.serial);
    for (const other of mistaken) this.assign(other, roster.draft(other.identity));
    // Only the latest entry of a place is taken for the probe there.
    roster.remove(entry);
    this.assign(member, entry);
    for (const from of holds) {
      if (entriesAt(from.place, roster.entries).some((other) => other.held && other !== entry)) {
        fetchHold(from, member);
      } else {
        moveHold(from, member, this.members);
        memberAt(from.place, this.members)?.flags.setHeld(false);
      }
    }
  }
}
