import type { Occurrence } from '../../plant/alarm/saved-alarm';
import { recordEvent } from '../../plant/events/record-event';
import type { DeployedAlarm } from './deployed-alarms';
import { alarmName } from '../display-names';

/** Logs how an alarm's `lastOccurrence` differs from the one `before`. A control's lock is logged with the state `locked`. */
export function recordAlarmChange(alarm: DeployedAlarm, before: Occurrence | undefined, isLock = false): void {
  const summary = alarm.summary();
  const { lastOccurrence: after, reason, sensorId: probe, quantity } = summary;
  if (!after) return;
  const about = { source: alarm.id, name: alarmName(alarm.name, summary), probe, quantity };
  const isSame = before?.since === after.since && before.state === after.state;
  if (!isSame || (before.until !== undefined && after.until === undefined)) {
    const what = isLock ? 'Locked' : { low: 'Low', high: 'High', fault: 'Fault' }[after.state];
    recordEvent({
      kind: 'alarm',
      ...about,
      state: isLock ? 'locked' : after.state,
      text: sentence(what, after.reason),
    });
  } else if (after.until !== before.until) {
    recordEvent({ kind: 'alarm', ...about, state: 'ok', text: sentence('Cleared', reason) });
  } else if (after.acknowledgement && !before.acknowledgement) {
    const { operator, note } = after.acknowledgement;
    recordEvent({
      kind: 'acknowledgement',
      ...about,
      operator,
      text: withNote(sentence('Acknowledged', after.reason), note),
    });
  }
}

export function withNote(text: string, note: string | undefined): string {
  return note ? `${text} Note: ${note}` : text;
}

function sentence(what: string, reason: string): string {
  return `${what}: ${reason.replace(/\.$/, '')}.`;
}
