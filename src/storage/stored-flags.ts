import type { Quirks } from '../devices/device';
import type { Flag } from '../devices/measurement';
import { Alarm, now } from '../support/time';
import { type Document, readDocument, writeDocument } from './files';
import type { Store } from './store';

interface Content {
  held: boolean;
  calibrating: boolean;
  serial?: string;
  quirks: string[];
}

function isWhole(document: Document): document is Document & Content {
  return (
    typeof document.held === 'boolean' && typeof document.calibrating === 'boolean' && Array.isArray(document.quirks)
  );
}

/**
 * What casts doubt on the readings at one address. It is kept on disk, because a deploy or a restart does not take a
 * probe out of its buffer.
 */
export class StoredFlags implements Quirks {
  private heldUntil = -Infinity;
  private calibratingUntil = -Infinity;
  private serial?: string;
  /** Each quirk, and whether it lasts. */
  private readonly quirks = new Map<string, boolean>();
  private readonly holdOffEnd = new Alarm(() => this.save());

  /** Without a key nothing is kept. `holdOff` is in milliseconds. */
  constructor(
    private readonly store: Store,
    private key: readonly string[] | undefined,
    private readonly holdOff: () => number,
  ) {}

  load(): void {
    this.store.attempt(() => {
      const content = this.read();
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

  setHeld(held: boolean): void {
    if (held === (this.heldUntil === Infinity)) return;
    this.heldUntil = held ? Infinity : now();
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

  moveTo(key: readonly string[] | undefined): void {
    this.write({ held: false, calibrating: false, quirks: [] });
    this.key = key;
    this.save();
  }

  close(): void {
    this.holdOffEnd.clear();
  }

  private read(): Content | undefined {
    return this.key && this.store.hasDirectory
      ? readDocument<Content>(this.store.path('marks', this.key), isWhole)
      : undefined;
  }

  private save(): void {
    const quirks = [...this.quirks].filter(([, lasting]) => lasting).map(([name]) => name);
    this.write({
      held: this.heldUntil > now(),
      calibrating: this.calibratingUntil > now(),
      serial: this.serial,
      quirks,
    });
  }

  private write(content: Content): void {
    const { key, store } = this;
    if (!key || !store.hasDirectory) return;
    store.attempt(() => {
      // Throws if the file is damaged, so that it is never overwritten.
      this.read();
      writeDocument(store.path('marks', key), { probe: key, ...content });
    });
  }
}
