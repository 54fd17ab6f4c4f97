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
  | 'compensation-ignored'
  | 'no-signal'
  | 'calibrating'
  | 'held'
  | 'line-conflict'
  | 'stuck'
  | 'inconsistent'
  | 'correction-unclaimed'
  | 'wiping'
  | 'wiper-fault'
  | 'probe-fault'
  | 'probe-warning'
  | 'wrong-unit'
  | 'spike';

export type Values = Partial<Record<string, number>>;

/** No probe resolves this little in any unit. Such a float comes from a wrong byte order, or from another device. */
export function isAbsurdlySmall(value: number): boolean {
  return value !== 0 && Math.abs(value) < 1e-15;
}

/** Values, and all that is wrong with them. It contains finite numbers only. */
export class Measurement {
  readonly values: Record<string, number> = {};
  readonly flags = new Set<Flag>();
  /** What the probe itself reports, in words that follow "The probe reports that". */
  warnings: readonly string[] = [];
  hasFailed = false;
  /** The probe may have restarted by itself, or it needs to be started. */
  restart?: 'suspected' | 'needed';
  /** The samples before this one cannot be averaged with it. */
  breaksSeries = false;
  /** What the probe's own calibration makes of no signal, in the unit of the main value. */
  zero = 0;

  add(values: Values): this {
    for (const name in values) {
      const value = values[name];
      if (value !== undefined) this.set(name, value);
    }
    return this;
  }

  set(name: string, value: number): void {
    // Adding 0 turns the -0 of a dry probe into 0.
    if (Number.isFinite(value)) this.values[name] = value + 0;
    else this.fail('not-a-number');
  }

  without(...names: string[]): this {
    for (const name of names) Reflect.deleteProperty(this.values, name);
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

/** For the zeros of a probe that is not measuring. */
export function notReady(): Measurement {
  return new Measurement().fail('not-ready').restarted('needed');
}
