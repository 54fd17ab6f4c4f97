import { describeValue } from '../incoming/describe-value';
import { type AlarmSettings, clearingPoints } from './settings';

export type Limit = 'low' | 'high';
export type Level = 'ok' | Limit;

export const LIMITS: readonly Limit[] = ['low', 'high'];

/** Where a value stands. Inside the hysteresis an alarm stays on, but does not go on. `lost` may have been either alarm. */
export function levelOf(value: number, earlier: Level | 'lost' | undefined, settings: AlarmSettings): Level {
  const { low = -Infinity, high = Infinity } = settings;
  if (value < low) return 'low';
  if (value > high) return 'high';
  const clears = clearingPoints(settings);
  if ((earlier === 'low' || earlier === 'lost') && value < clears.low) return 'low';
  return (earlier === 'high' || earlier === 'lost') && value > clears.high ? 'high' : 'ok';
}

export function describeLevel(level: Level, value: number, unit: string | undefined, settings: AlarmSettings): string {
  const { quantity, low = -Infinity, high = Infinity } = settings;
  const clears = clearingPoints(settings);
  const stands = describeValue(quantity, value, unit, [low, high, clears.low, clears.high]);
  if (level === 'low') return value < low ? `${stands}, below ${low}` : `${stands}, not yet up to ${clears.low}`;
  if (level === 'high') return value > high ? `${stands}, above ${high}` : `${stands}, not yet down to ${clears.high}`;
  return stands;
}
