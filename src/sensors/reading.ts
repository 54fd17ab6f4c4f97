import type { Compensation, GainAndOffset, Driver } from '../devices/device';
import { Measurement, type Flag, type Values } from '../devices/measurement';
import { mean, significant } from '../support/numbers';

export interface SensorDescription {
  type: string;
  model?: string;
  address: number;
  serial?: string;
  simulated: boolean;
  correction?: GainAndOffset;
  calibratedAt?: number;
  calibrationDue?: boolean;
}

export interface Reading {
  topic: string;
  payload: Record<string, number>;
  units: Record<string, string>;
  quality: 'good' | 'uncertain' | 'bad';
  flags: Flag[];
  timestamp: number;
  sensor: SensorDescription;
  /** What an oxygen reading was compensated with. */
  compensation?: Compensation;
}

export function copyOf(reading: Reading): Reading {
  const { payload, units, flags, sensor } = reading;
  return { ...reading, payload: { ...payload }, units: { ...units }, flags: [...flags], sensor: { ...sensor } };
}

function rounded(values: Values): Values {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, value && significant(value)]));
}

/** Applies the host's correction to one sample, and then judges its values against what water can be. */
export function assess(
  sample: Measurement,
  driver: Driver,
  compensation: Compensation,
  correction?: GainAndOffset,
): Measurement {
  const measurement = new Measurement();
  measurement.hasFailed = sample.hasFailed;
  for (const flag of sample.flags) measurement.doubt(flag);
  const corrected = correction && rounded(correct(sample.values, driver, compensation, correction));

  for (const [name, value] of Object.entries({ ...sample.values, ...corrected })) {
    const limits = name in driver.limits ? driver.limits[name] : undefined;
    if (value !== undefined && limits && isOutside(value, limits.usual)) measurement.doubt('out-of-range');
    if (value !== undefined && limits && isOutside(value, limits.possible)) measurement.fail('out-of-range');
    else measurement.add({ [name]: value });
  }
  return measurement;
}

function isOutside(value: number, [min, max]: readonly [number, number]): boolean {
  return Number.isFinite(value) && (value < min || value > max);
}

function correct(values: Values, driver: Driver, compensation: Compensation, correction: GainAndOffset): Values {
  if (driver.correct) return driver.correct(values, correction, compensation);
  const { quantity } = driver.calibration;
  const value = values[quantity];
  return value === undefined ? {} : { [quantity]: correction.k * value + correction.b };
}

/** Bad samples are left out of the mean while there are others, and leave their flags as a doubt. */
export function average(samples: readonly Measurement[]): Measurement {
  if (samples.length === 1) return samples[0];
  const usable = samples.filter(({ hasFailed }) => !hasFailed);
  const counted = usable.length > 0 ? usable : samples;
  const measurement = new Measurement();
  measurement.hasFailed = usable.length === 0;
  for (const sample of samples) for (const flag of sample.flags) measurement.doubt(flag);
  for (const name of Object.keys(counted[0].values)) {
    if (!counted.every(({ values }) => name in values)) continue;
    const values = counted.map((sample) => sample.values[name]);
    measurement.add({ [name]: values.every((value) => value === values[0]) ? values[0] : significant(mean(values)) });
  }
  return measurement;
}

export function toReading(
  measurement: Measurement,
  driver: Driver,
  compensation: Compensation,
  topic: string,
  sensor: SensorDescription,
): Reading {
  if (driver.derive) measurement.add(rounded(driver.derive(measurement.values, compensation)));
  const units: Record<string, string> = {};
  for (const name in measurement.values) units[name] = driver.units[name];
  return {
    topic,
    payload: measurement.values,
    units,
    quality: measurement.hasFailed ? 'bad' : measurement.flags.size > 0 ? 'uncertain' : 'good',
    flags: [...measurement.flags],
    timestamp: Date.now(),
    sensor,
  };
}
