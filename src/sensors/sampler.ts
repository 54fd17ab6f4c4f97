import { Endpoint } from '../master/endpoint';
import type { Driver } from '../devices/device';
import type { Measurement } from '../devices/measurement';
import { hasCode, WqError } from '../support/errors';
import { Lock } from '../support/lock';
import { now, sleepUntil } from '../support/time';
import type { Conditions } from './compensation';
import type { Probe } from './probe';
import { RestartWatch } from './restart-watch';

export interface SampleRequest {
  driver: Driver;
  probeId?: string;
  warmup: number;
  /** A timed sample gives way to commands, and may be shared between nodes. */
  isTimed: boolean;
  /** Whether to spare a probe that is known to be silent. */
  isRoutine: boolean;
  signal: AbortSignal;
  conditions(): Promise<Conditions>;
  warmingUp(until: number): void;
}

export interface Sample {
  measurement: Measurement;
  conditions: Conditions;
  askedAt: number;
}

type Attempt = Sample | { readyAt: number };

/** Starts a probe, waits out its warm-up and takes its samples, one at a time. */
export class Sampler {
  /** Set by `stop`: no timed readings, and the probe runs only while someone reads it. */
  isPaused = false;
  private startedAt?: number;
  private outagesAtStart = 0;
  private isKnownStopped = false;
  private readonly restarts = new RestartWatch();
  private readonly lock = new Lock();
  private urgentWaiters = 0;
  private wakers = 0;
  /** What the last turn brought, for those who were waiting through it. */
  private last: { key?: string; sample?: Sample; failure?: WqError } = {};

  constructor(private readonly probe: Probe) {}

  forgetStart(): void {
    this.startedAt = undefined;
  }

  followMove(): void {
    this.outagesAtStart = this.outages;
  }

  /** Gets the probe going without reading it. Resolves with the end of its warm-up. */
  warmUp(request: SampleRequest): Promise<number> {
    return this.takeTurn(request, async (endpoint) => (await this.prepare(endpoint, request)) + request.warmup);
  }

  async sample(request: SampleRequest): Promise<Sample> {
    for (;;) {
      const seen = this.last;
      const attempt = await this.takeTurn(request, (endpoint) => this.attempt(endpoint, request, seen));
      if ('measurement' in attempt) return attempt;
      request.warmingUp(attempt.readyAt);
      await sleepUntil(attempt.readyAt, request.signal);
    }
  }

  /** Runs `work`, and then stops a paused probe again. */
  async whileAwake<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    this.wakers++;
    try {
      return await work();
    } finally {
      if (--this.wakers === 0 && this.isPaused && this.startedAt !== undefined && !signal.aborted) {
        // The reading is good even if the stop fails.
        await this.exclusively(signal, (endpoint) => this.halt(endpoint)).catch((error: unknown) => {
          if (!hasCode(error, 'CANCELLED')) this.probe.store.warn(error);
        });
      }
    }
  }

  start(signal: AbortSignal, probeId?: string): Promise<void> {
    return this.exclusively(signal, async (endpoint) => {
      // Even if the probe is away, the timed readings must be there to find it again.
      this.setPaused(false);
      await this.probe.confirmIdentity(endpoint, probeId);
      if (this.probe.device.start) await this.launch(endpoint);
    });
  }

  stop(signal: AbortSignal, probeId?: string): Promise<void> {
    return this.exclusively(signal, async (endpoint) => {
      if (this.probe.device.stop) await this.probe.confirmIdentity(endpoint, probeId);
      await this.halt(endpoint);
      this.setPaused(true);
    });
  }

  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.probe.tellUsers();
  }

  /** Runs a command between samples. A sample that is in its way goes first on the line. */
  exclusively<T>(signal: AbortSignal, work: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    return this.locked(signal, true, () => work(this.probe.commandEndpoint(signal)));
  }

  private get outages(): number {
    return this.probe.bus.master.health(this.probe.address).outages;
  }

  private async locked<T>(signal: AbortSignal, isUrgent: boolean, work: () => Promise<T>): Promise<T> {
    if (isUrgent) this.urgentWaiters++;
    try {
      return await this.lock.run(() => {
        signal.throwIfAborted();
        return work();
      });
    } finally {
      if (isUrgent) this.urgentWaiters--;
    }
  }

  private takeTurn<T>(
    { signal, isTimed, isRoutine }: SampleRequest,
    work: (endpoint: Endpoint) => Promise<T>,
  ): Promise<T> {
    const { probe } = this;
    const seen = this.last;
    const since = now() - (probe.device.lead ?? 0);
    const turn = { since, signal, routine: isRoutine, isUrgent: () => this.urgentWaiters > 0 };
    return this.locked(signal, !isTimed, async () => {
      if (isTimed && this.isPaused) throw new WqError('CANCELLED', 'the probe was stopped.');
      if (isRoutine && this.last !== seen && this.last.failure) throw this.last.failure;
      try {
        return await work(new Endpoint(probe.bus.master, probe.address, turn));
      } catch (error) {
        if (hasCode(error, 'TIMEOUT')) this.last = { failure: error };
        if (hasCode(error, 'EXCEPTION')) probe.doubtIdentity();
        throw error;
      }
    });
  }

  private async attempt(endpoint: Endpoint, request: SampleRequest, seen: Sampler['last']): Promise<Attempt> {
    const { probe } = this;
    const startedAt = await this.prepare(endpoint, request);
    if (now() < startedAt + request.warmup) return { readyAt: startedAt + request.warmup };
    if (probe.calibrator.needsRepair) await probe.calibrator.repair(request);

    const conditions = await request.conditions();
    const key = JSON.stringify([request.driver.variant, conditions]);
    if (request.isTimed && this.last !== seen && this.last.key === key && this.last.sample) return this.last.sample;

    const askedAt = now();
    const measurement = await request.driver.sample(endpoint, conditions.values, probe.stored.flags);
    // A long wait in the queue leaves time for a swap, so the sample counts only if it is still the same probe.
    await probe.confirmIdentity(endpoint, request.probeId);
    if (this.startedAt !== startedAt || this.outages !== this.outagesAtStart) return { readyAt: now() };

    const sample = { measurement, conditions, askedAt };
    if (measurement.restart) probe.doubtIdentity();
    if (measurement.restart === 'needed') this.forgetStart();
    const restartedAt = this.restarts.restartBefore(sample, request, startedAt);
    if (restartedAt !== undefined) {
      this.startedAt = restartedAt;
      if (askedAt < restartedAt + request.warmup) return { readyAt: restartedAt + request.warmup };
    }
    this.last = { key, sample };
    return sample;
  }

  /** Resolves with the time of the probe's start. */
  private async prepare(endpoint: Endpoint, { probeId }: SampleRequest): Promise<number> {
    if (this.outages !== this.outagesAtStart) this.forgetStart();
    await this.probe.confirmIdentity(endpoint, probeId);
    return this.startedAt ?? this.launch(endpoint);
  }

  private async launch(endpoint: Endpoint): Promise<number> {
    await this.probe.device.start?.(endpoint, this.isKnownStopped);
    this.isKnownStopped = false;
    this.outagesAtStart = this.outages;
    return (this.startedAt = now());
  }

  private async halt(endpoint: Endpoint): Promise<void> {
    if (!this.probe.device.stop) return;
    // If the reply is lost, the probe may have stopped all the same.
    this.forgetStart();
    await this.probe.device.stop(endpoint);
    this.isKnownStopped = true;
  }
}
