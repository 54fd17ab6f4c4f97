import type { Identity, ProbeMemory, Quirks } from '../devices/device';
import { now } from '../../common/time';

/** What the drivers of one probe know of it. Quirks are kept with its flags; the rest ends with its last node. */
export class DriverState implements ProbeMemory {
  identity: Identity = {};
  private readonly notes = new Map<string, { value: number; until: number }>();
  private readonly warnings = new Set<string>();

  constructor(
    private readonly quirks: () => Quirks,
    private readonly warn: (text: string) => void,
  ) {}

  has(name: string): boolean {
    return this.quirks().has(name);
  }

  learn(name: string, lasting?: boolean): void {
    this.quirks().learn(name, lasting);
  }

  forget(name: string): void {
    this.quirks().forget(name);
  }

  note(name: string, value: number, lifetime = Infinity): void {
    this.notes.set(name, { value, until: now() + lifetime });
  }

  recall(name: string): number | undefined {
    const note = this.notes.get(name);
    return note && now() < note.until ? note.value : undefined;
  }

  dropNotes(): void {
    this.notes.clear();
  }

  warnOnce(text: string): void {
    if (this.warnings.has(text)) return;
    this.warnings.add(text);
    this.warn(text);
  }
}
