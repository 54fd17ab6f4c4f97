import { setMaxListeners } from 'node:events';
import { asError, type ErrorData, WqError } from './errors';

const LONGEST_TIMER = 2 ** 31 - 1;

/** A clock that has lost its time starts again in 1970, 2000 or a similar year. Earlier dates are not believed. */
export const EARLIEST_TIME = Date.UTC(2020, 0);

/** Monotonic milliseconds. Edge PCs often boot with a wrong date and then jump. */
export function now(): number {
  return performance.now();
}

/** A timer for a point on the monotonic clock. Unlike setTimeout, it never fires early. */
export class Timer {
  private timeout?: NodeJS.Timeout;

  constructor(private readonly fire: () => void) {}

  set(time: number): void {
    this.clear();
    if (time === Infinity) return;
    const delay = Math.min(Math.max(Math.ceil(time - now()), 0), LONGEST_TIMER);
    this.timeout = setTimeout(() => (now() < time ? this.set(time) : this.fire()), delay);
  }

  clear(): void {
    clearTimeout(this.timeout);
    this.timeout = undefined;
  }
}

export function sleepUntil(time: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => {
      timer.clear();
      reject(asError(signal.reason));
    };
    const timer = new Timer(() => {
      signal.removeEventListener('abort', abort);
      resolve();
    });
    signal.addEventListener('abort', abort, { once: true });
    timer.set(time);
  });
}

/** Settles as `work` does, or rejects with the error of `expired` after `duration` milliseconds. */
export function withDeadline<T>(work: PromiseLike<T>, duration: number, expired: () => Error): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    const timer = new Timer(() => reject(expired()));
    timer.set(now() + duration);
    void Promise.resolve(work)
      .finally(() => timer.clear())
      .then(resolve, reject);
  });
}

/** Something that can be ended once, and with it all that waits on its signal. */
export class Lifetime {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private readonly endWithParent = (): void => this.controller.abort(this.parent?.reason);

  constructor(private readonly parent?: AbortSignal) {
    setMaxListeners(0, this.signal);
    if (parent?.aborted) this.endWithParent();
    else parent?.addEventListener('abort', this.endWithParent, { once: true });
  }

  end(reason: string, data?: ErrorData): void {
    this.parent?.removeEventListener('abort', this.endWithParent);
    this.controller.abort(new WqError('CANCELLED', reason, data));
  }
}
