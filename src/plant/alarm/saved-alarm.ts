import { isRecord } from '../../common/fields';
import { asDuration, asString, type Downtime, restoreMonitor, type SavedMonitor } from '../incoming/saved-monitor';
import type { Level, Limit } from './limits';
import type { AlarmSettings } from './settings';

const LEVELS = ['ok', 'low', 'high', 'lost'] as const;
const ACTIVE_STATES = ['low', 'high', 'fault'] as const;

/** One time that an alarm went on. Times are ms since 1970. */
export interface Occurrence {
  state: Limit | 'fault';
  reason: string;
  since: number;
  /** Missing while it lasts. */
  until?: number;
  acknowledgement?: Acknowledgement;
}

export interface Acknowledgement {
  time: number;
  operator?: string;
  note?: string;
}

/** What an alarm carries through a deploy or a restart. */
export interface SavedAlarm extends SavedMonitor {
  /** Missing until a good value has decided it. `lost` if the stored state could not be read. */
  level?: Level | 'lost';
  /** The topic of the value that decided the level. */
  levelTopic?: string;
  /** A fault that no good value has ended. */
  isFaulty?: boolean;
  /** The milliseconds of `delay` that each limit has counted. */
  delays?: Partial<Record<Limit, number>>;
  since?: number;
  lastOccurrence?: Occurrence;
}

/** For a state that exists but cannot be read. */
export const LOST: SavedAlarm = { level: 'lost', isFaulty: true };

/** With the settings that give it its meaning. */
export function packAlarm(saved: SavedAlarm, { quantity, low, high }: AlarmSettings): Record<string, unknown> {
  return { quantity, low, high, ...saved };
}

export function isSavedAlarm({ quantity, level, isFaulty }: Record<string, unknown>): boolean {
  const isLevel = level === undefined || LEVELS.some((each) => each === level);
  return typeof quantity === 'string' && typeof isFaulty === 'boolean' && isLevel;
}

/** What is still true with these settings, and after this downtime. */
export function restoreAlarm(packed: Record<string, unknown>, settings: AlarmSettings, downtime: Downtime): SavedAlarm {
  if (!isSavedAlarm(packed)) return LOST;
  const lastOccurrence = readOccurrence(packed.lastOccurrence);
  if (packed.quantity !== settings.quantity) return { lastOccurrence };

  const monitor = restoreMonitor(packed, downtime);
  const hasSameLimits =
    packed.low === settings.low && packed.high === settings.high && (settings.unit ?? monitor.unit) === monitor.unit;
  // A pause has its own limit, which goes on counting.
  const longest = monitor.pausedFor === undefined ? 1000 * settings.silentAfter : Infinity;
  const isRecent = downtime.duration >= 0 && downtime.duration <= longest;
  const isValid = {
    ok: hasSameLimits && isRecent,
    low: settings.low !== undefined,
    high: settings.high !== undefined,
    lost: true,
  };
  return {
    ...monitor,
    unit: hasSameLimits ? monitor.unit : undefined,
    level: LEVELS.find((level) => level === packed.level && isValid[level]),
    levelTopic: asString(packed.levelTopic) ?? monitor.topic,
    isFaulty: packed.isFaulty === true,
    delays: hasSameLimits ? readDelays(packed) : undefined,
    since: asDuration(packed.since),
    lastOccurrence,
  };
}

function readDelays({ delays, excursion }: Record<string, unknown>): SavedAlarm['delays'] {
  // Release 1.1 counted for one limit at a time.
  const counts = isRecord(excursion) ? { [String(excursion.level)]: excursion.elapsed } : delays;
  return isRecord(counts) ? { low: asDuration(counts.low), high: asDuration(counts.high) } : undefined;
}

function readOccurrence(saved: unknown): Occurrence | undefined {
  if (!isRecord(saved)) return undefined;
  const state = ACTIVE_STATES.find((each) => each === saved.state);
  const { time, operator, note } = isRecord(saved.acknowledgement) ? saved.acknowledgement : ({} as typeof saved);
  return (
    state && {
      state,
      reason: asString(saved.reason) ?? '',
      since: asDuration(saved.since) ?? 0,
      until: asDuration(saved.until),
      acknowledgement:
        typeof time === 'number' ? { time, operator: asString(operator), note: asString(note) } : undefined,
    }
  );
}
