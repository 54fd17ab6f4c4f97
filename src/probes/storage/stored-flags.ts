import type { Quirks } from '../devices/device';
import { Timer, now } from '../../common/time';
import type { Key, MarksFile } from './formats';
import type { Store } from './store';

/** Changes some fields of an address's marks. Returns whether that is on disk. */
export function updateMarks(store: Store, key: Key | undefined, changes: Partial<MarksFile>): boolean {
  if (!key) return false;
  // A file that cannot be read may contain a hold, and is never overwritten.
  const marks = store.attempt(() => store.read('marks', key) ?? { held: false, calibrating: false, quirks: [] });
  if (!marks) return false;
  const updated = { ...marks, ...changes };
  const isUnchanged = JSON.stringify(updated) === JSON.stringify(marks) && !store.readUnsaved('marks', key);
  return isUnchanged || store.keep('marks', key, updated);
}

/** The `calibrating` flag and the quirks at one address. A restart does not take a probe out of its buffer. */
export class StoredFlags implements Quirks {
  private calibratingUntil = -Infinity;
  private serial?: string;
  /** Each quirk, and whether it lasts. */
  private readonly quirks = new Map<string, boolean>();
  private readonly holdOffEnd = new Timer(() => this.save());

  /** Without a key nothing is kept. `holdOff` is in milliseconds. */
  constructor(
    private readonly store: Store,
    private key: Key | undefined,
    private readonly holdOff: () => number,
  ) {}

  load(): void {
    this.store.attempt(() => {
      const content = this.key && this.store.read('marks', this.key);
      if (!content) return;
      if (content.calibrating) this.endCalibration();
      this.serial = content.serial;
      for (const name of content.quirks) this.quirks.set(name, true);
    });
  }

  wasCalibratingSince(time: number): boolean {
    return this.calibratingUntil > time;
  }

  /** The probe was being calibrated at the place that it came from. */
  continueCalibrating(): void {
    if (this.calibratingUntil === Infinity) return;
    this.endCalibration();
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
    updateMarks(this.store, this.key, { calibrating: false, serial: undefined, quirks: [] });
    this.key = key;
    this.save();
  }

  close(): void {
    this.holdOffEnd.clear();
  }

  private save(): void {
    const quirks = [...this.quirks].filter(([, lasting]) => lasting).map(([name]) => name);
    updateMarks(this.store, this.key, { calibrating: this.calibratingUntil > now(), serial: this.serial, quirks });
  }
}
