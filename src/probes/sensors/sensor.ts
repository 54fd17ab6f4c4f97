import { withSiblings } from '../calibration/request';
import type { SampleSource } from '../calibration/settle';
import type { CalibrationSpec, Device, Driver } from '../devices/device';
import type { Measurement } from '../devices/measurement';
import { asError, hasCode, type WqError } from '../../common/errors';
import { Lifetime, now, sleepUntil } from '../../common/time';
import type { Bus, BusSensor } from './bus';
import type { Compensator } from './compensation';
import type { Probe } from './probe';
import {
  assess,
  average,
  type HostCorrection,
  isInService,
  type Reading,
  type SensorDescription,
  toReading,
} from './reading';
import type { Sample, SampleRequest } from './sample';
import { Schedule } from './schedule';
import type { SensorSettings } from './settings';
import { SpikeDetector } from './spike-detector';
import { StuckWatch } from './stuck-watch';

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
export class Sensor implements BusSensor {
  /** The bus changes this when another probe moves to the address. */
  probe: Probe;
  /** The latest reading that shows the water in which the probe normally is. Flows get only copies of it. */
  lastInService?: Reading;
  private readonly lifetime = new Lifetime();
  private readonly schedule?: Schedule;
  private readonly stuck: StuckWatch;
  private readonly spikes?: SpikeDetector;
  private readonly drivers: readonly Driver[];
  private readonly calibrations: readonly CalibrationSpec[];
  private readonly timedRequest: SampleRequest;
  private hasBegun = false;

  constructor(
    readonly bus: Bus,
    readonly device: Device,
    readonly settings: SensorSettings,
    readonly compensator: Compensator,
    private readonly listener: SensorListener,
  ) {
    this.stuck = new StuckWatch(settings.stuckAfter);
    if (settings.spikes) this.spikes = new SpikeDetector(settings.driver.units);
    this.drivers = withSiblings(settings.driver);
    this.calibrations = this.drivers.map(({ calibration }) => calibration);
    this.timedRequest = this.request(true);
    this.probe = bus.attach(this);
    if (!bus.isSimulated) this.stuck.takeOver(this.stuckKey);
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

  /** The same after a deploy, for any node that reads this probe in this way. */
  private get stuckKey(): string {
    return `${this.probe.place} ${JSON.stringify(this.settings.driver.variant)}`;
  }

  /** Begins the timed readings or, if there are none, the warm-up. */
  begin(): void {
    this.hasBegun = true;
    this.settings.driver.begin?.(this.probe.memory);
    this.probe.sampler.setPaused(false);
    if (this.schedule) this.schedule.start();
    else void this.standBy();
  }

  read(): Promise<Reading> {
    return this.probe.sampler.whileAwake(this.signal, () => this.takeReading(false));
  }

  start(): Promise<void> {
    return this.probe.sampler.start(this.request(false));
  }

  sampleSource(driver: Driver, title: string): SampleSource {
    return {
      sampleGap: this.settings.sampleGap,
      sample: async (signal) => {
        const request = { ...this.request(false), driver, signal, isRoutine: false };
        const sample = await this.probe.sampler.sample(request);
        const measurement = assess(
          sample.measurement,
          driver,
          sample.conditions.values,
          this.corrections(withSiblings(driver)),
        );
        return this.addDoubts(measurement, sample, sample.askedAt);
      },
      progress: (text) => this.listener.progress(`${title}: ${text}`),
    };
  }

  describe(): SensorDescription {
    const { address, serial } = this.probe;
    const { type, model } = this.device;
    return { type, ...(model && { model }), address, ...(serial && { serial }), simulated: this.bus.isSimulated };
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
    if (!this.bus.isSimulated) this.stuck.handOver(this.stuckKey);
    this.lifetime.end('the node was closed by a deploy or a shutdown.');
    return this.bus.detach(this);
  }

  private async standBy(): Promise<void> {
    try {
      const { error } = this.bus.master;
      if (error) throw error;
      this.listener.warmingUp(await this.probe.sampler.warmUp(this.timedRequest));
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
    const { driver, topic, calibrationInterval } = this.settings;
    const series = await this.takeSeries(isTimed ? this.timedRequest : this.request(false));
    const { values: compensation } = series[series.length - 1].conditions;
    const corrections = this.corrections(this.drivers);
    const corrected = series.map(({ measurement, conditions }) =>
      assess(measurement, driver, conditions.values, corrections),
    );
    const measurement = this.flag(average(corrected, this.settings.average), series);
    const source = { topic, sensor: this.describeWith(corrections), busId: this.bus.id };
    const reading = toReading(measurement, driver, compensation, source);
    if (this.device.compensations.length > 0) reading.compensation = compensation;
    if (measurement.flags.has('held')) this.describeHold(reading.sensor);
    if (calibrationInterval !== undefined) await this.describeDueDate(reading.sensor, calibrationInterval);
    if (isInService(reading)) this.lastInService = reading;
    return reading;
  }

  /** The samples of one reading. The series begins again after a restart or a swap of the probe. */
  private async takeSeries(request: SampleRequest): Promise<Sample[]> {
    const { samples: wanted, sampleGap } = this.settings;
    let sample = await this.probe.sampler.sample(request);
    let series = [sample];
    while (series.length < wanted && !sample.measurement.breaksSeries) {
      await sleepUntil(sample.askedAt + sampleGap, this.signal);
      sample = await this.probe.sampler.sample(request);
      series = sample.measurement.breaksSeries || sample.serial !== series[0].serial ? [sample] : [...series, sample];
    }
    this.signal.throwIfAborted();
    return series;
  }

  /** Adds the flags that the values themselves do not show. */
  private flag(measurement: Measurement, series: readonly Sample[]): Measurement {
    const since = series[0].askedAt;
    const latest = series[series.length - 1];
    for (const flag of latest.conditions.flags) measurement.doubt(flag);
    for (const flag of this.probe.stored.flagsSince(since, this.calibrations)) measurement.doubt(flag);
    this.stuck.add(series.map((each) => each.measurement));
    this.addDoubts(measurement, latest, since);
    const isSpike = measurement.flags.size === 0 && this.spikes?.check(measurement.values);
    return isSpike ? measurement.doubt('spike') : measurement;
  }

  /** Those that make a sample unfit for a calibration too. */
  private addDoubts(measurement: Measurement, latest: Sample, since: number): Measurement {
    if (this.probe.wipes.wasUnderWaySince(since)) measurement.doubt('wiping');
    return this.stuck.isStuckAt(latest.measurement) ? measurement.doubt('stuck') : measurement;
  }

  private corrections(drivers: readonly Driver[]): HostCorrection[] {
    const corrections: HostCorrection[] = [];
    for (const driver of drivers) {
      const correction = this.probe.calibrator.correctionFor(driver.calibration);
      if (correction) corrections.push({ driver, correction });
    }
    return corrections;
  }

  private describeWith(corrections: readonly HostCorrection[]): SensorDescription {
    const { driver: own } = this.settings;
    const sensor = this.describe();
    for (const { driver, correction } of corrections) {
      if (driver === own) sensor.correction = correction;
      else (sensor.otherCorrections ??= {})[driver.calibration.quantity] = correction;
    }
    return sensor;
  }

  /** After a start, a long history takes a moment to search. The values are corrected before that wait. */
  private async describeDueDate(sensor: SensorDescription, interval: number): Promise<void> {
    const { calibrator } = this.probe;
    const { calibration } = this.settings.driver;
    await calibrator.log.calibratedAt(calibration.quantity).current();
    this.signal.throwIfAborted();
    Object.assign(sensor, calibrator.dueStatus(calibration, interval));
  }

  private describeHold(sensor: SensorDescription): void {
    const { hold } = this.probe.stored;
    if (hold) sensor.heldSince = hold.since;
    if (hold?.by !== undefined) sensor.heldBy = hold.by;
  }

  /** A node that keeps the default gets the warm-up of the very kind that it has found. */
  private warmup(): number {
    const { device, settings } = this;
    const own = settings.warmup === 1000 * device.warmup ? device.warmupOf?.(this.probe.memory.identity) : undefined;
    return own === undefined ? settings.warmup : 1000 * own;
  }

  private request(isTimed: boolean): SampleRequest {
    const { driver, probeId } = this.settings;
    return {
      driver,
      probeId,
      warmup: () => this.warmup(),
      isTimed,
      isRoutine: true,
      signal: this.signal,
      conditions: () => this.compensator.current(this.signal),
      warmingUp: (until) => {
        if (isTimed) this.schedule?.delayedUntil(until);
        this.listener.warmingUp(until);
      },
    };
  }
}
