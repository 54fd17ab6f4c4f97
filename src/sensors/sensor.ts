import type { SampleSource } from '../calibration/settle';
import type { Device, GainAndOffset, Driver } from '../devices/device';
import type { Measurement } from '../devices/measurement';
import { asError, hasCode, type WqError } from '../support/errors';
import { Lifetime, now, sleepUntil } from '../support/time';
import type { Compensator } from './compensation';
import type { Probe, ProbeUser } from './probe';
import { assess, average, type Reading, type SensorDescription, toReading } from './reading';
import type { SampleRequest, Sample } from './sampler';
import { Schedule } from './schedule';
import type { SensorSettings } from './settings';
import type { Bus } from './bus';

export interface SensorListener {
  /** A timed reading. */
  reading(reading: Reading): void;
  /** What went wrong outside any command. It may be told again and again. */
  trouble(error: Error): void;
  warmingUp(until: number): void;
  /** How a calibration or a check is getting on. */
  progress(text: string): void;
  connected(): void;
  /** See the probe for what. */
  changed(): void;
}

/** One node's use of a probe: its readings, timed or on demand. */
export class Sensor implements ProbeUser {
  /** The bus changes this when another probe moves to the address. */
  probe: Probe;
  private readonly lifetime = new Lifetime();
  private readonly schedule?: Schedule;
  private hasBegun = false;

  constructor(
    readonly bus: Bus,
    readonly device: Device,
    readonly settings: SensorSettings,
    readonly compensator: Compensator,
    private readonly listener: SensorListener,
  ) {
    this.probe = bus.attach(this);
    if (settings.interval === 0) return;
    this.schedule = new Schedule(settings.interval, {
      run: () => this.readOnSchedule(),
      retryAt: () => {
        const { nextAttemptAt } = bus.master.health(this.probe.address);
        return nextAttemptAt > now() ? nextAttemptAt : undefined;
      },
      overran: () => bus.noteOverrun(),
    });
  }

  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  /** Begins the timed readings or, if there are none, the warm-up. */
  begin(): void {
    this.hasBegun = true;
    this.settings.driver.begin?.(this.probe.stored.flags);
    this.probe.sampler.setPaused(false);
    if (this.schedule) this.schedule.start();
    else void this.standBy();
  }

  read(): Promise<Reading> {
    return this.probe.sampler.whileAwake(this.signal, () => this.takeReading(false));
  }

  sampleSource(driver: Driver, title: string): SampleSource {
    return {
      sampleGap: this.settings.sampleGap,
      sample: async (signal) => {
        const request = { ...this.request(false), driver, signal, isRoutine: false };
        return this.assess(await this.probe.sampler.sample(request), driver);
      },
      progress: (text) => this.listener.progress(`${title}: ${text}`),
    };
  }

  describe(): SensorDescription {
    const { address, serial } = this.probe;
    return { type: this.device.type, address, ...(serial && { serial }), simulated: this.bus.isSimulated };
  }

  probeChanged(): void {
    if (!this.hasBegun || this.signal.aborted) return;
    if (this.probe.sampler.isPaused) this.schedule?.stop();
    else this.schedule?.start();
    this.schedule?.catchUp();
    this.listener.changed();
  }

  busChanged(error: WqError | undefined): void {
    if (!this.hasBegun || this.signal.aborted) return;
    if (error) return this.listener.trouble(error);
    this.listener.connected();
    if (this.schedule) this.schedule.catchUp();
    else void this.standBy();
  }

  close(): Promise<void> {
    this.schedule?.stop();
    this.lifetime.end('the node was closed by a deploy or a shutdown.');
    return this.bus.detach(this);
  }

  private async standBy(): Promise<void> {
    try {
      const { error } = this.bus.master;
      if (error) throw error;
      this.listener.warmingUp(await this.probe.sampler.warmUp(this.request(true)));
    } catch (error) {
      this.report(error);
    }
  }

  private async readOnSchedule(): Promise<boolean> {
    try {
      const reading = await this.takeReading(true);
      if (!this.probe.sampler.isPaused) this.listener.reading(reading);
      return true;
    } catch (error) {
      this.report(error);
      return false;
    }
  }

  private report(error: unknown): void {
    if (!hasCode(error, 'CANCELLED') && !this.signal.aborted) this.listener.trouble(asError(error));
  }

  private async takeReading(isTimed: boolean): Promise<Reading> {
    const { driver, samples: wanted, sampleGap, topic } = this.settings;
    const request = this.request(isTimed);
    let sample = await this.probe.sampler.sample(request);
    let series = [sample];
    while (series.length < wanted && !sample.measurement.breaksSeries) {
      await sleepUntil(sample.askedAt + sampleGap, this.signal);
      const { serial } = this.probe;
      sample = await this.probe.sampler.sample(request);
      series = sample.measurement.breaksSeries || serial !== this.probe.serial ? [sample] : [...series, sample];
    }
    this.signal.throwIfAborted();

    const measurement = average(series.map((each) => this.assess(each, driver)));
    for (const flag of [...sample.conditions.flags, ...this.probe.stored.flagsSince(series[0].askedAt)])
      measurement.doubt(flag);
    const correction = this.correction(driver);
    return toReading(measurement, driver, sample.conditions.values, topic, {
      ...this.describe(),
      ...(correction && { correction }),
    });
  }

  private assess({ measurement, conditions }: Sample, driver: Driver): Measurement {
    return assess(measurement, driver, conditions.values, this.correction(driver));
  }

  private correction({ calibration }: Driver): GainAndOffset | undefined {
    return this.probe.calibrator.correctionFor(calibration);
  }

  private request(isTimed: boolean): SampleRequest {
    const { driver, probeId, warmup } = this.settings;
    return {
      driver,
      probeId,
      warmup,
      isTimed,
      isRoutine: true,
      signal: this.signal,
      conditions: () => this.compensator.current(),
      warmingUp: (until) => this.listener.warmingUp(until),
    };
  }
}
