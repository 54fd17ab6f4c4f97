import { isDeepStrictEqual } from 'node:util';
import type { Calibrator } from '../calibration/calibrator';
import type { Driver, ProbeMemory } from '../devices/device';
import { notReady } from '../devices/measurement';
import type { Endpoint } from '../../line/master/endpoint';
import { hasCode, WqError } from '../../common/errors';
import { now, sleepUntil } from '../../common/time';
import type { Conditions } from './compensation';
import type { Identifier } from './identifier';
import type { Lifecycle } from './lifecycle';
import { RestartWatch } from './restart-watch';
import type { Sample, SampleRequest } from './sample';
import type { Starter } from './starter';
import type { SwapWatch } from './swap-watch';
import type { Turns } from './turns';

const MOST_WARMUPS = 4;

/** What a sampler works with. None of these parts calls the sampler. */
export interface SamplerParts {
  turns: Turns;
  identifier: Identifier;
  starter: Starter;
  calibrator: Calibrator;
  lifecycle: Lifecycle;
  swaps: SwapWatch;
  memory: ProbeMemory;
}

export interface SamplerListener {
  pauseChanged(): void;
  warn(error: unknown): void;
}

/** There is no usable sample before this time. */
interface NotYet {
  readyAt: number;
}

interface TakenSample {
  driver: Driver;
  sample: Sample;
}

/** Takes the samples of one probe, for all of its nodes. `attempt` lists the steps. */
export class Sampler {
  /** Set by `stop`: no timed readings, and the probe runs only while someone reads it. */
  isPaused = false;
  private readonly restarts = new RestartWatch();
  private readers = 0;
  private latest?: TakenSample;

  constructor(
    private readonly parts: SamplerParts,
    private readonly listener: SamplerListener,
  ) {}

  async sample(request: SampleRequest): Promise<Sample> {
    for (let warmups = 0; ; warmups++) {
      const earlier = this.latest;
      const result = await this.takeTurn(request, (endpoint) => this.attempt(endpoint, request, earlier));
      if ('measurement' in result) return result;
      // A node with a shorter warm-up may find the probe idle, and start it again, each time that this one waits.
      if (warmups === MOST_WARMUPS) {
        const { serial } = this.parts.memory.identity;
        return { measurement: notReady(), conditions: await request.conditions(), askedAt: now(), serial };
      }
      request.warmingUp(result.readyAt);
      await sleepUntil(result.readyAt, request.signal);
    }
  }

  /** Gets the probe going without reading it. Resolves with the end of its warm-up. */
  warmUp(request: SampleRequest): Promise<number> {
    const { starter, lifecycle } = this.parts;
    return this.takeTurn(request, async (endpoint) => {
      if (!this.isRunningFor(request)) await starter.ensureRunning(endpoint, request);
      if (starter.needsFirstAnswer(request)) await starter.getFirstAnswer(endpoint, request);
      return lifecycle.startedAt + request.warmup();
    });
  }

  /** Runs `work`, and then stops a paused probe again. */
  async whileAwake<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const { starter, lifecycle } = this.parts;
    this.readers++;
    try {
      return await work();
    } finally {
      if (--this.readers === 0 && this.isPaused && lifecycle.isRunning && !signal.aborted) {
        // The reading is good even if the stop fails.
        await this.exclusively(signal, (endpoint) => starter.stop(endpoint)).catch((error: unknown) => {
          if (!hasCode(error, 'CANCELLED')) this.listener.warn(error);
        });
      }
    }
  }

  start(request: SampleRequest): Promise<void> {
    return this.exclusively(request.signal, (endpoint) => {
      // Even if the probe is away, the timed readings must be there to find it again.
      this.setPaused(false);
      return this.parts.starter.start(endpoint, request);
    });
  }

  stop(signal: AbortSignal, probeId?: string): Promise<void> {
    return this.exclusively(signal, async (endpoint) => {
      await this.parts.starter.stop(endpoint, probeId);
      this.setPaused(true);
    });
  }

  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.listener.pauseChanged();
  }

  /** Runs a command between samples. */
  exclusively<T>(signal: AbortSignal, work: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    return this.parts.turns.forCommand(signal, work);
  }

  /** `earlier` is the sample that was the latest when this request began to wait for its turn. */
  private async attempt(endpoint: Endpoint, request: SampleRequest, earlier?: TakenSample): Promise<Sample | NotYet> {
    const { identifier, starter, calibrator, lifecycle, swaps } = this.parts;

    // 1. Identify and start the probe.
    const identifiesFirst = !this.isRunningFor(request) || (identifier.canAsk && swaps.isDue());
    if (identifiesFirst) await starter.ensureRunning(endpoint, request);

    // 2. Wait for its warm-up.
    if (starter.needsFirstAnswer(request)) await starter.getFirstAnswer(endpoint, request);
    const readyAt = lifecycle.startedAt + request.warmup();
    if (now() < readyAt) return { readyAt };
    lifecycle.on('warm');

    // 3. Undo a calibration that was broken off.
    if (calibrator.needsRepair) await calibrator.repair(request);

    // 4. Measure, unless another node has just done the same.
    const conditions = await request.conditions();
    const shared = this.latest === earlier ? undefined : this.sharedSample(request, conditions);
    if (shared) return shared;
    const sample = await this.measure(endpoint, request, conditions);

    // 5. Make sure that the values came from this probe.
    if (!(await this.confirmSource(endpoint, request, sample, identifiesFirst))) return { readyAt: now() };

    // 6. Warm up again if the probe has restarted by itself.
    const restart = this.detectRestart(request, sample);
    if (restart) return restart;

    this.latest = { driver: request.driver, sample };
    return sample;
  }

  private isRunningFor({ probeId, driver }: SampleRequest): boolean {
    const { lifecycle, swaps, identifier } = this.parts;
    return lifecycle.isRunning && !swaps.isDoubted && identifier.mismatch(probeId, driver) === undefined;
  }

  private sharedSample({ isTimed, driver }: SampleRequest, conditions: Conditions): Sample | undefined {
    const { latest } = this;
    if (!isTimed || !latest) return undefined;
    const isAlike = isDeepStrictEqual([latest.driver.variant, latest.sample.conditions], [driver.variant, conditions]);
    return isAlike ? latest.sample : undefined;
  }

  private async measure(endpoint: Endpoint, { driver }: SampleRequest, conditions: Conditions): Promise<Sample> {
    const { memory } = this.parts;
    if (driver.setUp) await driver.setUp(endpoint, memory, false);
    const askedAt = now();
    const measurement = await driver.sample(endpoint, conditions.values, memory);
    return { measurement, conditions, askedAt, serial: memory.identity.serial };
  }

  /** False if the probe was swapped or lost meanwhile. Rejects if another device may have answered. */
  private async confirmSource(
    endpoint: Endpoint,
    { probeId, driver }: SampleRequest,
    { measurement }: Sample,
    wasIdentified: boolean,
  ): Promise<boolean> {
    const { identifier, lifecycle, swaps } = this.parts;
    // After the values, so that it also shows a swap during their wait in the queue.
    const needsSerial = identifier.canAsk && swaps.needsSerial(measurement, driver);
    if (needsSerial) await identifier.identify(endpoint, probeId, driver);
    await endpoint.confirmReplies();
    if (lifecycle.isRunning) swaps.accept(measurement, driver, wasIdentified || needsSerial);
    return lifecycle.isRunning;
  }

  private detectRestart(request: SampleRequest, sample: Sample): NotYet | undefined {
    const { starter, lifecycle } = this.parts;
    const warmup = request.warmup();
    const restartedAt = this.restarts.restartBefore(sample, request.driver, warmup, lifecycle.startedAt);
    starter.noteSample(sample.measurement);
    if (restartedAt === undefined) return undefined;
    lifecycle.on('restart', Math.max(restartedAt, lifecycle.startedAt));
    return sample.askedAt < restartedAt + warmup ? { readyAt: restartedAt + warmup } : undefined;
  }

  private takeTurn<T>(request: SampleRequest, work: (endpoint: Endpoint) => Promise<T>): Promise<T> {
    const unlessPaused = (endpoint: Endpoint): Promise<T> => {
      if (request.isTimed && this.isPaused) throw new WqError('CANCELLED', 'the probe was stopped.');
      return work(endpoint);
    };
    return this.parts.turns.forSample(request, unlessPaused, this.noteFailure);
  }

  private readonly noteFailure = (error: unknown): void => {
    this.latest = undefined;
    // Another kind of probe would refuse this one's requests.
    if (hasCode(error, 'EXCEPTION')) this.parts.swaps.isDoubted = true;
  };
}
