import type { Compensation, GainAndOffset, Driver } from '../devices/device';
import { Measurement, type Flag, type Values } from '../devices/measurement';
import { mean, median, significant } from '../../common/numbers';

export interface SensorDescription {
  type: string;
  model?: string;
  address: number;
  serial?: string;
  simulated: boolean;
  /** What the host applied to the main quantity, and by name to any others. */
  correction?: GainAndOffset;
  otherCorrections?: Record<string, GainAndOffset>;
  /** Only in a held reading: since when, in ms since 1970, and by whom if that was given. */
  heldSince?: number;
  heldBy?: string;
  calibratedAt?: number;
  calibrationDue?: boolean;
  /** What the probe itself reports, in words. Only some probes do, and only while they have a warning or an error. */
  warnings?: string[];
}

export interface Reading {
  topic: string;
  payload: Record<string, number>;
  units: Record<string, string>;
  quality: 'good' | 'uncertain' | 'bad';
  flags: Flag[];
  timestamp: number;
  sensor: SensorDescription;
  /** With the address, it tells apart probes that have neither a name nor a serial number. */
  busId: string;
  /** What an oxygen reading was compensated with. */
  compensation?: Compensation;
}

export function copyOf(reading: Reading): Reading {
  const { payload, units, flags, sensor, compensation } = reading;
  const copy = { ...reading, payload: { ...payload }, units: { ...units }, flags: [...flags], sensor: { ...sensor } };
  if (compensation) copy.compensation = { ...compensation };
  if (sensor.warnings) copy.sensor.warnings = [...sensor.warnings];
  if (sensor.correction) copy.sensor.correction = { ...sensor.correction };
  if (sensor.otherCorrections) copy.sensor.otherCorrections = structuredClone(sensor.otherCorrections);
  return copy;
}

export function isInService({ quality, flags }: Reading): boolean {
  return quality !== 'bad' && !flags.some((flag) => flag === 'held' || flag === 'calibrating' || flag === 'wiping');
}

function rounded(values: Values): Values {
  for (const name in values) values[name] &&= significant(values[name]);
  return values;
}

/** A correction that the host keeps, with the driver of its quantity. */
export interface HostCorrection {
  driver: Driver;
  correction: GainAndOffset;
}

/** Applies the host's corrections to one sample, and then judges its values against what water can be. */
export function assess(
  sample: Measurement,
  driver: Driver,
  compensation: Compensation,
  corrections: readonly HostCorrection[],
): Measurement {
  const measurement = new Measurement();
  measurement.hasFailed = sample.hasFailed;
  measurement.warnings = sample.warnings;
  for (const flag of sample.flags) measurement.doubt(flag);
  const values: Values = { ...sample.values };
  for (const each of corrections) Object.assign(values, rounded(correct(sample.values, each, compensation)));

  for (const name in values) {
    const value = values[name];
    if (value === undefined) continue;
    const limits = Object.hasOwn(driver.limits, name) ? driver.limits[name] : undefined;
    if (limits && isOutside(value, limits.usual)) measurement.doubt('out-of-range');
    if (limits && isOutside(value, limits.possible)) measurement.fail('out-of-range');
    else measurement.set(name, value);
  }
  return measurement;
}

function isOutside(value: number, [min, max]: readonly [number, number]): boolean {
  return Number.isFinite(value) && (value < min || value > max);
}

function correct(values: Values, { driver, correction }: HostCorrection, compensation: Compensation): Values {
  if (driver.correct) return driver.correct(values, correction, compensation);
  const { quantity, scale } = driver.calibration;
  const value = values[quantity];
  return value === undefined ? {} : { [quantity]: correction.k * value + correction.b * scale };
}

/** Bad samples are left out of the average while there are others, and leave their flags as a doubt. */
export function average(samples: readonly Measurement[], kind: 'mean' | 'median'): Measurement {
  if (samples.length === 1) return samples[0];
  const middleOf = kind === 'median' ? median : mean;
  const usable = samples.filter(({ hasFailed }) => !hasFailed);
  const counted = usable.length > 0 ? usable : samples;
  const measurement = new Measurement();
  measurement.hasFailed = usable.length === 0;
  measurement.warnings = [...new Set(samples.flatMap(({ warnings }) => warnings))];
  for (const sample of samples) for (const flag of sample.flags) measurement.doubt(flag);
  for (const name of Object.keys(counted[0].values)) {
    if (!counted.every(({ values }) => name in values)) continue;
    const values = counted.map((sample) => sample.values[name]);
    measurement.add({
      [name]: values.every((value) => value === values[0]) ? values[0] : significant(middleOf(values)),
    });
  }
  return measurement;
}

export function toReading(
  measurement: Measurement,
  driver: Driver,
  compensation: Compensation,
  { topic, sensor, busId }: Pick<Reading, 'topic' | 'sensor' | 'busId'>,
): Reading {
  if (driver.derive) measurement.add(rounded(driver.derive(measurement.values, compensation, measurement.flags)));
  const units: Record<string, string> = {};
  for (const name in measurement.values) units[name] = driver.units[name];
  return {
    topic,
    payload: measurement.values,
    units,
    quality: measurement.hasFailed ? 'bad' : measurement.flags.size > 0 ? 'uncertain' : 'good',
    flags: [...measurement.flags],
    timestamp: Date.now(),
    sensor: measurement.warnings.length > 0 ? { ...sensor, warnings: [...measurement.warnings] } : sensor,
    busId,
  };
}
