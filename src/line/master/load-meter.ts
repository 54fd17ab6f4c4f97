import { significant } from '../../common/numbers';
import { now } from '../../common/time';

const HALF_WINDOW = 30_000;

/** The share of the last 30 to 60 seconds in which the line was taken. */
export class LoadMeter {
  private older = { since: now(), busy: 0 };
  private newer = { since: now(), busy: 0 };

  add(busy: number): void {
    this.turn();
    this.newer.busy += busy;
  }

  load(): number {
    this.turn();
    const span = Math.max(now() - this.older.since, 1);
    return significant(Math.min(1, (this.older.busy + this.newer.busy) / span), 3);
  }

  private turn(): void {
    const age = now() - this.newer.since;
    if (age < HALF_WINDOW) return;
    this.older = age < 2 * HALF_WINDOW ? this.newer : { since: now() - HALF_WINDOW, busy: 0 };
    this.newer = { since: now(), busy: 0 };
  }
}
