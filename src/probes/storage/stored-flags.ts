import type { Quirks } from '../devices/device';
import type { Flag } from '../devices/measurement';
import { Timer, now } from '../../common/time';
import type { Key, MarksFile } from './formats';
import type { Store } from './store';

/**
 * What casts doubt on the readings at one address. It is kept on disk, because a deploy or a restart does not take a
 * probe out of its buffer.
 */
export class StoredFlags implements Quirks {
  private heldUntil = -Infinity;
  private calibratingUntil = -Infinity;
  private serial?: string;
  private isOnDisk = false;
  /** Each quirk, and whether it lasts. */
  private readonly quirks = new Map<string, boolean>();
  private readonly holdOffEnd = new Timer(() => void this.save());

  /** Without a key nothing is kept. `holdOff` is in milliseconds. */
  constructor(
    private readonly store: Store,
    private key: Key | undefined,
    private readonly holdOff: () => number,
  ) {}

  static clear(store: Store, key: Key | undefined): void {
    if (key) store.keep('marks', key, { held: false, calibrating: false, quirks: [] });
  }

  load(): void {
    this.store.attempt(() => {
      const content = this.key && this.store.read('marks', this.key);
      if (!content) return;
      if (content.held) this.heldUntil = Infinity;
      if (content.calibrating) this.endCalibration();
      this.serial = content.serial;
      for (const name of content.quirks) this.quirks.set(name, true);
    });
  }

  /** The flags that applied at any moment since `time`. */
  flagsSince(time: number): Flag[] {
    const flags: Flag[] = [];
    if (this.calibratingUntil > time) flags.push('calibrating');
    if (this.heldUntil > time) flags.push('held');
    return flags;
  }

  get isHeld(): boolean {
    return this.heldUntil === Infinity;
  }

  /** Returns whether that will outlast a restart. */
  setHeld(held: boolean): boolean {
    if (held === this.isHeld && this.isOnDisk) return true;
    if (held !== this.isHeld) this.heldUntil = held ? Infinity : now();
    return this.save();
  }

  /** Adds the marks of the place that the probe was at before. */
  takeOver({ held, calibrating }: Pick<MarksFile, 'held' | 'calibrating'>): void {
    if (held) this.heldUntil = Infinity;
    if (calibrating && this.calibratingUntil !== Infinity) this.endCalibration();
    this.save();
  }

  beginCalibration(): void {
    const wasMarked = this.calibratingUntil > now();
    this.calibratingUntil = Infinity;
    this.holdOffEnd.clear();
    if (!wasMarked) this.save();
  }

  endCalibration(): void {
    this.calibratingUntil = now() + this.holdOff();
    this.holdOffEnd.set(this.calibratingUntil);
  }

  /** Quirks belong to a probe, so another one starts without them. */
  belongTo(serial: string | undefined): void {
    if (serial === this.serial) return;
    const hadLasting = [...this.quirks.values()].includes(true);
    this.serial = serial;
    this.quirks.clear();
    if (hadLasting) this.save();
  }

  has(name: string): boolean {
    return this.quirks.has(name);
  }

  learn(name: string, lasting = false): void {
    this.quirks.set(name, lasting);
    if (lasting) this.save();
  }

  forget(name: string): void {
    if (this.quirks.delete(name)) this.save();
  }

  moveTo(key: Key | undefined): void {
    StoredFlags.clear(this.store, this.key);
    this.key = key;
    this.save();
  }

  close(): void {
    this.holdOffEnd.clear();
  }

  /** Returns whether it is on disk. */
  private save(): boolean {
    const { key, store, serial } = this;
    const quirks = [...this.quirks].filter(([, lasting]) => lasting).map(([name]) => name);
    const marks = { held: this.isHeld, calibrating: this.calibratingUntil > now(), serial, quirks };
    return (this.isOnDisk = key !== undefined && store.keep('marks', key, marks));
  }
}
