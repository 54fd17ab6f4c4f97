import { changedAt } from '../../common/files';
import { Timer, now } from '../../common/time';
import type { RosterEntry } from './formats';
import { Roster } from './roster';
import type { Store } from './store';

/** A station's probes tell their serial numbers one by one, and an SD card should not get a roster for each. */
const GATHERING_TIME = 30_000;
const CHECK_EVERY = 1000;

/** Keeps a folder's roster in step with its file, which a volume, a backup or another Node-RED may change. */
export class RosterWatch {
  private loaded?: Roster;
  private readonly lateUpdate = new Timer(() => this.update());
  private readonly retry = new Timer(() => this.check());
  private checkedAt = -Infinity;
  /** When the roster's file was changed, as far as we know. */
  private fileTime?: number;
  private lastRefusal?: string;
  private isClosed = false;

  constructor(
    public store: Store,
    private readonly reloaded: () => void,
  ) {}

  get roster(): Roster {
    return Object.assign(this.loaded ?? this.reload(), { store: this.store });
  }

  /** Reads the roster again. Of `copies` and of the entries in memory, what is newer than the file is kept. */
  reload(copies: readonly RosterEntry[] = []): Roster {
    const hadFailed = this.loaded?.failure !== undefined;
    const inMemory = hadFailed ? [] : (this.loaded?.entries ?? []);
    this.fileTime = this.readFileTime();
    this.loaded = new Roster(this.store, [...inMemory.filter(({ changed }) => changed !== undefined), ...copies]);
    if (this.loaded.failure !== undefined && !hadFailed) this.store.warn(this.loaded.failure);
    this.reloaded();
    return this.loaded;
  }

  /** Stores the roster from now on, and goes on trying if that fails. Returns whether it is on disk. */
  keep(): boolean {
    return this.writing(() => this.roster.keep());
  }

  update(): void {
    this.writing(() => this.roster.update());
  }

  updateLater(): void {
    this.lateUpdate.set(now() + GATHERING_TIME);
  }

  checkIfDue(): void {
    if (now() - this.checkedAt >= CHECK_EVERY) this.check();
  }

  closeFiles(entry: RosterEntry): void {
    this.loaded?.closeFiles(entry);
  }

  /** A folder that was only used for a test read is left as it is. */
  close(): void {
    if (this.loaded && this.checkedAt > -Infinity) {
      this.check();
      this.update();
    }
    this.isClosed = true;
    this.lateUpdate.clear();
    this.retry.clear();
  }

  /** Notices a volume that has come or gone, or another Node-RED, and writes what could not be written before. */
  private check(): void {
    this.checkedAt = now();
    const { refusal, options } = this.store;
    if (refusal !== this.lastRefusal && refusal !== options.refusal && refusal) this.store.warn(`STORAGE: ${refusal}`);
    this.lastRefusal = refusal;
    if (!this.loaded) return;
    if (this.readFileTime() !== this.fileTime) {
      this.reload();
      this.update();
    }
    this.writing(() => this.store.retry());
  }

  /** A change that somebody else made must not pass for ours, or the next check would miss it. */
  private writing<T>(write: () => T): T {
    const { store } = this.roster;
    const wasInStep = this.readFileTime() === this.fileTime;
    const result = write();
    if (wasInStep && store.refusal === undefined) this.fileTime = this.readFileTime();
    if (store.hasUnsaved && !this.isClosed) this.retry.set(now() + CHECK_EVERY);
    return result;
  }

  private readFileTime(): number | undefined {
    try {
      return changedAt(this.store.path('roster', []));
    } catch {
      return undefined;
    }
  }
}
