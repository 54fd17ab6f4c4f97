import { significant } from '../support/numbers';
import { now } from '../support/time';
import type { Outcome } from './exchange';

export interface Counts {
  requests: number;
  replies: number;
  timeouts: number;
  damaged: number;
  exceptions: number;
  retries: number;
  /** Milliseconds, without the frames' own time on the wire. Absent until there is a reply. */
  replyTime?: { min: number; mean: number; max: number };
}

export class Counters {
  private readonly counts = { requests: 0, replies: 0, timeouts: 0, damaged: 0, exceptions: 0, retries: 0 };
  private readonly times = { min: Infinity, max: 0, sum: 0 };

  count(outcome: Outcome, isRetry: boolean): void {
    const { counts, times } = this;
    counts.requests++;
    if (isRetry) counts.retries++;
    if (outcome.kind === 'silent') counts.timeouts++;
    else if (outcome.kind === 'damaged') counts.damaged++;
    else {
      counts.replies++;
      if ('exception' in outcome.reply) counts.exceptions++;
      times.min = Math.min(times.min, outcome.replyTime);
      times.max = Math.max(times.max, outcome.replyTime);
      times.sum += outcome.replyTime;
    }
  }

  report(): Counts {
    const { counts, times } = this;
    if (counts.replies === 0) return { ...counts };
    const [min, mean, max] = [times.min, times.sum / counts.replies, times.max].map((ms) => Math.round(ms * 10) / 10);
    return { ...counts, replyTime: { min, mean, max } };
  }
}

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
