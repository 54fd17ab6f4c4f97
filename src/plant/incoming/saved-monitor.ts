import { isRecord } from '../../common/fields';
import type { SavedSilence } from './silence';

/** What a `ValueMonitor` carries through a deploy or a restart. */
export interface SavedMonitor extends SavedSilence {
  topic?: string;
  unit?: string;
  /** A good value or a pause has come since Node-RED started. */
  isConfirmed?: boolean;
}

/** The time between saving a state and taking it up again. */
export interface Downtime {
  /** Milliseconds. After a restart this comes from the system clock, and is negative if that clock went back. */
  duration: number;
  isRestart: boolean;
}

/** Reads what was saved, and adds the downtime to its counts. */
export function restoreMonitor(saved: Record<string, unknown>, downtime: Downtime): SavedMonitor {
  const passed = Math.max(downtime.duration, 0);
  // A probe that worked gets time to answer after a restart, but only once: repeated restarts must not hide its silence.
  const silent = downtime.isRestart && saved.isConfirmed !== false ? 0 : passed;
  const [silentFor = 0, pausedFor] = [asDuration(saved.silentFor), asDuration(saved.pausedFor)];
  const pause = isRecord(saved.pause)
    ? { age: (asDuration(saved.pause.age) ?? 0) + silent, why: asString(saved.pause.why) ?? '' }
    : undefined;
  return {
    topic: asString(saved.topic),
    unit: asString(saved.unit),
    isConfirmed: !downtime.isRestart && saved.isConfirmed === true,
    silentFor: silentFor + (pause ? 0 : silent),
    pausedFor: pausedFor === undefined ? undefined : pausedFor + passed,
    pause,
  };
}

export function asDuration(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isFinite(value) && value >= 0 ? value : undefined;
}

export function asString(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
