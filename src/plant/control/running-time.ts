import { now } from '../../common/time';

const DAY = 86_400_000;
/** Runs that begin within this time share one entry, which bounds the size of the file. */
const ENTRY_SPAN = 300_000;

/** Milliseconds since it ended, milliseconds of running, and 1 if a reset took it off the daily count. */
export type SavedEntry = [age: number, ran: number, isCleared: 0 | 1];

interface Entry {
  beganAt: number;
  endedAt: number;
  ran: number;
  isCleared: boolean;
}

/** The milliseconds that an output ran in the last 24 hours, by the monotonic clock. */
export class DailyRunningTime {
  private entries: Entry[] = [];

  get total(): number {
    return this.recent().reduce((sum, { ran }) => sum + ran, 0);
  }

  /** The part that counts towards the daily limit. */
  get counted(): number {
    return this.recent().reduce((sum, { ran, isCleared }) => sum + (isCleared ? 0 : ran), 0);
  }

  /** For running that has lasted until now. */
  add(ran: number): void {
    const last = this.entries.at(-1);
    if (!last || last.isCleared || now() - last.beganAt >= ENTRY_SPAN) {
      this.entries.push({ beganAt: now() - ran, endedAt: now(), ran, isCleared: false });
      return;
    }
    last.ran += ran;
    last.endedAt = now();
  }

  clear(): void {
    for (const entry of this.entries) entry.isCleared = true;
  }

  save(): SavedEntry[] {
    return this.recent().map(({ endedAt, ran, isCleared }) => [
      Math.floor(now() - endedAt),
      Math.ceil(ran),
      isCleared ? 1 : 0,
    ]);
  }

  /** Adds saved entries, which have aged by `passed` since. */
  restore(saved: readonly SavedEntry[], passed: number): void {
    for (const [age, ran, isCleared] of saved) {
      this.entries.push({ beganAt: -Infinity, endedAt: now() - age - passed, ran, isCleared: isCleared === 1 });
    }
    this.entries.sort((one, other) => one.endedAt - other.endedAt);
  }

  private recent(): Entry[] {
    const oldest = now() - DAY;
    while (this.entries.length > 0 && this.entries[0].endedAt <= oldest) this.entries.shift();
    return this.entries;
  }
}
