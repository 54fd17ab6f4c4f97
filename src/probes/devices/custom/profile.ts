// What a user says about a probe that has no model of its own. The editor shares these files: keep Node.js out.

export const TABLES = ['holding', 'input'] as const;
export const VALUE_TYPES = ['int16', 'uint16', 'int32', 'uint32', 'float32'] as const;
export const BYTE_ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'] as const;

export const MOST_VALUES = 32;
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
  /** The raw number by which the probe says that it has no value. */
  absent?: number;
  min?: number;
  max?: number;
}

export interface StatusWord {
  register: number;
  mask: number;
  ok: number[];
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
}

type Needing<T, Key extends keyof T> = Pick<T, Key> & Partial<T>;

/** A profile as it is written. */
export interface WrittenProfile {
  table?: Table;
  values: Needing<ProfileValue, 'name' | 'register' | 'type'>[];
  quantity?: string;
  status?: Needing<StatusWord, 'register'>;
  reads?: Read[];
}

export function wordsIn(type: ValueType): number {
  return type === 'int16' || type === 'uint16' ? 1 : 2;
}
