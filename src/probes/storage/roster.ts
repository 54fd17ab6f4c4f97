import { randomUUID } from 'node:crypto';
import { Corrections } from './corrections';
import { FlashLedger } from './flash-ledger';
import type { Key, RosterEntry } from './formats';
import { type Identity, keyFor, marksKeyFor, sameDevice, sameKey } from './keys';
import { listUnknownFiles } from './migrations';
import { Records } from './records';
import type { Store } from './store';
import { updateMarks } from './stored-flags';

/** All that is stored under one entry. */
export interface ProbeFiles {
  readonly corrections: Corrections;
  readonly records: Records;
  readonly ledger: FlashLedger;
}

/** The probes that one folder knows, and which files are whose. It is written once there is something to lose. */
export class Roster {
  entries: RosterEntry[] = [];
  /** Why the file could not be read. It is then left as it is. */
  failure?: unknown;
  /** The folder has had a roster, which is gone or damaged. */
  readonly wasLost: boolean;
  /** The entries as the file had them when it was last read or written. */
  private onDisk?: string;
  private isKept: boolean;
  private readonly hasCopy: boolean;
  /** Each entry as it was when it got its number in `changed`. */
  private readonly numbered = new WeakMap<RosterEntry, string>();
  /** The marks that say `held`. They are a second copy of each hold. */
  private heldMarks: Key[];
  private readonly files = new WeakMap<Key[], ProbeFiles>();

  /** The file may be missing or old, so every other copy of its entries counts, and the later one of each wins. */
  constructor(
    public store: Store,
    copies: readonly RosterEntry[] = [],
  ) {
    try {
      const file = store.readFromDisk('roster', []);
      this.entries = file?.probes ?? [];
      this.onDisk = file && JSON.stringify(file.probes);
    } catch (error) {
      this.failure = error;
    }
    const remembered = store.options.index?.rosterOf(store.directory) ?? [];
    this.hasCopy = remembered.length > 0;
    this.wasLost = this.onDisk === undefined && store.hasFolder('roster');
    // What a second Node-RED has only in memory must not hide what the first one stores.
    const unsaved = [...(store.readUnsaved('roster', [])?.probes ?? []), ...copies];
    const onDisk = new Set(this.entries.map(({ id, changed }) => `${id} ${changed}`));
    for (const copy of [...remembered, ...unsaved.filter(({ hold }) => hold ?? !store.isLocked)]) {
      if (!onDisk.has(`${copy.id} ${copy.changed}`)) this.merge(copy);
    }
    for (const entry of this.entries) this.numbered.set(entry, JSON.stringify(entry));
    this.heldMarks = store.attempt(() => listUnknownFiles(this)) ?? [];
    this.isKept = this.entries.length > 0;
  }

  withId(id: string): RosterEntry | undefined {
    return this.entries.find((entry) => entry.id === id);
  }

  withKey(key: Key): RosterEntry | undefined {
    return this.entries.find(({ keys }) => keys.some((each) => sameKey(each, key)));
  }

  withSerial(identity: Identity): RosterEntry | undefined {
    const { serial, simulated, bus } = identity;
    return this.entries.findLast(
      (entry) => serial && entry.serial === serial && sameDevice(entry, identity) && (!simulated || entry.bus === bus),
    );
  }

  filesOf(entry: RosterEntry): ProbeFiles {
    const { store } = this;
    const files = this.files.get(entry.keys) ?? {
      corrections: new Corrections(store, entry),
      records: new Records(store, entry.keys),
      ledger: new FlashLedger(store, entry.keys[0]),
    };
    this.files.set(entry.keys, files);
    return files;
  }

  /** They are read again when they are next needed. */
  closeFiles({ keys }: RosterEntry): void {
    this.files.delete(keys);
  }

  /** A damaged file counts, for it may contain one. */
  hasCorrection(entry: RosterEntry): boolean {
    try {
      return this.filesOf(entry).corrections.correctsAnything;
    } catch {
      return true;
    }
  }

  hasFiles({ keys, corrections }: RosterEntry): boolean {
    const { store } = this;
    const hasAny = (key: Key): boolean => store.has('corrections', key) || store.has('records', key);
    return corrections !== undefined || (store.attempt(() => keys.some(hasAny)) ?? true);
  }

  /** An entry that is not listed yet, with a key that no other has. */
  draft(identity: Identity, key = keyFor(identity)): RosterEntry {
    for (let count = 2; this.withKey(key); count++) key = [...keyFor(identity), String(count)];
    return { id: randomUUID().slice(0, 8), ...identity, nodes: [], keys: [key], unclaimed: [] };
  }

  /** Lists the entry as the latest that was seen so. */
  place(entry: RosterEntry, { bus, line, address, label }: Identity, nodes: readonly string[]): void {
    const before = JSON.stringify(entry);
    Object.assign(entry, { bus, line, address, label, nodes: nodes.toSorted(), declined: undefined });
    this.add(entry, JSON.stringify(entry) !== before);
  }

  remove(entry: RosterEntry): void {
    this.entries = this.entries.filter((each) => each !== entry);
  }

  /** Stores what has changed, if the roster is stored at all. */
  update(): void {
    if (this.isKept || this.entries.some(({ hold }) => hold)) this.keep();
  }

  /** Stores it from now on. Returns whether it is on disk, with the marks of its holds. */
  keep(): boolean {
    const { store, entries } = this;
    this.isKept = true;
    const changed = Math.max(Date.now(), ...entries.map((entry) => (entry.changed ?? 0) + 1));
    for (const entry of entries.filter((each) => this.numbered.get(each) !== JSON.stringify(each))) {
      this.numbered.set(entry, JSON.stringify(Object.assign(entry, { changed })));
    }
    const text = JSON.stringify(entries);
    if (this.failure === undefined && text !== this.onDisk) {
      this.onDisk = store.keep('roster', [], { probes: entries }) ? text : undefined;
    }
    // While the file is missing or damaged, edits are noted in its copy alone.
    if (this.onDisk !== undefined || store.isMissing || (this.hasCopy && this.failure !== undefined))
      store.options.index?.remember(store.directory, entries);
    return this.markHolds() && text === this.onDisk;
  }

  /** For before a correction is stored, which a lost roster could put on another probe. */
  save(): void {
    this.keep();
    if (this.onDisk === undefined) this.store.write('roster', [], { probes: this.entries });
  }

  /** A node reads one probe, so the other entries lose this one's nodes. */
  private add(entry: RosterEntry, isLatest: boolean): void {
    const isTaken = (id: string): boolean => entry.nodes.includes(id);
    for (const other of this.entries) {
      if (other !== entry && other.nodes.some(isTaken)) other.nodes = other.nodes.filter((id) => !isTaken(id));
    }
    if (isLatest) this.remove(entry);
    if (!this.entries.includes(entry)) this.entries.push(entry);
  }

  private merge(copy: RosterEntry): void {
    const listed = this.entries.filter(({ keys }) => keys.some((a) => copy.keys.some((b) => sameKey(a, b))));
    if (listed.some(({ changed = 0 }) => changed >= (copy.changed ?? 0))) return;
    for (const entry of listed) this.remove(entry);
    this.add(structuredClone(copy), true);
  }

  /** Returns whether the marks on disk now agree with the entries. */
  private markHolds(): boolean {
    const { store } = this;
    const held = this.entries.filter(({ hold }) => hold);
    const keys = [...this.heldMarks, ...held.map(marksKeyFor).filter((key) => key !== undefined)];
    let agree = true;
    this.heldMarks = [];
    for (const key of new Map(keys.map((each) => [JSON.stringify(each), each])).values()) {
      const hold = held.find((entry) => sameKey(marksKeyFor(entry), key))?.hold;
      const isStored = updateMarks(store, key, { held: hold !== undefined, hold });
      if (hold || !isStored) this.heldMarks.push(key);
      agree &&= isStored;
    }
    return agree;
  }
}
