import type { Compensation, CompensationName } from '../devices/device';
import type { Flag } from '../devices/measurement';
import { type Fields, isBlank } from '../support/fields';
import { now } from '../support/time';
import { STANDARD_PRESSURE } from '../water/oxygen';

const RANGES = {
  pressure: { min: 500, max: 1200, unit: 'hPa' },
  salinity: { min: 0, max: 70, unit: 'PSU' },
  temperature: { min: -10, max: 100, unit: '°C' },
};

const OTHER_PRESSURE_UNITS = { kPa: 10, Pa: 0.01, bar: 1000, inHg: 33.8639 };

export function readCompensationValue(fields: Fields, name: CompensationName, given: unknown): number {
  const value = fields.toNumber(name, given);
  const { min, max, unit } = RANGES[name];
  const fits = (candidate: number): boolean => candidate >= min && candidate <= max;
  if (fits(value)) return value;
  const likely = name === 'pressure' && Object.entries(OTHER_PRESSURE_UNITS).find(([, factor]) => fits(value * factor));
  const hint = likely ? ` That looks like ${likely[0]}: multiply it by ${likely[1]}.` : '';
  return fields.refuse(`${name} must be from ${min} to ${max} ${unit}, not ${value}.${hint}`);
}

/** Where one value comes from. */
export interface Source {
  /** A number in the settings. */
  fixed?: number;
  /** Whether a value must come from outside before readings are good. */
  isExpected: boolean;
  /** Milliseconds until a kept value is stale. */
  maxAge: number;
  /** The value in flow or global context. */
  fetch?(): Promise<number | undefined>;
}

export interface Conditions {
  values: Compensation;
  flags: Flag[];
}

/** The pressure, salinity and temperature that one node works with. The value that came last is used. */
export class Compensator {
  private readonly kept = new Map<CompensationName, { value: number; at: number }>();
  private readonly fetched = new Map<CompensationName, number | undefined>();

  constructor(private readonly sources: ReadonlyMap<CompensationName, Source>) {}

  /** Keeps all of the values, or, if one is refused, none. */
  keep(fields: Fields, given: Partial<Record<CompensationName, unknown>>): void {
    const names = [...this.sources.keys()].filter((name) => !isBlank(given[name]));
    const values = names.map((name) => readCompensationValue(fields, name, given[name]));
    names.forEach((name, index) => this.kept.set(name, { value: values[index], at: now() }));
  }

  async current(): Promise<Conditions> {
    const values: Compensation = { pressure: STANDARD_PRESSURE, salinity: 0 };
    const flags: Flag[] = [];
    for (const [name, source] of this.sources) {
      const fetched = await source.fetch?.();
      if (this.fetched.has(name) && fetched !== this.fetched.get(name)) this.kept.delete(name);
      this.fetched.set(name, fetched);

      const kept = this.kept.get(name);
      const value = kept?.value ?? fetched ?? source.fixed;
      if (value !== undefined) values[name] = value;
      else if (source.isExpected) flags.push('compensation-missing');
      if (kept && now() - kept.at > source.maxAge) flags.push('compensation-stale');
    }
    return { values, flags };
  }
}
