import type { Compensation, GainAndOffset, Profile } from '../devices/device';
import { Findings, type Flag, type Values } from '../devices/findings';
import { mean, significant } from '../support/numbers';

export interface SensorDescription {
  type: string;
  address: number;
  serial?: string;
  simulated: boolean;
  correction?: GainAndOffset;
}

export interface Reading {
  topic: string;
  payload: Record<string, number>;
  units: Record<string, string>;
  quality: 'good' | 'uncertain' | 'bad';
  flags: Flag[];
  timestamp: number;
  sensor: SensorDescription;
}

function rounded(values: Values): Values {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, value && significant(value)]));
}

/** Applies the host's correction to one sample, and then judges its values against what water can be. */
export function assess(
  sample: Findings,
  profile: Profile,
  compensation: Compensation,
  correction?: GainAndOffset,
): Findings {
  const findings = new Findings();
  findings.hasFailed = sample.hasFailed;
  for (const flag of sample.flags) findings.doubt(flag);
  const corrected = correction && rounded(correct(sample.values, profile, compensation, correction));

  for (const [name, value] of Object.entries({ ...sample.values, ...corrected })) {
    const limits = name in profile.limits ? profile.limits[name] : undefined;
    if (value !== undefined && limits && isOutside(value, limits.usual)) findings.doubt('out-of-range');
    if (value !== undefined && limits && isOutside(value, limits.possible)) findings.fail('out-of-range');
    else findings.add({ [name]: value });
  }
  return findings;
}

function isOutside(value: number, [min, max]: readonly [number, number]): boolean {
  return Number.isFinite(value) && (value < min || value > max);
}

function correct(values: Values, profile: Profile, compensation: Compensation, correction: GainAndOffset): Values {
  if (profile.correct) return profile.correct(values, correction, compensation);
  const { quantity } = profile.calibration;
  const value = values[quantity];
  return value === undefined ? {} : { [quantity]: correction.k * value + correction.b };
}

/** Bad samples are left out of the mean while there are others, and leave their flags as a doubt. */
export function average(samples: readonly Findings[]): Findings {
  if (samples.length === 1) return samples[0];
  const usable = samples.filter(({ hasFailed }) => !hasFailed);
  const counted = usable.length > 0 ? usable : samples;
  const findings = new Findings();
  findings.hasFailed = usable.length === 0;
  for (const sample of samples) for (const flag of sample.flags) findings.doubt(flag);
  for (const name of Object.keys(counted[0].values)) {
    if (!counted.every(({ values }) => name in values)) continue;
    const values = counted.map((sample) => sample.values[name]);
    findings.add({ [name]: values.every((value) => value === values[0]) ? values[0] : significant(mean(values)) });
  }
  return findings;
}

export function toReading(
  findings: Findings,
  profile: Profile,
  compensation: Compensation,
  topic: string,
  sensor: SensorDescription,
): Reading {
  if (profile.derive) findings.add(rounded(profile.derive(findings.values, compensation)));
  const units: Record<string, string> = {};
  for (const name in findings.values) units[name] = profile.units[name];
  return {
    topic,
    payload: findings.values,
    units,
    quality: findings.hasFailed ? 'bad' : findings.flags.size > 0 ? 'uncertain' : 'good',
    flags: [...findings.flags],
    timestamp: Date.now(),
    sensor,
  };
}
