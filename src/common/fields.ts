import { quote, WqError } from './errors';
import { fold } from './spelling';

export interface NumberRule {
  min?: number;
  max?: number;
  /** Whole numbers may also be given in hex, as addresses and registers often are. */
  whole?: boolean;
  /** Also as manuals print hex: `0002H`. Not for every number, because `24h` may mean hours. */
  hexSuffix?: boolean;
  unit?: string;
}

/** Modbus reserves those above 247, but probes have come set to 255. */
export const ADDRESS = { min: 1, max: 255, whole: true } as const satisfies NumberRule;

/** A register's number, or its contents. */
export const WORD = { min: 0, max: 0xffff, whole: true, hexSuffix: true } as const satisfies NumberRule;

const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const DECIMAL_OR_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const HEX = /^0x[0-9a-f]+$/i;

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** One spelling for names and units: any letter case, u for either micro sign, ohm for either omega. */
export function canonical(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/μ/g, 'u')
    .replace(/ω/g, 'ohm')
    .replace(/[\s·⋅*.-]/g, '');
}

/**
 * Reads a node's settings or a command's arguments. Blank reads as undefined, so callers add `?? default`. The keys of
 * arguments are typed by people, and match in any letter case.
 */
export class Fields {
  private folded?: [key: string, folded: string][];

  constructor(
    private readonly values: Readonly<Record<string, unknown>>,
    private readonly errorCode: 'BAD_CONFIG' | 'BAD_INPUT',
  ) {}

  get names(): string[] {
    return Object.keys(this.values);
  }

  raw(name: string): unknown {
    const value = Object.hasOwn(this.values, name) ? this.values[name] : undefined;
    if (!isBlank(value)) return value;
    const key = this.errorCode === 'BAD_INPUT' ? this.spellingsOf(name).at(0) : undefined;
    return key === undefined ? undefined : this.values[key];
  }

  requireOneSpelling(name: string): void {
    const [first, ...others] = this.spellingsOf(name);
    const other = others.find((key) => this.values[key] !== this.values[first]);
    if (other) this.refuse(`${name} is given twice, as ${quote(first)} and as ${quote(other)}. Give one of them.`);
  }

  with(changes: Record<string, unknown>): Fields {
    return new Fields({ ...this.values, ...changes }, this.errorCode);
  }

  /** `field` names the setting at fault, so that a form can show the error beneath it. */
  refuse(detail: string, field?: string): never {
    throw new WqError(this.errorCode, detail, field === undefined ? {} : { field });
  }

  missing(name: string, hint = ''): never {
    return this.refuse(`${name} is missing.${hint && ` ${hint}`}`);
  }

  text(name: string): string | undefined {
    const value = this.raw(name);
    if (value === undefined) return undefined;
    if (typeof value === 'string' || typeof value === 'number') return String(value).trim();
    return this.refuse(`${name} must be text, not ${quote(value)}.`);
  }

  number(name: string, rule: NumberRule = {}): number | undefined {
    const value = this.raw(name);
    return value === undefined ? undefined : this.toNumber(name, value, rule);
  }

  toNumber(name: string, value: unknown, rule: NumberRule = {}): number {
    const { min = -Infinity, max = Infinity, whole = false } = rule;
    const number = typeof value === 'string' ? this.parseNumber(name, value, rule) : value;
    if (typeof number !== 'number' || !Number.isFinite(number)) {
      return this.refuse(`${name} must be a finite number, not ${quote(value)}.`);
    }
    if (number < min || number > max || (whole && !Number.isInteger(number))) {
      return this.refuse(`${name} must be ${describeRule(rule)}, not ${number}.`);
    }
    return number;
  }

  boolean(name: string): boolean | undefined {
    const value = this.raw(name);
    if (value === undefined) return undefined;
    const word = typeof value === 'string' ? value.trim().toLowerCase() : value;
    if (word === true || word === 1 || word === 'true' || word === '1') return true;
    if (word === false || word === 0 || word === 'false' || word === '0') return false;
    return this.refuse(`${name} must be true or false, not ${quote(value)}.`);
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    return (
      choices.find((choice) => canonical(choice) === canonical(text)) ??
      this.refuse(`${name} must be one of ${choices.join(', ')}; not ${quote(text)}.`)
    );
  }

  private spellingsOf(name: string): string[] {
    // A key such as _msgid or $unit belongs to some other program.
    this.folded ??= this.names.filter((key) => !/^[_$]/.test(key)).map((key) => [key, fold(key)]);
    const wanted = fold(name);
    return this.folded.filter(([key, folded]) => folded === wanted && !isBlank(this.values[key])).map(([key]) => key);
  }

  private parseNumber(name: string, given: string, { whole, hexSuffix }: NumberRule): number {
    const text = given.trim().replace(/[−–]/g, '-');
    if (whole && HEX.test(text)) return Number(text);
    if (hexSuffix && /^[0-9a-f]+ ?h$/i.test(text)) return parseInt(text, 16);
    if (DECIMAL_OR_THOUSANDS.test(text)) {
      const [fraction, whole] = [text.replace(',', '.'), text.replace(',', '')];
      this.refuse(`${name} ${quote(text)} is ambiguous: it could be two numbers. Write ${fraction} or ${whole}.`);
    }
    return DECIMAL.test(text) ? Number(text.replace(',', '.')) : NaN;
  }
}

function describeRule({ min, max, whole, unit }: NumberRule): string {
  const range = min === undefined ? '' : max === undefined ? ` of ${min} or more` : ` from ${min} to ${max}`;
  return `a ${whole ? 'whole ' : ''}number${range}${unit ? ` ${unit === 's' ? 'seconds' : unit}` : ''}`;
}
