import type { Limits } from './device';

export type Flag =
  | 'range-switching'
  | 'out-of-range'
  | 'not-a-number'
  | 'not-ready'
  | 'disturbed'
  | 'ambient-light'
  | 'cap-missing'
  | 'measurement-failed'
  | 'scale-mismatch'
  | 'compensation-missing'
  | 'compensation-stale'
  | 'no-signal'
  | 'calibrating'
  | 'held'
  | 'line-conflict'
  | 'stuck'
  | 'inconsistent'
  | 'correction-unclaimed'
  | 'wiping'
  | 'wiper-fault'
  | 'probe-fault';

export type Values = Partial<Record<string, number>>;

export const WATER_TEMPERATURE: Limits = { usual: [-10, 100], possible: [-50, 200] };
export const SATURATION: Limits = { usual: [0, 500], possible: [-100, 5000] };

/** Values, and all that is wrong with them. It holds finite numbers only. */
export class Measurement {
  readonly values: Record<string, number> = {};
  readonly flags = new Set<Flag>();
  hasFailed = false;
  /** The probe may have restarted by itself, or it needs to be started. */
  restart?: 'suspected' | 'needed';
  /** The samples before this one cannot be averaged with it. */
  breaksSeries = false;

  add(values: Values): this {
    for (const [name, value] of Object.entries(values)) {
      if (value === undefined) continue;
      // Adding 0 turns the -0 of a dry probe into 0.
      if (Number.isFinite(value)) this.values[name] = value + 0;
      else this.fail('not-a-number');
    }
    return this;
  }

  doubt(flag: Flag): this {
    this.flags.add(flag);
    return this;
  }

  fail(flag: Flag): this {
    this.hasFailed = true;
    return this.doubt(flag);
  }

  restarted(restart: 'suspected' | 'needed'): this {
    this.restart = restart;
    this.breaksSeries = true;
    return this;
  }
}
