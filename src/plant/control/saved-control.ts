import { isRecord } from '../../common/fields';
import { asDuration } from '../incoming/saved-monitor';
import { type Lock, LOCK_CAUSES } from './limits';
import type { SavedEntry } from './running-time';

/** What a control carries through a deploy or a restart. Durations are in milliseconds. */
export interface SavedControl {
  /** The settings that `isDemanding` and `unit` belong to. */
  target: string;
  lock?: Lock;
  /** The mode is `off`, for ever or for the time that is left. */
  off?: { left?: number };
  /** The mode is `on`. It is not restored, but its end is logged. */
  isByHand?: boolean;
  sinceSetpoint: number;
  daily: SavedEntry[];
  /** Running time that is not in the counts, but may have followed. It is 0 after an orderly stop. */
  reserved: number;
  isDemanding: boolean;
  /** How long the output has been off. Missing if it never ran. */
  offFor?: number;
  periodLeft: number;
  topic?: string;
  unit?: string;
  pausedFor?: number;
}

/** A count that cannot be read must not pass for zero, so this is strict. */
export function isSavedControl(document: Record<string, unknown>): boolean {
  const { lock, off, sinceSetpoint, daily, reserved, offFor = 0, periodLeft } = document;
  const areDurations = (values: unknown[]): boolean => values.every((value) => asDuration(value) !== undefined);
  const isLock =
    isRecord(lock) &&
    LOCK_CAUSES.some((cause) => cause === lock.cause) &&
    typeof lock.reason === 'string' &&
    typeof lock.since === 'number';
  return (
    areDurations([sinceSetpoint, reserved, offFor, periodLeft]) &&
    (lock === undefined || isLock) &&
    (off === undefined || (isRecord(off) && areDurations([off.left ?? 0]))) &&
    Array.isArray(daily) &&
    daily.every((entry) => Array.isArray(entry) && entry.length === 3 && areDurations(entry))
  );
}
