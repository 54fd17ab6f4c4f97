import type { Coefficients, GainAndOffset } from '../devices/device';
import type { Document } from '../../common/files';
import { isRecord } from '../../common/fields';

// Every stored file, and how to tell that it is whole. docs/internals/file-formats.md describes them.

/** Names a probe's files. See keys.ts. */
export type Key = readonly string[];

export interface StoredCorrection extends GainAndOffset {
  /** Of `b`. */
  unit: string;
  /** For a value of a custom profile: where it was read, and how it was scaled. */
  source?: string;
  scaling?: string;
  /** Milliseconds since 1970, and always more than that of the correction which it replaced. */
  saved?: number;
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
  /** What the probe read before the hold. */
  before?: Record<string, unknown>;
}

export interface MarksFile {
  held: boolean;
  hold?: Hold;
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
  /** A person has said that another probe replaced it, so its correction casts no doubt on new ones. */
  declined?: boolean;
  hold?: Hold;
  /** Release 1.1 kept a hold in the marks only, and noted here which probe it was meant for. */
  held?: boolean;
  /** A copy of its corrections, which shows when their file is lost or has been replaced by an older one. */
  corrections?: CorrectionsFile['corrections'];
  /** Of two copies of an entry, the one with the higher number is the later. */
  changed?: number;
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

function isCorrections(value: unknown): boolean {
  return isRecord(value) && Object.values(value).every(isCorrection);
}

function isHoldOrAbsent(value: unknown): boolean {
  return value === undefined || (isRecord(value) && Number.isFinite(value.since));
}

function isCoefficients(value: unknown): boolean {
  return (
    isRecord(value) && isListOf([value.k, value.b], Number.isFinite) && isListOf(value.coefficients, Number.isFinite)
  );
}

function isRosterEntry(entry: unknown): boolean {
  if (!isRecord(entry)) return false;
  const { id, device, nodes, unclaimed, leftBehind = [], keys, bus, line, label, serial } = entry;
  const { hold, corrections = {}, changed = 0 } = entry;
  return (
    isString(id) &&
    isHoldOrAbsent(hold) &&
    isCorrections(corrections) &&
    Number.isFinite(changed) &&
    isListOf([device, nodes, unclaimed, leftBehind], isKey) &&
    isListOf([bus, line, label, serial], (text) => text === undefined || isString(text)) &&
    Array.isArray(keys) &&
    keys.length > 0 &&
    keys.every(isKey)
  );
}

export const IS_WHOLE: Record<keyof Contents, (document: Document) => boolean> = {
  corrections: ({ corrections }) => isCorrections(corrections),
  flash: ({ writes, unfinished }) =>
    isListOf(writes, Number.isFinite) && (unfinished === undefined || isCoefficients(unfinished)),
  marks: ({ held, hold, calibrating, quirks }) =>
    typeof held === 'boolean' && isHoldOrAbsent(hold) && typeof calibrating === 'boolean' && Array.isArray(quirks),
  roster: ({ probes }) => isListOf(probes, isRosterEntry),
};
