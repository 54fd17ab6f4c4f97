import { Endpoint } from '../../line/master/endpoint';
import type { ModbusMaster } from '../../line/master/master';
import { hasCode, type WqError } from '../../common/errors';
import { Lock } from '../../common/lock';
import { now } from '../../common/time';
import type { SampleRequest } from './sample';

interface Location {
  readonly master: ModbusMaster;
  readonly address: number;
}

/** Gives one node or command at a time the use of a probe. */
export class Turns {
  private readonly lock = new Lock();
  private urgentWaiters = 0;
  private lastTimeout?: WqError;
  private readonly isUrgent = (): boolean => this.urgentWaiters > 0;

  /** `lead` is the time in which the probe measures and the line is free. Its turn is queued that much sooner. */
  constructor(
    private readonly location: Location,
    private readonly lead: number,
  ) {}

  /** A timed sample that is in a command's way goes first on the line. */
  forCommand<T>(signal: AbortSignal, work: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    return this.urgently(() => {
      signal.throwIfAborted();
      return work(Endpoint.urgent(this.location.master, this.location.address, signal));
    });
  }

  /** A routine request that has waited through another's timeout fails with it, so that the line is not taken twice. */
  forSample<T>(
    { signal, isTimed, isRoutine }: SampleRequest,
    work: (endpoint: Endpoint) => Promise<T>,
    failed: (error: unknown) => void,
  ): Promise<T> {
    const { location, lastTimeout: earlier } = this;
    const turn = { since: now() - this.lead, signal, routine: isRoutine, isUrgent: this.isUrgent };
    const task = async (): Promise<T> => {
      signal.throwIfAborted();
      if (isRoutine && this.lastTimeout && this.lastTimeout !== earlier) throw this.lastTimeout;
      try {
        const result = await work(new Endpoint(location.master, location.address, turn));
        this.lastTimeout = undefined;
        return result;
      } catch (error) {
        if (hasCode(error, 'TIMEOUT')) this.lastTimeout = error;
        failed(error);
        throw error;
      }
    };
    return isTimed ? this.lock.run(task) : this.urgently(task);
  }

  private async urgently<T>(work: () => Promise<T>): Promise<T> {
    this.urgentWaiters++;
    try {
      return await this.lock.run(work);
    } finally {
      this.urgentWaiters--;
    }
  }
}
