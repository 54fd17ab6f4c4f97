import type { Request } from '../modbus/requests';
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
  /** In place of the bus's own. A write that must not be repeated has 1. */
  attempts?: number;
  timeout?: number;
  /** Silence is a fair answer here, and is not held against the address. */
  mayBeIgnored?: boolean;
  /** Silence that the device needs after this request. */
  quiet?: { duration: number; wholeLine: boolean };
  onRetry?: () => void;
}

export interface Job {
  readonly request: Request;
  readonly turn: Turn;
  readonly options: RequestOptions;
  readonly health: Health;
  readonly maxAttempts: number;
  attempts: number;
  /** What the last damaged reply looked like. */
  diagnosis?: string;
  isSettled: boolean;
  settle(result: Buffer | Error): void;
}
