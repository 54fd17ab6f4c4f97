import type { Device, ProbeMemory } from '../devices/device';
import type { Measurement } from '../devices/measurement';
import type { Endpoint } from '../../line/master/endpoint';
import { hasCode, WqError } from '../../common/errors';
import { now } from '../../common/time';
import type { Identifier } from './identifier';
import type { Lifecycle } from './lifecycle';
import type { SampleRequest } from './sample';

const START_AGAIN_AFTER = 60_000;

/** Starts and stops a probe, and decides when its warm-up begins: never before it has answered. */
export class Starter {
  /** Why the latest start was not confirmed, until the probe is seen to measure. */
  private startFailure?: WqError;
  /** Nothing has come from the probe since its start, so it may still be without power. */
  private isUnheard = false;

  constructor(
    private readonly device: Device,
    private readonly lifecycle: Lifecycle,
    private readonly memory: ProbeMemory,
    private readonly identifier: Identifier,
  ) {}

  /** Identifies the probe, and starts it unless it is running. */
  async ensureRunning(endpoint: Endpoint, request: SampleRequest): Promise<void> {
    const { lifecycle } = this;
    const askedAt = now();
    await this.identifier.identify(endpoint, request.probeId, request.driver);
    if (!lifecycle.isRunning) await this.launch(endpoint, request, askedAt, lifecycle.state === 'stopped');
  }

  /** The `start` command, which also starts a running probe again. */
  async start(endpoint: Endpoint, request: SampleRequest): Promise<void> {
    const askedAt = now();
    await this.identifier.identify(endpoint, request.probeId);
    if (this.device.start) await this.launch(endpoint, request, askedAt, true);
  }

  async stop(endpoint: Endpoint, probeId?: string): Promise<void> {
    if (!this.device.stop) return;
    await this.identifier.identify(endpoint, probeId);
    // If the reply is lost, the probe may have stopped all the same.
    this.lifecycle.on('idle');
    await this.device.stop(endpoint);
    this.lifecycle.on('stop');
  }

  /** Whether this request has a warm-up that cannot begin yet. Without one, the sample itself is the first answer. */
  needsFirstAnswer(request: SampleRequest): boolean {
    return this.isUnheard && request.warmup() > 0;
  }

  /** Rejects if the probe is silent. */
  async getFirstAnswer(endpoint: Endpoint, { probeId, driver }: SampleRequest): Promise<void> {
    const askedAt = now();
    await this.identifier.identify(endpoint, probeId, driver);
    if (!endpoint.hasAnsweredSince(askedAt)) await this.device.info(endpoint, this.memory, driver);
    this.noteAnswer();
  }

  /** A sample shows that the probe has power, and whether it is measuring. */
  noteSample({ restart }: Measurement): void {
    const { lifecycle, startFailure } = this;
    this.noteAnswer();
    if (restart === 'needed') lifecycle.on('idle');
    if (!restart) this.startFailure = undefined;
    if (!restart || !startFailure) return;
    // It may have been stopped before the deploy. Its zeros look the same as those of a dry probe.
    this.memory.warnOnce(`if it is in water, ${notStarted(startFailure).detail}`);
    if (now() - lifecycle.startedAt >= START_AGAIN_AFTER) lifecycle.on('idle');
  }

  private noteAnswer(): void {
    if (this.isUnheard) this.lifecycle.on('restart');
    this.isUnheard = false;
  }

  /** Some probes, and many gateways, refuse or ignore a start. Most such probes measure anyway. */
  private async launch(
    endpoint: Endpoint,
    request: SampleRequest,
    since: number,
    mustBeSeenToWork: boolean,
  ): Promise<void> {
    const { device, memory } = this;
    this.startFailure = undefined;
    try {
      await device.start?.(endpoint);
      this.isUnheard = !endpoint.hasAnsweredSince(since);
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION')) throw error;
      const { restart } = mustBeSeenToWork
        ? await request.driver.sample(endpoint, (await request.conditions()).values, memory)
        : {};
      if (restart) throw notStarted(error);
      this.startFailure = error;
      this.isUnheard = !mustBeSeenToWork && error.code !== 'EXCEPTION';
    }
    this.lifecycle.on('start');
    await request.driver.setUp?.(endpoint, memory, true);
  }
}

function notStarted({ code, detail, data }: WqError): WqError {
  return new WqError(
    code,
    'the probe did not take its start, and gives no value. Some gateways refuse this command, because it has a ' +
      `quantity of 0 registers. Switch the probe off and on, and do not stop it again. ${detail}`,
    data,
  );
}
