import { isDeepStrictEqual } from 'node:util';
import type { Calibrator } from '../calibration/calibrator';
import type { Device, Driver, ProbeMemory } from '../devices/device';
import { notReady } from '../devices/measurement';
import { Endpoint } from '../../line/master/endpoint';
import type { ModbusMaster } from '../../line/master/master';
import type { Store } from '../storage/store';
import { hasCode, WqError } from '../../common/errors';
import { Lock } from '../../common/lock';
import { now, sleepUntil } from '../../common/time';
import type { Conditions } from './compensation';
import type { Life } from './life';
import { RestartWatch } from './restart-watch';
import type { Sample, SampleRequest } from './sample';
import type { SwapWatch } from './swap-watch';

const MOST_WARMUPS = 4;
const START_AGAIN_AFTER = 60_000;

/** A probe, as far as its sampler needs to know it. */
export interface SampledProbe {
  readonly device: Device;
  readonly address: number;
  readonly master: ModbusMaster;
  readonly store: Store;
  readonly life: Life;
  readonly memory: ProbeMemory;
  readonly swaps: SwapWatch;
  readonly calibrator: Calibrator;
  readonly canIdentify: boolean;
  identify(endpoint: Endpoint, probeId?: string, driver?: Driver): Promise<void>;
  objection(probeId?: string, driver?: Driver): string | undefined;
  commandEndpoint(signal: AbortSignal): Endpoint;
  tellUsers(): void;
}

type Attempt = Sample | { readyAt: number };

/** What a turn brought, for those who were waiting through it. */
interface LastTurn {
  driver?: Driver;
  sample?: Sample;
  failure?: WqError;
}

/** Leads a probe through its life: starts it, waits out its warm-up and takes its samples, one at a time. */
export class Sampler {
  /** Set by `stop`: no timed readings, and the probe runs only while someone reads it. */
  isPaused = false;
  private readonly restarts = new RestartWatch();
  private readonly lock = new Lock();
  private urgentWaiters = 0;
  private wakers = 0;
  private last: LastTurn = {};
  /** Why the latest start was not confirmed, until the probe is seen to measure. */
  private startFailure?: WqError;
  private readonly isUrgent = (): boolean => this.urgentWaiters > 0;

  constructor(private readonly probe: SampledProbe) {}

  /** Gets the probe going without reading it. Resolves with the end of its warm-up. */
  warmUp(request: SampleRequest): Promise<number> {
    return this.takeTurn(request, async (endpoint) => {
      if (!this.isReadyFor(request)) await this.prepare(endpoint, request);
      return this.probe.life.startedAt + request.warmup();
    });
  }

  async sample(request: SampleRequest): Promise<Sample> {
    for (let warmups = 0; ; warmups++) {
      const attempt = await this.takeTurn(request, (endpoint, missed) => this.attempt(endpoint, request, missed));
      if ('measurement' in attempt) return attempt;
      // A node with a shorter warm-up may find the probe idle, and start it again, each time that this one waits.
      if (warmups === MOST_WARMUPS) {
        const { serial } = this.probe.memory.identity;
        return { measurement: notReady(), conditions: await request.conditions(), askedAt: now(), serial };
      }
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
      if (--this.wakers === 0 && this.isPaused && this.probe.life.isRunning && !signal.aborted) {
        // The reading is good even if the stop fails.
        await this.exclusively(signal, (endpoint) => this.halt(endpoint)).catch((error: unknown) => {
          if (!hasCode(error, 'CANCELLED')) this.probe.store.warn(error);
        });
      }
    }
  }

  start(request: SampleRequest): Promise<void> {
    return this.exclusively(request.signal, async (endpoint) => {
      // Even if the probe is away, the timed readings must be there to find it again.
      this.setPaused(false);
      await this.probe.identify(endpoint, request.probeId);
      if (this.probe.device.start) await this.launch(endpoint, request, true);
    });
  }

  stop(signal: AbortSignal, probeId?: string): Promise<void> {
    return this.exclusively(signal, async (endpoint) => {
      await this.halt(endpoint, probeId);
      this.setPaused(true);
    });
  }

  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.probe.tellUsers();
  }

  /** Runs a command between samples. A sample that is in its way goes first on the line. */
  async exclusively<T>(signal: AbortSignal, work: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    return this.urgently(() => {
      signal.throwIfAborted();
      return work(this.probe.commandEndpoint(signal));
    });
  }

  private async urgently<T>(work: () => Promise<T>): Promise<T> {
    this.urgentWaiters++;
    try {
      return await this.lock.run(work);
    } finally {
      this.urgentWaiters--;
    }
  }

  /** `work` is told the outcome of the turn that it has waited through, if any. */
  private takeTurn<T>(
    { signal, isTimed, isRoutine }: SampleRequest,
    work: (endpoint: Endpoint, missed?: LastTurn) => Promise<T>,
  ): Promise<T> {
    const { probe, last: before } = this;
    const turn = { since: now() - (probe.device.lead ?? 0), signal, routine: isRoutine, isUrgent: this.isUrgent };
    const task = async (): Promise<T> => {
      const missed = this.last === before ? undefined : this.last;
      signal.throwIfAborted();
      if (isTimed && this.isPaused) throw new WqError('CANCELLED', 'the probe was stopped.');
      if (isRoutine && missed?.failure) throw missed.failure;
      try {
        return await work(new Endpoint(probe.master, probe.address, turn), missed);
      } catch (error) {
        if (hasCode(error, 'TIMEOUT')) this.last = { failure: error };
        if (hasCode(error, 'EXCEPTION')) probe.swaps.isDoubted = true;
        throw error;
      }
    };
    return isTimed ? this.lock.run(task) : this.urgently(task);
  }

  private async attempt(endpoint: Endpoint, request: SampleRequest, missed?: LastTurn): Promise<Attempt> {
    const { probe } = this;
    const { life, memory, swaps } = probe;
    const { driver } = request;
    const readsSerialFirst = !this.isReadyFor(request) || (probe.canIdentify && swaps.isDue());
    if (readsSerialFirst) await this.prepare(endpoint, request);
    const warmup = request.warmup();
    if (now() < life.startedAt + warmup) return { readyAt: life.startedAt + warmup };
    life.on('warm');
    if (probe.calibrator.needsRepair) await probe.calibrator.repair(request);

    const conditions = await request.conditions();
    if (request.isTimed && missed?.sample && serves(missed, driver, conditions)) return missed.sample;
    if (driver.setUp) await driver.setUp(endpoint, memory, false);

    const askedAt = now();
    const measurement = await driver.sample(endpoint, conditions.values, memory);
    // After the values, so that it also shows a swap during their wait in the queue.
    const needsSerial = probe.canIdentify && swaps.needsSerial(measurement, driver);
    if (needsSerial) await probe.identify(endpoint, request.probeId, driver);
    await endpoint.confirmReplies();
    if (!life.isRunning) return { readyAt: now() };
    swaps.accept(measurement, driver, readsSerialFirst || needsSerial);

    const sample = { measurement, conditions, askedAt, serial: memory.identity.serial };
    if (measurement.restart === 'needed') life.on('idle');
    if (!measurement.restart) this.startFailure = undefined;
    else if (this.startFailure) this.doubtStart(this.startFailure);
    const restartedAt = this.restarts.restartBefore(sample, driver, warmup, life.startedAt);
    if (restartedAt !== undefined) {
      life.on('restart', restartedAt);
      if (askedAt < restartedAt + warmup) return { readyAt: restartedAt + warmup };
    }
    this.last = { driver, sample };
    return sample;
  }

  private isReadyFor({ probeId, driver }: SampleRequest): boolean {
    const { probe } = this;
    return probe.life.isRunning && !probe.swaps.isDoubted && probe.objection(probeId, driver) === undefined;
  }

  private async prepare(endpoint: Endpoint, request: SampleRequest): Promise<void> {
    const { life } = this.probe;
    await this.probe.identify(endpoint, request.probeId, request.driver);
    if (!life.isRunning) await this.launch(endpoint, request, life.state === 'stopped');
  }

  /** Some probes, and many gateways, refuse or ignore a start. Most such probes measure anyway. */
  private async launch(endpoint: Endpoint, request: SampleRequest, mustBeSeenToWork: boolean): Promise<void> {
    const { device, life, memory } = this.probe;
    this.startFailure = undefined;
    try {
      await device.start?.(endpoint);
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION')) throw error;
      const { restart } = mustBeSeenToWork
        ? await request.driver.sample(endpoint, (await request.conditions()).values, memory)
        : {};
      if (restart) throw notStarted(error);
      this.startFailure = error;
    }
    life.on('start');
    await request.driver.setUp?.(endpoint, memory, true);
  }

  /** It may have been stopped before the deploy, which its zeros do not tell from being dry. */
  private doubtStart(failure: WqError): void {
    const { life, memory } = this.probe;
    memory.warnOnce(`if it is in water, ${notStarted(failure).detail}`);
    if (now() - life.startedAt >= START_AGAIN_AFTER) life.on('idle');
  }

  private async halt(endpoint: Endpoint, probeId?: string): Promise<void> {
    const { probe } = this;
    if (!probe.device.stop) return;
    await probe.identify(endpoint, probeId);
    // If the reply is lost, the probe may have stopped all the same.
    probe.life.on('idle');
    await probe.device.stop(endpoint);
    probe.life.on('stop');
  }
}

function serves({ driver: taken, sample }: LastTurn, driver: Driver, conditions: Conditions): boolean {
  return isDeepStrictEqual([taken?.variant, sample?.conditions], [driver.variant, conditions]);
}

function notStarted({ code, detail }: WqError): WqError {
  return new WqError(
    code,
    'the probe did not take its start, and gives no value. A gateway may refuse the start’s quantity of 0: ' +
      `switch the probe off and on, and do not stop it again. ${detail}`,
  );
}
