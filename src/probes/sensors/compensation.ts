import { COMPENSATIONS } from '../devices/common-settings';
import type { Compensation, CompensationName } from '../devices/device';
import type { Flag } from '../devices/measurement';
import { type Fields, isBlank } from '../../common/fields';
import { Lifetime, now, sleepUntil } from '../../common/time';
import { STANDARD_PRESSURE } from '../../common/water/oxygen';

const FETCH_DEADLINE = 2000;
const NO_ANSWER = Symbol('no answer');

const OTHER_PRESSURE_UNITS = { kPa: 10, Pa: 0.01, bar: 1000, inHg: 33.8639 };

export function readCompensationValue(fields: Fields, name: CompensationName, given: unknown): number {
  const value = fields.toNumber(name, given);
  const { min, max, unit } = COMPENSATIONS[name];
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
  /** The value in flow or global context, or that of another probe. */
  fetch?(): Promise<number | undefined>;
  /** Whether the value that was fetched last is out of date. */
  isStale?(): boolean;
}

type SourceValue = number | undefined | typeof NO_ANSWER;

export interface Conditions {
  values: Compensation;
  flags: Flag[];
}

/** The pressure, salinity and temperature that one node works with. The value that came last is used. */
export class Compensator {
  private readonly kept = new Map<CompensationName, { value: number; at: number }>();
  private readonly fetched = new Map<CompensationName, number | undefined>();
  private readonly isFetching: boolean;

  constructor(private readonly sources: ReadonlyMap<CompensationName, Source>) {
    this.isFetching = [...sources.values()].some((source) => 'fetch' in source);
  }

  /** Keeps all of the values, or, if one is refused, none. */
  keep(fields: Fields, given: Partial<Record<CompensationName, unknown>>): void {
    const names = [...this.sources.keys()].filter((name) => !isBlank(given[name]));
    const values = names.map((name) => readCompensationValue(fields, name, given[name]));
    names.forEach((name, index) => this.kept.set(name, { value: values[index], at: now() }));
  }

  async current(signal?: AbortSignal): Promise<Conditions> {
    const values: Compensation = { pressure: STANDARD_PRESSURE, salinity: 0 };
    const flags: Flag[] = [];
    const answers = this.isFetching ? await this.fetchAll(signal) : undefined;
    for (const [name, source] of this.sources) {
      const answer = answers?.get(name);
      // A context store that hangs leaves the value that it gave last.
      const fetched = answer === NO_ANSWER ? this.fetched.get(name) : answer;
      if (this.fetched.has(name) && fetched !== this.fetched.get(name)) this.kept.delete(name);
      if (answer !== NO_ANSWER) this.fetched.set(name, fetched);

      const kept = this.kept.get(name);
      const value = kept?.value ?? fetched ?? source.fixed;
      const isStale = answer === NO_ANSWER || (kept ? now() - kept.at > source.maxAge : source.isStale?.());
      if (value !== undefined) values[name] = value;
      if (value === undefined && source.isExpected) flags.push('compensation-missing');
      if (value !== undefined && isStale) flags.push('compensation-stale');
    }
    return { values, flags };
  }

  private async fetchAll(signal?: AbortSignal): Promise<Map<CompensationName, SourceValue>> {
    const wait = new Lifetime(signal);
    const deadline = sleepUntil(now() + FETCH_DEADLINE, wait.signal).then((): SourceValue => NO_ANSWER);
    try {
      const answers = [...this.sources].map(
        async ([name, source]) => [name, await Promise.race([source.fetch?.(), deadline])] as const,
      );
      return new Map(await Promise.all(answers));
    } finally {
      wait.end('the context store has answered.');
    }
  }
}
