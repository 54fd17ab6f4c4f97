import { shortestFloat32, significant } from '../../../common/numbers';
import { factorTo, QUANTITIES, quantityNamed } from '../../../common/quantities';
import { isAbsurdlySmall } from '../measurement';
import {
  BYTE_ORDERS,
  type ByteOrder,
  type Profile,
  type ProfileValue,
  type ExpectedWord,
  type StatusWord,
  type ValueType,
  wordsIn,
} from './profile';
import { readContaining } from './reads';

/** The words of each reply, in the order of a profile's `reads`. */
export type Replies = readonly (readonly number[])[];

export interface Decoded {
  name: string;
  unit: string;
  words: number[];
  /** Not finite if the words contain no number. */
  value: number;
  problem?: 'absent' | 'not-a-number' | 'too-small' | 'out-of-range';
}

export type Verdict = 'ok' | 'uncertain' | 'fault';

/** A 32-bit integer has ten digits, so more decimal places than this are some other register's content. */
const MOST_DECIMALS = 9;

const scratch = new DataView(new ArrayBuffer(4));

const NUMBERS: Record<ValueType, () => number> = {
  int16: () => scratch.getInt16(0),
  uint16: () => scratch.getUint16(0),
  int32: () => scratch.getInt32(0),
  uint32: () => scratch.getUint32(0),
  float32: () => shortestFloat32(scratch.getFloat32(0)),
};

/** A is the highest byte. A single word has only the order of its two bytes: BADC and DCBA swap them. */
function rawNumber(words: readonly number[], type: ValueType, order: ByteOrder): number {
  const swapsBytes = order === 'BADC' || order === 'DCBA';
  const swapsWords = order === 'CDAB' || order === 'DCBA';
  words.forEach((word, index) =>
    scratch.setUint16(2 * (swapsWords ? words.length - 1 - index : index), word, swapsBytes),
  );
  return NUMBERS[type]();
}

function isAbsent({ type, absent = [] }: ProfileValue, raw: number): boolean {
  return absent.some((each) => (type === 'float32' ? Math.fround(raw) === Math.fround(each) : raw === each));
}

/** NaN if the decimal places make no sense. Free of binary dust: 226 × 0.1 is 22.6, and 2732 × 0.1 − 273.15 is 0.05. */
function scaled({ scale, offset }: ProfileValue, raw: number, decimals: number): number {
  if (decimals > MOST_DECIMALS) return NaN;
  const product = (raw * scale) / 10 ** decimals;
  const sum = product + offset;
  if (sum === 0 || !Number.isFinite(sum)) return sum;
  const digitsCancelled = Math.log10(Math.max(Math.abs(product), Math.abs(offset)) / Math.abs(sum));
  const digits = 14 - Math.max(0, Math.round(digitsCancelled));
  return digits < 1 ? 0 : significant(sum, digits);
}

function wordsAt({ reads }: Profile, replies: Replies, register: number, count: number): number[] {
  const read = readContaining(reads, register, count);
  const first = register - reads[read].register;
  return replies[read].slice(first, first + count);
}

/** A limit that the profile leaves out is what the quantity can be at all, if its name and unit are known. */
export function limitsOf({ name, unit, min, max }: ProfileValue): readonly [number, number] {
  const quantity = quantityNamed(name);
  const factor = quantity && factorTo(quantity, unit);
  if (!factor) return [min ?? -Infinity, max ?? Infinity];
  // Other probes may have a wider range than ours, but none has a wider scale of pH.
  const [lowest, highest] = quantity === QUANTITIES.ph ? quantity.limits.usual : quantity.limits.possible;
  return [min ?? lowest * factor, max ?? highest * factor];
}

export function decodeValue(profile: Profile, replies: Replies, wanted: ProfileValue): Decoded {
  const { name, unit, register, type, order, decimalsAt } = wanted;
  const words = wordsAt(profile, replies, register, wordsIn(type));
  const raw = rawNumber(words, type, order);
  if (isAbsent(wanted, raw)) return { name, unit, words, value: NaN, problem: 'absent' };
  const value = scaled(wanted, raw, decimalsAt === undefined ? 0 : wordsAt(profile, replies, decimalsAt, 1)[0]);
  if (!Number.isFinite(value)) return { name, unit, words, value, problem: 'not-a-number' };
  const [min, max] = limitsOf(wanted);
  if (value < min || value > max) return { name, unit, words, value, problem: 'out-of-range' };
  return { name, unit, words, value, ...(isAbsurdlySmall(raw) && { problem: 'too-small' }) };
}

/** One value as each byte order would give it, for finding the right one. */
export function decodeInEachOrder(
  profile: Profile,
  replies: Replies,
  wanted: ProfileValue,
): (Decoded & { order: ByteOrder })[] {
  return BYTE_ORDERS.map((order) => ({ order, ...decodeValue(profile, replies, { ...wanted, order }) }));
}

export function decodeStatus(
  profile: Profile,
  replies: Replies,
  status: StatusWord,
): { word: number; verdict: Verdict } {
  const { register, mask, ok, uncertain = [] } = status;
  const [word] = wordsAt(profile, replies, register, 1);
  if (ok.includes(word & mask)) return { word, verdict: 'ok' };
  return { word, verdict: uncertain === 'others' || uncertain.includes(word & mask) ? 'uncertain' : 'fault' };
}

export function decodeExpected(
  profile: Profile,
  replies: Replies,
  { register, mask, equals }: ExpectedWord,
): { word: number; isExpected: boolean } {
  const [word] = wordsAt(profile, replies, register, 1);
  return { word, isExpected: (word & mask) === equals };
}
