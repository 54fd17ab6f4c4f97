import { quote } from '../../../common/errors';
import { canonical, isBlank, isRecord, WORD } from '../../../common/fields';
import {
  type AddressRegister,
  BYTE_ORDERS,
  type ExpectedWord,
  MOST_CHECKS,
  LAST_REGISTER,
  MOST_READS,
  MOST_VALUES,
  MOST_WORDS_IN_READ,
  type Profile,
  type ProfileValue,
  type Read,
  type StatusWord,
  TABLES,
  VALUE_TYPES,
  type ValueType,
  wordsIn,
} from './profile';
import { ProfileError, ProfilePart } from './profile-part';
import { parseProfileText } from './profile-text';
import { planReads, readContaining } from './reads';

const PROFILE_KEYS = ['table', 'values', 'quantity', 'status', 'reads', 'setAddress'];
const VALUE_KEYS = 'name register type order scale offset unit decimalsAt absent min max status expect'.split(' ');
const STATUS_KEYS = ['register', 'mask', 'ok', 'uncertain'];
const NAME = /^[A-Za-z0-9]{1,40}$/;
const LONGEST_UNIT = 80;

/** Checks a profile, given as an object or as JSON text. Throws a ProfileError. */
export function readProfile(given: unknown): Profile {
  if (isBlank(given)) throw new ProfileError('profile is missing. Choose a preset, or add a value.');
  const written = typeof given === 'string' ? parseProfileText(given) : given;
  const profile = new ProfilePart(written, PROFILE_KEYS, 'profile', { part: 'profile' });
  const table = profile.choice('table', TABLES) ?? 'holding';
  const rows = (profile.list('values', MOST_VALUES) ?? profile.missing('values', 'Add at least one.')).map(valueRow);
  // The status and unit words, each with the part of the profile that names it.
  const guards: [part: ProfilePart, register: number][] = [];
  const guard = <T extends { register: number }>(part: ProfilePart, read: (part: ProfilePart) => T): T => {
    const word = read(part);
    guards.push([part, word.register]);
    return word;
  };
  const statusIn = (owner: ProfilePart, part: 'status' | 'valueStatus'): StatusWord | undefined => {
    const given = owner.raw('status');
    return given === undefined ? undefined : guard(owner.inner(given, STATUS_KEYS, 'status', { part }), readStatus);
  };
  const values = rows.map((row) => ({
    ...readValue(row),
    status: statusIn(row, 'valueStatus'),
    expect: row
      .list('expect', MOST_CHECKS)
      ?.map((given, check) =>
        guard(
          row.inner(given, ['register', 'mask', 'equals'], `expect ${check + 1}`, { part: 'expect', check }),
          readExpected,
        ),
      ),
  }));
  const names = values.map(({ name }) => name);
  names.forEach((name, row) => {
    const first = names.findIndex((other) => other.toLowerCase() === name.toLowerCase());
    if (first < row) rows[row].refuse('name', `name ${quote(name)} is taken by value ${first + 1}.`);
  });
  const quantity = profile.choice('quantity', names) ?? names[0];
  const status = statusIn(profile, 'status');
  const reads = profile.list('reads', MOST_READS)?.map(readRead) ?? planReads({ values, status });
  if (reads.length > MOST_READS) {
    const advice = 'List reads that span the gaps, if the probe allows that.';
    profile.refuse('reads', `these registers take ${reads.length} reads; the limit is ${MOST_READS}. ${advice}`);
  }

  values.forEach((value, row) => {
    requireRead(rows[row], 'register', reads, value.register, wordsIn(value.type));
    if (value.decimalsAt !== undefined) requireRead(rows[row], 'decimalsAt', reads, value.decimalsAt, 1);
    refuseStraddling(rows[row], value, values, reads);
  });
  for (const [part, register] of guards) requireRead(part, 'register', reads, register, 1);
  const setAddress = readAddressRegister(profile);
  return { table, values, quantity, ...(status && { status }), reads, ...(setAddress && { setAddress }) };
}

function valueRow(given: unknown, row: number): ProfilePart {
  const name = isRecord(given) && !isBlank(given.name) ? ` (${quote(given.name)})` : '';
  return new ProfilePart(given, VALUE_KEYS, `profile, value ${row + 1}${name}`, { part: 'values', row });
}

function readValue(part: ProfilePart): ProfileValue {
  const name = part.text('name') ?? part.missing('name');
  if (!NAME.test(name)) part.refuse('name', 'name must be up to 40 letters (A to Z) and digits, and nothing else.');
  if (name in Object.prototype) part.refuse('name', 'name is one that JavaScript keeps for itself. Choose another.');
  const register = part.register('register') ?? part.missing('register');
  const type = part.choice('type', VALUE_TYPES) ?? part.missing('type', `Choose from ${VALUE_TYPES.join(', ')}.`);
  const end = register + wordsIn(type) - 1;
  if (end > LAST_REGISTER) part.refuse('register', `register ${register} is the last, and ${type} takes two.`);
  const order = part.choice('order', BYTE_ORDERS) ?? 'ABCD';
  const scale = part.number('scale') ?? 1;
  if (scale === 0) part.refuse('scale', 'scale must not be 0: the value would never change.');
  const decimalsAt = part.register('decimalsAt');
  if (decimalsAt === register || decimalsAt === end) {
    part.refuse(
      'decimalsAt',
      `decimalsAt names the register that contains the decimal places; ${decimalsAt} contains the value.`,
    );
  }
  const [offset = 0, min, max] = ['offset', 'min', 'max'].map((field) => part.number(field));
  if ((min ?? -Infinity) >= (max ?? Infinity)) part.refuse('max', `max ${max} must be above min ${min}.`);
  const [unit, absent] = [readUnit(part), readAbsent(part, type)];
  return { name, register, type, order, scale, offset, unit, decimalsAt, absent, min, max };
}

function readUnit(part: ProfilePart): string {
  const unit = part.text('unit') ?? '';
  if (unit.length > LONGEST_UNIT || /\p{Cc}/u.test(unit)) {
    part.refuse('unit', `unit must be one line of up to ${LONGEST_UNIT} characters.`);
  }
  if (/\uFFFD|Â[°µ·²³]/.test(unit))
    part.refuse('unit', `unit ${quote(unit)} was saved in another encoding. Type it again.`);
  return unit;
}

/** Manuals give it signed or not, whatever the type: for an int16, 0x8000 and -32768 are the same word. */
function readAbsent(part: ProfilePart, type: ValueType): number[] | undefined {
  if (type === 'float32') return part.numbers('absent', { min: -3.4028235e38, max: 3.4028235e38 });
  const span = 2 ** (16 * wordsIn(type));
  return part.numbers('absent', { whole: true, hexSuffix: true, min: -span / 2, max: span - 1 })?.map((given) => {
    const unsigned = (given + span) % span;
    return type.startsWith('int') && unsigned >= span / 2 ? unsigned - span : unsigned;
  });
}

function readMaskedRegister(part: ProfilePart): { register: number; mask: number } {
  const register = part.register('register') ?? part.missing('register');
  return { register, mask: part.number('mask', { ...WORD, min: 1 }) ?? WORD.max };
}

function requireVisible(part: ProfilePart, field: string, words: number[], mask: number): void {
  const hidden = words.find((word) => (word & mask) !== word);
  if (hidden !== undefined) part.refuse(field, `${field} ${hidden} can never be seen through mask ${mask}.`);
}

function readStatus(part: ProfilePart): StatusWord {
  const { register, mask } = readMaskedRegister(part);
  const ok = part.numbers('ok', WORD) ?? [0];
  if (ok.length === 0) part.refuse('ok', 'ok is empty, so every reading would be a fault.');
  requireVisible(part, 'ok', ok, mask);
  const given = part.raw('uncertain');
  if (typeof given === 'string' && canonical(given) === 'others') return { register, mask, ok, uncertain: 'others' };
  const uncertain = part.numbers('uncertain', WORD);
  if (!uncertain) return { register, mask, ok };
  requireVisible(part, 'uncertain', uncertain, mask);
  const inBoth = uncertain.find((word) => ok.includes(word));
  if (inBoth !== undefined) part.refuse('uncertain', `${inBoth} is in both ok and uncertain. Remove it from one.`);
  return { register, mask, ok, uncertain };
}

function readExpected(part: ProfilePart): ExpectedWord {
  const { register, mask } = readMaskedRegister(part);
  const equals = part.number('equals', WORD) ?? part.missing('equals');
  requireVisible(part, 'equals', [equals], mask);
  return { register, mask, equals };
}

function readAddressRegister(profile: ProfilePart): AddressRegister | undefined {
  const given = profile.raw('setAddress');
  if (given === undefined) return undefined;
  const part: ProfilePart = profile.inner(given, ['register', 'function'], 'setAddress', { part: 'setAddress' });
  const register = part.register('register') ?? part.missing('register');
  const code = part.number('function', { whole: true }) ?? part.missing('function', 'See the manual: it is 6 or 16.');
  if (code !== 6 && code !== 16) part.refuse('function', `function must be 6 or 16, not ${code}.`);
  return { register, function: code };
}

function readRead(given: unknown, row: number): Read {
  const part = new ProfilePart(given, ['register', 'count'], `profile, read ${row + 1}`, { part: 'reads', row });
  const register = part.register('register') ?? part.missing('register');
  const count = part.number('count', { whole: true, min: 1, max: MOST_WORDS_IN_READ }) ?? part.missing('count');
  if (register + count - 1 > LAST_REGISTER) part.refuse('count', `count ${count} runs past the last register.`);
  return { register, count };
}

function requireRead(part: ProfilePart, field: string, reads: Read[], register: number, count: number): void {
  if (readContaining(reads, register, count) >= 0) return;
  const both = count > 1 ? ` together with ${register + 1}` : '';
  part.refuse(field, `none of reads contains ${field} ${register}${both}.`);
}

/** Numbering floats 0, 1, 2 is a common slip, and halves of two floats can make a believable number. */
function refuseStraddling(part: ProfilePart, value: ProfileValue, values: ProfileValue[], reads: Read[]): void {
  const { register, type } = value;
  const other = values.find((each) => wordsIn(each.type) === 2 && each.register + 1 === register);
  if (!other || (other.type !== 'float32' && wordsIn(type) === 1)) return;
  if (reads[readContaining(reads, register, wordsIn(type))].register === register) return;
  const why = `is the second half of ${other.name}: ${other.type} takes two registers.`;
  part.refuse(
    'register',
    `register ${register} ${why} If the probe numbers its values so, give each its own entry in reads.`,
  );
}
