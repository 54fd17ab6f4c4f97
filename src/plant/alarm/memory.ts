import { isRecord } from '../../common/fields';
import type { Level } from './limits';
import type { AlarmSettings } from './settings';

const FORMAT = 1;
const LEVELS = ['ok', 'low', 'high'] as const;

/** What an alarm hands to the one that a deploy puts in its place. */
export interface Memory {
  level?: Level;
  /** A fault that no good value has ended. */
  isFaulty: boolean;
  /** That of the readings. */
  topic?: string;
  /** The limits' unit. */
  unit?: string;
  /** For how many ms the value has been beyond which limit, during a delay. */
  excursion?: { level: Level; elapsed: number };
  /** Milliseconds since a pause began. */
  pausedFor?: number;
}

export function packMemory(memory: Memory, { quantity, low, high }: AlarmSettings): object {
  return { format: FORMAT, quantity, low, high, ...memory };
}

/** What still holds with these settings. It comes from a context store, where anything may have been put. */
export function unpackMemory(packed: unknown, settings: AlarmSettings): Memory {
  // Another topic may well be the same probe, so it ends no alarm.
  if (!isRecord(packed) || packed.format !== FORMAT || packed.quantity !== settings.quantity)
    return { isFaulty: false };
  const levelIn = ({ level }: Record<string, unknown>): Level | undefined =>
    LEVELS.find((each) => each === level && (each === 'ok' || settings[each] !== undefined));
  const hasSameLimits = packed.low === settings.low && packed.high === settings.high;
  const excursion = hasSameLimits && isRecord(packed.excursion) ? packed.excursion : {};
  const [beyond, elapsed] = [levelIn(excursion), duration(excursion.elapsed)];
  return {
    level: levelIn(packed),
    isFaulty: packed.isFaulty === true,
    topic: typeof packed.topic === 'string' ? packed.topic : undefined,
    unit: hasSameLimits && typeof packed.unit === 'string' ? packed.unit : undefined,
    excursion: beyond && elapsed !== undefined ? { level: beyond, elapsed } : undefined,
    pausedFor: duration(packed.pausedFor),
  };
}

function duration(value: unknown): number | undefined {
  return typeof value === 'number' && value >= 0 ? value : undefined;
}
