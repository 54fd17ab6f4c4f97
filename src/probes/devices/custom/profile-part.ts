import { hasCode, quote, WqError } from '../../../common/errors';
import { canonical, Fields, isRecord, type NumberRule } from '../../../common/fields';
import { LAST_REGISTER } from './profile';

/** Where in a profile a fault is, so that the editor can mark it. `row` counts from 0 in `values` or `reads`, and `check` in that value's `expect`. */
export interface ProfilePlace {
  part: 'profile' | 'values' | 'status' | 'reads' | 'setAddress' | 'valueStatus' | 'expect';
  row?: number;
  check?: number;
  field?: string;
}

export class ProfileError extends WqError {
  constructor(
    detail: string,
    readonly place: ProfilePlace = { part: 'profile' },
  ) {
    super('BAD_CONFIG', detail);
  }
}

/** Manuals count from 1, behind a digit for the table: 40001 and 400001 are both holding register 0. */
const MANUAL_NUMBERS = [
  { first: 30001, last: 39999, table: 'input' },
  { first: 40001, last: 49999, table: 'holding' },
  { first: 300001, last: 365536, table: 'input' },
  { first: 400001, last: 465536, table: 'holding' },
];

/** One object in a profile. Its errors name it and the field, and it has no keys but the known ones. */
export class ProfilePart {
  private readonly fields: Fields;

  constructor(
    given: unknown,
    keys: readonly string[],
    private readonly label: string,
    private readonly place: ProfilePlace,
  ) {
    if (!isRecord(given)) throw new ProfileError(`${label} must be an object, not ${quote(given)}.`, place);
    this.fields = new Fields(given, 'BAD_CONFIG');
    const unknown = Object.keys(given).find((key) => !keys.includes(key));
    if (unknown === undefined) return;
    const meant = keys.find((key) => canonical(key) === canonical(unknown).replaceAll('_', ''));
    const advice = meant ? `Write ${meant}.` : `The fields are ${keys.join(', ')}.`;
    this.refuse(unknown, `there is no field ${quote(unknown)}. ${advice}`);
  }

  /** An object inside this one. */
  inner(given: unknown, keys: readonly string[], name: string, place: ProfilePlace): ProfilePart {
    return new ProfilePart(given, keys, `${this.label}, ${name}`, { ...this.place, ...place });
  }

  refuse(field: string, detail: string): never {
    throw new ProfileError(`${this.label}: ${detail}`, { ...this.place, field });
  }

  missing(field: string, advice = ''): never {
    return this.refuse(field, `${field} is missing.${advice && ` ${advice}`}`);
  }

  raw(field: string): unknown {
    return this.fields.raw(field);
  }

  text(field: string): string | undefined {
    return this.checked(field, () => this.fields.text(field));
  }

  number(field: string, rule?: NumberRule): number | undefined {
    return this.checked(field, () => this.fields.number(field, rule));
  }

  /** From a list, one number, or text with commas. */
  numbers(field: string, rule: NumberRule): number[] | undefined {
    const given = this.raw(field);
    if (given === undefined) return undefined;
    // In a fraction, a comma without a space after it is a decimal comma.
    const separator = rule.whole ? /[\s,;]+/ : /,?\s+|;\s*/;
    const items: unknown[] = typeof given === 'string' ? given.split(separator).filter(Boolean) : [given].flat();
    return items.map((item) => this.checked(field, () => this.fields.toNumber(field, item, rule)));
  }

  choice<T extends string>(field: string, choices: readonly T[]): T | undefined {
    return this.checked(field, () => this.fields.choice(field, choices));
  }

  list(field: string, most: number): unknown[] | undefined {
    const given = this.raw(field);
    if (given === undefined) return undefined;
    if (!Array.isArray(given)) this.refuse(field, `${field} must be a list, not ${quote(given)}.`);
    if (given.length > most) this.refuse(field, `${field} has ${given.length} entries; the limit is ${most}.`);
    return given.length > 0 ? Array.from<unknown>(given) : undefined;
  }

  /** A number that looks like a manual's is refused. Hex text is always taken as it stands. */
  register(field: string): number | undefined {
    const register = this.number(field, { whole: true, hexSuffix: true });
    const manual = MANUAL_NUMBERS.find(({ first, last }) => register && register >= first && register <= last);
    if (register === undefined || !manual || /^0x|h$/i.test(this.text(field) ?? '')) {
      return this.number(field, { whole: true, hexSuffix: true, min: 0, max: LAST_REGISTER });
    }
    const inHex = `"0x${register.toString(16).toUpperCase()}"`;
    return this.refuse(
      field,
      `${field} ${register} looks like a number from a manual. Registers count from 0, as on the wire: ` +
        `write ${register - manual.first}, with table ${manual.table}.` +
        (register > LAST_REGISTER ? '' : ` If it really is ${register} on the wire, write ${inHex}.`),
    );
  }

  private checked<T>(field: string, read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (hasCode(error, 'BAD_CONFIG')) this.refuse(field, error.detail);
      throw error;
    }
  }
}
