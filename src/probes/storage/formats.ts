import type { Coefficients, GainAndOffset } from '../devices/device';
import type { Document } from '../../common/files';
import { isRecord } from '../../common/fields';

// Every stored file, and how to tell that it is whole. docs/storage.md describes them, and migrations.ts opens old ones.

/** Names a probe's files. See keys.ts. */
export type Key = readonly string[];

export interface StoredCorrection extends GainAndOffset {
  /** Of `b`. */
  unit: string;
  /** For a value of a custom profile: where it was read, and how it was scaled. */
  source?: string;
  scaling?: string;
}

export interface CorrectionsFile {
  /** By quantity. */
  corrections: Record<string, StoredCorrection>;
}

export interface FlashFile {
  /** Milliseconds since 1970. */
  writes: number[];
  unfinished?: Coefficients;
}

/** Why a probe is out of service. */
export interface Hold {
  /** Milliseconds since 1970. For a hold that was stored without a time, when it was found. */
  since: number;
  by?: string;
  note?: string;
}

export interface MarksFile {
  held: boolean;
  calibrating: boolean;
  serial?: string;
  quirks: string[];
}

/** A probe as it was last seen. What is missing was never stored. */
export interface RosterEntry {
  id: string;
  /** The device's type, and its model if it has one. */
  device: string[];
  simulated?: boolean;
  /** The bus node's id, and the port or gateway that it named. */
  bus?: string;
  line?: string;
  address?: number;
  label?: string;
  serial?: string;
  /** The ids of the nodes that read it. */
  nodes: string[];
  /** Its files are written under the first. Its records are read from all. */
  keys: Key[];
  /** The entries whose correction may be this probe's, and which of them its nodes came from. */
  unclaimed: string[];
  cameFrom?: string;
  /** The entries whose correction is taken to be another probe's. It casts no doubt, but can be adopted. */
  leftBehind?: string[];
  /** Its correction was offered to a probe that did not want it, and is offered to no further new ones. */
  declined?: boolean;
  /** The hold at its address was meant for this probe, and follows its serial number. */
  held?: boolean;
}

export interface RosterFile {
  /** The most recently changed comes last. */
  probes: RosterEntry[];
}

export interface Contents {
  corrections: CorrectionsFile;
  flash: FlashFile;
  marks: MarksFile;
  roster: RosterFile;
}

/** Each has a folder of that name. */
export type Kind = keyof Contents | 'records';

export const EXTENSIONS: Record<Kind, string> = {
  corrections: 'json',
  records: 'jsonl',
  flash: 'json',
  marks: 'json',
  roster: 'json',
};

function isListOf(value: unknown, isItem: (item: unknown) => boolean): boolean {
  return Array.isArray(value) && value.every(isItem);
}

const isString = (value: unknown): boolean => typeof value === 'string';

export function isKey(value: unknown): value is Key {
  return isListOf(value, isString);
}

function isCorrection(entry: unknown): boolean {
  return isRecord(entry) && isListOf([entry.k, entry.b], Number.isFinite) && entry.k !== 0 && isString(entry.unit);
}

function isCoefficients(value: unknown): boolean {
  return (
    isRecord(value) && isListOf([value.k, value.b], Number.isFinite) && isListOf(value.coefficients, Number.isFinite)
  );
}

function isRosterEntry(entry: unknown): boolean {
  if (!isRecord(entry)) return false;
  const { id, device, nodes, unclaimed, leftBehind = [], keys, bus, line, label, serial } = entry;
  return (
    isString(id) &&
    isListOf([device, nodes, unclaimed, leftBehind], isKey) &&
    isListOf([bus, line, label, serial], (text) => text === undefined || isString(text)) &&
    Array.isArray(keys) &&
    keys.length > 0 &&
    keys.every(isKey)
  );
}

export const IS_WHOLE: Record<keyof Contents, (document: Document) => boolean> = {
  corrections: ({ corrections }) => isRecord(corrections) && Object.values(corrections).every(isCorrection),
  flash: ({ writes, unfinished }) =>
    isListOf(writes, Number.isFinite) && (unfinished === undefined || isCoefficients(unfinished)),
  marks: ({ held, calibrating, quirks }) =>
    typeof held === 'boolean' && typeof calibrating === 'boolean' && Array.isArray(quirks),
  roster: ({ probes }) => isListOf(probes, isRosterEntry),
};
