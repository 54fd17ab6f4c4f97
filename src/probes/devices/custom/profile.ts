// What a user says about a probe that has no model of its own. The editor shares these files: keep Node.js out.

export const TABLES = ['holding', 'input'] as const;
export const VALUE_TYPES = ['int16', 'uint16', 'int32', 'uint32', 'float32'] as const;
export const BYTE_ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'] as const;

export const MOST_VALUES = 32;
export const MOST_CHECKS = 8;
export const MOST_READS = 16;
export const MOST_WORDS_IN_READ = 125;
export const LAST_REGISTER = 0xffff;

export type Table = (typeof TABLES)[number];
export type ValueType = (typeof VALUE_TYPES)[number];
export type ByteOrder = (typeof BYTE_ORDERS)[number];

/** The value is raw × `scale` + `offset`, the raw number first divided by ten for each decimal place. */
export interface ProfileValue {
  name: string;
  register: number;
  type: ValueType;
  order: ByteOrder;
  scale: number;
  offset: number;
  unit: string;
  decimalsAt?: number;
  /** The raw numbers that the probe sends when it has no value. */
  absent?: number[];
  min?: number;
  max?: number;
  status?: StatusWord;
  expect?: ExpectedWord[];
}

export interface StatusWord {
  register: number;
  mask: number;
  ok: number[];
  /** Masked words that keep the value, with a warning. */
  uncertain?: number[] | 'others';
}

/** A word that names a value's unit or parameter. */
export interface ExpectedWord {
  register: number;
  mask: number;
  equals: number;
}

export interface AddressRegister {
  register: number;
  function: 6 | 16;
}

export interface Read {
  register: number;
  count: number;
}

/** A checked profile, with its defaults filled in. */
export interface Profile {
  table: Table;
  values: ProfileValue[];
  /** The value that the status shows and that is calibrated. */
  quantity: string;
  status?: StatusWord;
  /** As the profile lists them, or else worked out from its registers. */
  reads: Read[];
  setAddress?: AddressRegister;
}

type Needing<T, Key extends keyof T> = Pick<T, Key> & Partial<T>;

export type WrittenStatus = Needing<StatusWord, 'register'>;

export interface WrittenValue extends Needing<
  Omit<ProfileValue, 'absent' | 'status' | 'expect'>,
  'name' | 'register' | 'type'
> {
  absent?: number | number[];
  status?: WrittenStatus;
  expect?: Needing<ExpectedWord, 'register' | 'equals'>[];
}

/** A profile as it is written. */
export interface WrittenProfile {
  table?: Table;
  values: WrittenValue[];
  quantity?: string;
  status?: WrittenStatus;
  reads?: Read[];
  setAddress?: AddressRegister;
}

export function wordsIn(type: ValueType): number {
  return type === 'int16' || type === 'uint16' ? 1 : 2;
}
