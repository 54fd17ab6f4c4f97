import type { CalibrationSpec } from '../devices/device';
import type { Flag, Measurement, Values } from '../devices/measurement';
import { type ErrorData, WqError } from '../../common/errors';
import { rescale, significant } from '../../common/numbers';
import { now, sleepUntil } from '../../common/time';
import type { PassingBand, SettlingSnapshot } from './snapshot';
import { BANDS_OF_SCATTER, Stability, type Verdict } from './stability';
import { CELSIUS, type Observation, type Standard } from './standard';

/** Where a calibration or a check gets its samples. */
export interface SampleSource {
  /** Milliseconds between new values. */
  readonly sampleGap: number;
  /** As the node would report it, correction included. */
  sample(signal: AbortSignal): Promise<Measurement>;
  progress(text: string): void;
}

export interface SettlingRules {
  /** Milliseconds. */
  stableFor: number;
  timeout: number;
  /** In the standard's unit, in place of the default. */
  band?: number;
}

export interface Settled {
  observation: Observation;
  /** How many of the standard's unit made one of the probe's own. */
  scale: number;
}

/** Catch nodes get `details`. Our own code reads the same from `data`. */
export class UnstableError extends WqError {
  constructor(
    detail: string,
    readonly details: PassingBand,
    data?: ErrorData,
  ) {
    super('UNSTABLE', detail, { ...details, ...data });
  }

  override at(place: string): WqError {
    const { detail, data } = super.at(place);
    return new UnstableError(detail, this.details, data);
  }
}

const SHORTEST_PERIOD = 50;
const LONGEST_SERIES = 600;

/** With any of these a value may be steady, and yet not be the standard's. */
const UNUSABLE: readonly Flag[] = ['wiping', 'line-conflict', 'inconsistent', 'stuck', 'probe-fault', 'wiper-fault'];

/** The wait for a stable reading in one standard. */
export class Settling {
  private readonly begunAt = now();
  private readonly window: number;
  private readonly period: number;
  private readonly stability: Stability;
  /** The band that each full window would have needed, in the standard's unit. */
  private readonly neededBands: number[] = [];
  private series: SettlingSnapshot['series'] = [];
  private deadline?: number;
  private flags: Flag[] = [];
  private verdict?: Verdict;
  private reference: number;
  private scale = 1;

  constructor(
    private readonly source: SampleSource,
    private readonly calibration: CalibrationSpec,
    readonly standard: Standard,
    private readonly rules: SettlingRules,
  ) {
    // A probe repeats its value between refreshes, so a shorter window could prove nothing.
    this.window = Math.max(rules.stableFor, 2 * source.sampleGap);
    this.period = Math.max(Math.min(source.sampleGap || Infinity, this.window / 4), SHORTEST_PERIOD);
    this.stability = new Stability(this.window);
    this.reference = standard.nominal;
  }

  async run(signal: AbortSignal): Promise<Settled> {
    for (;;) {
      const measurement = await this.source.sample(signal);
      const time = now();
      // The warm-up does not count towards the timeout.
      this.deadline ??= time + Math.max(this.rules.timeout, this.window + this.period);
      if (measurement.flags.has('scale-mismatch')) {
        throw new WqError('BAD_CONFIG', 'the probe reports percent. Set scale to percent before calibrating.');
      }
      const value = this.judge(time, measurement);
      this.keep(time, value);
      if (this.verdict?.isStable) return this.settled(this.verdict, measurement.values);
      if (time >= this.deadline) throw this.unstable();
      this.source.progress(
        value === undefined ? `bad reading (${this.flags.join(', ')})` : `${this.show(value)}, ${this.describeTrend()}`,
      );
      await sleepUntil(time + this.period, signal);
    }
  }

  /** The latest value that could be used, in the probe's own unit. */
  get latest(): Observation | undefined {
    return this.verdict && { reference: this.reference / this.scale, measured: this.verdict.value, remarks: {} };
  }

  /** Whether a new sample shows that the probe is still where it gave `observation`. */
  async isStillAt({ measured }: Observation, signal: AbortSignal): Promise<boolean> {
    const value = this.judge(now(), await this.source.sample(signal));
    return value !== undefined && Math.abs(value - measured) <= BANDS_OF_SCATTER * (this.verdict?.width ?? 0);
  }

  snapshot(): SettlingSnapshot {
    const { standard, verdict, scale, deadline, trend } = this;
    return {
      unit: standard.unit,
      reference: this.reference,
      buffer: standard.buffer,
      series: [...this.series],
      trend,
      flags: [...this.flags],
      centre: verdict && significant(verdict.value * scale),
      band: verdict && significant(verdict.width * scale),
      steadyFor: verdict && trend === 'steady' ? Math.round(Math.min(verdict.span, this.window)) : 0,
      stableFor: this.window,
      timeLeft: deadline && Math.max(0, Math.round(deadline - now())),
    };
  }

  private get trend(): SettlingSnapshot['trend'] {
    if (!this.verdict) return this.deadline === undefined ? 'warming-up' : 'unusable';
    const { drift, allowedDrift, width, neededWidth } = this.verdict;
    if (Math.abs(drift) > allowedDrift) return drift > 0 ? 'rising' : 'falling';
    return neededWidth > width ? 'noisy' : 'steady';
  }

  /** Returns the value in the probe's own unit, if it can be used. */
  private judge(time: number, { values, flags, hasFailed }: Measurement): number | undefined {
    const { calibration, standard, rules } = this;
    const value = values[calibration.quantity] / calibration.scale;
    this.flags = [...flags];
    // One sensor of a sonde may have nothing to measure, as its conductivity cell in the air that calibrates oxygen.
    const isBad = hasFailed && !(flags.size === 1 && flags.has('no-signal'));
    if (isBad || !Number.isFinite(value) || UNUSABLE.some((flag) => flags.has(flag))) {
      this.stability.reset();
      return (this.verdict = undefined);
    }
    this.reference = standard.referenceAt(values);
    this.scale = standard.scaleAt(values);
    const band = rules.band === undefined ? calibration.band : { absolute: rules.band / this.scale, relative: 0 };
    this.verdict = this.stability.add(time, value, band);
    if (this.verdict.span >= this.window) this.neededBands.push(this.verdict.neededWidth * this.scale);
    return value;
  }

  private keep(time: number, value: number | undefined): void {
    const { series } = this;
    // The older half is thinned, so that the part which is being judged stays whole.
    if (series.length >= LONGEST_SERIES) this.series = series.filter((_, at) => at % 2 === 0 || at > series.length / 2);
    const shown = value === undefined ? null : significant(value * this.scale);
    this.series.push({ time: Math.round(time - this.begunAt), value: shown });
  }

  private settled({ value }: Verdict, { [CELSIUS]: temperature }: Values): Settled {
    const { standard, rules, scale } = this;
    const remarks = {
      ...(temperature !== undefined && { temperature: Number(temperature.toFixed(2)) }),
      ...(standard.buffer && { buffer: standard.buffer }),
      ...(standard.isOtherQuantity && { given: `${standard.nominal} ${standard.unit}` }),
      ...(rules.band && { band: `${rules.band} ${standard.unit}` }),
    };
    return { observation: { reference: rescale(this.reference, 1 / scale), measured: value, remarks }, scale };
  }

  private unstable(): UnstableError {
    const { verdict, rules, standard } = this;
    const failure = `the reading did not settle in ${rules.timeout / 1000} s`;
    const advice = "Look for bubbles, and let the standard reach the probe's temperature.";
    if (!verdict) return new UnstableError(`${failure}: the reading is bad (${this.flags.join(', ')}). ${advice}`, {});
    const seen =
      `at ${this.show(verdict.value)} it showed a drift of ${this.show(verdict.drift)} in ${Math.round(verdict.span / 1000)} s ` +
      `(${this.show(verdict.allowedDrift)} is allowed) and noise of ${this.show(verdict.noise)}`;
    const band = this.passingBand();
    if (band === undefined) {
      return new UnstableError(`${failure}: bad readings kept breaking it off, and ${seen}. ${advice}`, {});
    }
    const { unit } = standard;
    const wider = `With band: ${band} (${unit}) it would have passed, and the result would be that much less certain.`;
    return new UnstableError(`${failure}: ${seen}. ${advice} ${wider}`, { band, unit });
  }

  /** Wide enough for half of the windows, so that a second attempt does not hang on the one lucky moment. */
  private passingBand(): number | undefined {
    const median = this.neededBands.toSorted((a, b) => a - b).at(Math.floor(this.neededBands.length / 2));
    if (!median) return undefined;
    const step = 10 ** (Math.floor(Math.log10(median)) - 1);
    return significant((Math.floor(median / step) + 1) * step, 2);
  }

  private describeTrend(): string {
    const { trend, verdict, window } = this;
    if (trend !== 'steady') return trend === 'noisy' ? trend : `still ${trend}`;
    return `stable ${Math.floor((verdict?.span ?? 0) / 1000)}/${Math.ceil(window / 1000)} s`;
  }

  private show(value: number): string {
    return `${significant(value * this.scale, 4)} ${this.standard.unit}`;
  }
}
