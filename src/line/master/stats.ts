import { CONFLICT_ADVICE } from '../modbus/advice';
import type { ExchangeResult } from './exchange';
import type { Health } from './health';
import type { Job } from './job';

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

export interface LineFigures {
  connected: boolean;
  load: number;
  waiting: number;
  disconnects: number;
  strayBytes: number;
}

export interface AddressStats extends Counts {
  online: boolean;
  /** Replies that nobody asked for. Absent until there is one. */
  surplusReplies?: number;
  /** Present while they keep coming: the likely causes. */
  conflict?: string;
}

export interface BusStats {
  bus: Counts & LineFigures;
  addresses: Record<number, AddressStats>;
}

export class Statistics {
  private readonly totals = new Counters();
  private readonly byAddress = new Map<number, Counters>();

  count({ request: { address }, options, attempts }: Job, outcome: ExchangeResult): void {
    // A scan's silent addresses are no sign of a bad cable.
    if (options.mayBeIgnored && outcome.kind === 'silent') return;
    let counters = this.byAddress.get(address);
    if (!counters) this.byAddress.set(address, (counters = new Counters()));
    counters.count(outcome, attempts > 1);
    this.totals.count(outcome, attempts > 1);
  }

  report(healths: ReadonlyMap<number, Health>, line: LineFigures): BusStats {
    const addresses: BusStats['addresses'] = {};
    for (const [address, { hasAnswered, trouble, conflict }] of healths) {
      const counts = this.byAddress.get(address)?.report();
      if (!counts) continue;
      const stats: AddressStats = { ...counts, online: hasAnswered && !trouble && line.connected };
      if (conflict.surplusReplies > 0) stats.surplusReplies = conflict.surplusReplies;
      if (conflict.isEstablished) stats.conflict = `More replies come than are asked for. ${CONFLICT_ADVICE}`;
      addresses[address] = stats;
    }
    return { bus: { ...this.totals.report(), ...line }, addresses };
  }
}

class Counters {
  private readonly counts = { requests: 0, replies: 0, timeouts: 0, damaged: 0, exceptions: 0, retries: 0 };
  private readonly times = { min: Infinity, max: 0, sum: 0 };

  count(outcome: ExchangeResult, isRetry: boolean): void {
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
