import type { Request } from '../modbus/requests';
import { asError } from '../../common/errors';
import type { Health } from './health';

/** A place in the queue. The requests of one reading share a turn, so the line is shared by readings, not by frames. */
export interface Turn {
  readonly since: number;
  readonly signal: AbortSignal;
  /** A routine request spares a probe that is known to be silent; any other always tries. */
  readonly routine: boolean;
  isUrgent(): boolean;
}

export interface RequestOptions {
  /** In place of the bus's own. A write that must not be repeated has 1, and goes again only if the device was busy. */
  attempts?: number;
  timeout?: number;
  /** Silence is a fair answer here, and does not count as a fault of the address. */
  mayBeIgnored?: boolean;
  /** The device may miss the requests that wake it. While it is silent, it gets three attempts in place of one. */
  mayBeAsleep?: boolean;
  /** Silence that the device needs after this request. */
  quiet?: { duration: number; wholeLine: boolean };
  onRetry?: () => void;
}

/** One request, from the moment that it is queued until it is settled. */
export class Job {
  attempts = 0;
  notBefore = -Infinity;
  /** What the last damaged reply looked like. */
  diagnosis?: string;
  /** What to do about the silence, if something better is known than the usual. */
  advice?: string;
  busyReplies = 0;
  /** Replies that were set aside because they repeated another. */
  readonly doubtfulReplies: Buffer[] = [];
  /** A gateway closed the connection just as this was sent. */
  crossedClose = false;
  isSettled = false;
  private readonly abort = (): void => this.settle(asError(this.turn.signal.reason));

  constructor(
    readonly request: Request,
    readonly turn: Turn,
    readonly options: RequestOptions,
    readonly health: Health,
    public maxAttempts: number,
    private readonly settled: (result: Buffer | Error) => void,
  ) {
    turn.signal.addEventListener('abort', this.abort);
  }

  settle(result: Buffer | Error): void {
    this.isSettled = true;
    this.turn.signal.removeEventListener('abort', this.abort);
    this.settled(result);
  }
}
