import type { AlarmState } from '../../plant/alarm/alarm';
import type { Occurrence } from '../../plant/alarm/saved-alarm';
import type { Message } from '../messages';

/** What an alarm says at one moment. It is plain data. */
export interface AlarmSummary {
  /** Missing until the first good value, pause or fault. */
  state?: AlarmState;
  /** Its `msg.payload`. */
  isOn: boolean;
  reason: string;
  /** When `ok`, `low`, `high` or `fault` began, in ms since 1970. A pause does not change it. */
  since: number;
  acknowledged: boolean;
  /** The latest time that it went on. With `until` and without `acknowledgement`, it came and went unseen. */
  lastOccurrence?: Occurrence;
  /** These are missing while a bad setting keeps the node from running. */
  quantity?: string;
  unit?: string;
  low?: number;
  high?: number;
  /** The topic of its readings. */
  topic?: string;
  /** The id of the sensor node that it watches, if that is in this Node-RED. */
  sensorId?: string;
}

/** An alarm node, as the station page sees it. */
export interface DeployedAlarm {
  readonly id: string;
  /** Its `name` setting, which may be blank. */
  readonly name: string;
  summary(): AlarmSummary;
  /** Goes the way of a message with this payload: the outcome also leaves the node. Resolves with that message. */
  command(payload: unknown): Promise<Message>;
}

const alarms = new Map<string, DeployedAlarm>();

export function deployedAlarms(): ReadonlyMap<string, DeployedAlarm> {
  return alarms;
}

/** Returns the way to take it off the list. */
export function listAlarm(entry: DeployedAlarm): () => void {
  alarms.set(entry.id, entry);
  return () => {
    if (alarms.get(entry.id) === entry) alarms.delete(entry.id);
  };
}
