import type { ListedAlarm, ProbeAlarm, Watched } from '../../../node-red/page-api/plant-protocol';
import { formatDateTime, formatDuration, formatExact, localReason, withUnit } from '../format';

/** A name such as "Low oxygen" would mislead if the alarm is on for another reason. */
export function alarmLabel({ name, active }: ProbeAlarm): string {
  return active === 'fault' ? `${name} (no valid value)` : active === 'locked' ? `${name} (locked)` : name;
}

/** Many tanks may have a probe or an alarm of the same name. */
export function withPlace(place: string | undefined, name: string): string {
  return place === undefined || name.includes(place) ? name : `${place}: ${name}`;
}

export function alarmTitle(alarm: ListedAlarm): string {
  return withPlace(alarm.group ?? alarm.sensorName, alarmLabel(alarm));
}

/** Active and new first, then active, then those that came and went. Within each, the water comes before faults. */
export function byUrgency(a: ListedAlarm, b: ListedAlarm): number {
  const rank = ({ active, acknowledged }: ListedAlarm): number =>
    (active ? 0 : 4) + (acknowledged ? 2 : 0) + (active === 'fault' ? 1 : 0);
  return rank(a) - rank(b) || (b.lastOccurrence?.since ?? 0) - (a.lastOccurrence?.since ?? 0);
}

export function placeOf({ group, sensorName }: Watched): string {
  return [group, sensorName].filter(Boolean).join(' · ');
}

export function limitsOf({ low, high, unit }: ProbeAlarm): string {
  const limit = (word: string, value?: number): string[] =>
    value === undefined ? [] : [`${word} ${withUnit(formatExact(value), unit)}`];
  return [...limit('below', low), ...limit('above', high)].join(' or ');
}

/** For one that has ended, the reason why it went on. */
export function reasonOf({ active, state, acknowledged, reason, lastOccurrence }: ListedAlarm): string {
  if (active && state === 'paused') return `${localReason(reason)} The alarm stays on.`;
  return localReason(!active && !acknowledged && lastOccurrence ? lastOccurrence.reason : reason);
}

/** When it was last on, and who has seen that. `present` is Node-RED's time. */
export function timesOf({ lastOccurrence: last }: ListedAlarm, present: number): string {
  if (!last) return '';
  const { since, until, acknowledgement: seen } = last;
  const duration = formatDuration((until ?? present) - since);
  const when =
    until === undefined
      ? `On for ${duration}, since ${formatDateTime(since)}.`
      : `It went on at ${formatDateTime(since)}, and lasted ${duration}.`;
  if (!seen) return when;
  return `${when} Acknowledged${seen.operator ? ` by ${seen.operator}` : ''}${seen.note ? ` (${seen.note})` : ''}.`;
}
