import { Corrections } from './corrections';
import { FlashLedger } from './flash-ledger';
import type { Key, RosterEntry } from './formats';
import { type Identity, keyFor, sameKey } from './keys';
import { entriesForUnlistedFiles, newEntry } from './migrations';
import { Records } from './records';
import type { Store } from './store';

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
  /** The entries as they were last stored, or '' if they have to be. */
  private saved?: string;
  private isOnDisk = false;
  private readonly files = new WeakMap<Key[], ProbeFiles>();

  constructor(public store: Store) {
    try {
      const file = store.read('roster', []);
      this.entries = file?.probes ?? [];
      this.saved = file && JSON.stringify(file.probes);
    } catch (error) {
      this.failure = error;
    }
    const unlisted = store.attempt(() => entriesForUnlistedFiles(store, this.entries)) ?? [];
    this.entries.unshift(...unlisted);
    if (unlisted.length > 0) this.saved = '';
  }

  withId(id: string): RosterEntry | undefined {
    return this.entries.find((entry) => entry.id === id);
  }

  filesOf({ keys }: RosterEntry): ProbeFiles {
    const { store } = this;
    const files = this.files.get(keys) ?? {
      corrections: new Corrections(store, keys[0]),
      records: new Records(store, keys),
      ledger: new FlashLedger(store, keys[0]),
    };
    this.files.set(keys, files);
    return files;
  }

  /** They are read again when they are next needed. */
  closeFiles({ keys }: RosterEntry): void {
    this.files.delete(keys);
  }

  /** A damaged file counts, for it may hold one. */
  hasCorrection(entry: RosterEntry): boolean {
    try {
      return this.filesOf(entry).corrections.correctsAnything;
    } catch {
      return true;
    }
  }

  hasFiles({ keys }: RosterEntry): boolean {
    return keys.some(
      (key) => this.store.attempt(() => this.store.has('corrections', key) || this.store.has('records', key)) ?? true,
    );
  }

  /** An entry that is not listed yet, with a key that no other has. */
  draft(identity: Identity): RosterEntry {
    return newEntry(identity, this.freeKey(identity));
  }

  freeKey(identity: Identity): Key {
    const isTaken = (key: Key): boolean => this.entries.some(({ keys }) => keys.some((each) => sameKey(each, key)));
    let key = keyFor(identity);
    for (let count = 2; isTaken(key); count++) key = [...keyFor(identity), String(count)];
    return key;
  }

  /** Lists the entry as the latest that was seen so. A node reads one probe, so the others lose these nodes. */
  place(entry: RosterEntry, { bus, line, address, label }: Identity, nodes: readonly string[]): void {
    const before = JSON.stringify(entry);
    for (const other of this.entries) other.nodes = other.nodes.filter((id) => !nodes.includes(id));
    Object.assign(entry, { bus, line, address, label, nodes: nodes.toSorted() });
    delete entry.declined;
    if (this.entries.includes(entry) && JSON.stringify(entry) === before) return;
    this.remove(entry);
    this.entries.push(entry);
  }

  remove(entry: RosterEntry): void {
    this.entries = this.entries.filter((each) => each !== entry);
  }

  /** Stores what has changed, if the roster is stored at all. */
  update(): void {
    if (this.saved !== undefined && JSON.stringify(this.entries) !== this.saved) this.keep();
  }

  /** Stores it from now on. Returns whether it is on disk. */
  keep(): boolean {
    const text = JSON.stringify(this.entries);
    if (this.failure !== undefined) return false;
    if (text !== this.saved || !this.isOnDisk) this.isOnDisk = this.store.keep('roster', [], { probes: this.entries });
    this.saved = text;
    return this.isOnDisk;
  }

  /** For before a correction is stored, which a lost roster could put on another probe. */
  save(): void {
    if (!this.keep()) this.store.write('roster', [], { probes: this.entries });
  }
}
