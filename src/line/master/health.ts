import type { Request } from '../modbus/requests';
import { now } from '../../common/time';
import { Conflict } from './conflict';
import { RecentReplies } from './recent-replies';

const BACKOFF = [1000, 2000, 4000, 8000, 15_000];
const FADING = 0.9;

/** What the bus knows of one address. */
export class Health {
  /** Attempts in a row that brought no usable reply. */
  misses = 0;
  /** Set while requests fail for good, with how they fail. One lost reply does not set it. */
  trouble?: 'silent' | 'damaged';
  nextAttemptAt = -Infinity;
  lastAttemptAt = -Infinity;
  lastAnswerAt = -Infinity;
  lastExceptionAt = -Infinity;
  /** The device needs silence until then. */
  quietUntil = -Infinity;
  /** Milliseconds for which its last sample was delayed. */
  lastDelay = 0;
  slowestReply = 0;
  /** The same, fading with each quicker reply. */
  slowReplyLately = 0;
  /** What to do about its silence, if something better is known than the usual. */
  advice?: string;
  /** A request that this address is known to answer. */
  knownQuestion?: Request;
  readonly outageListeners = new Set<() => void>();
  readonly recent = new RecentReplies();
  readonly conflict = new Conflict();
  private failures = 0;

  get hasAnswered(): boolean {
    return this.lastAnswerAt > -Infinity;
  }

  answered(request: Request, replyTime: number, wasRetry: boolean): void {
    this.lastAnswerAt = now();
    this.slowestReply = Math.max(this.slowestReply, replyTime);
    // A retry may have taken an earlier attempt's reply, and then its time says nothing.
    if (!wasRetry) this.slowReplyLately = Math.max(FADING * this.slowReplyLately, replyTime);
    if (request.harmless) this.knownQuestion = request;
    this.misses = 0;
    this.forgive();
  }

  /** A request has used up its attempts. */
  failed(trouble: 'silent' | 'damaged', longestWait: number): void {
    if (this.misses < 2) return;
    this.trouble = trouble;
    this.noteOutage();
    this.nextAttemptAt = now() + Math.min(BACKOFF[Math.min(this.failures++, BACKOFF.length - 1)], longestWait);
  }

  noteOutage(): void {
    this.conflict.firstReplyAt = undefined;
    for (const listener of this.outageListeners) listener();
  }

  /** Lets the next request try at once, and in full. */
  forgive(): void {
    this.trouble = undefined;
    this.failures = 0;
    this.nextAttemptAt = -Infinity;
  }
}
