// What the routes for alarms and controls answer. Times are milliseconds since 1970, by Node-RED's clock.
import type { AlarmState } from '../../plant/alarm/alarm';
import type { AlarmSummary } from '../alarm/deployed-alarms';
import type { ControlSummary } from '../control/deployed-controls';
import type { RelayFault } from '../relay/relay-faults';

/** The sensor node that an alarm or a control follows, if that is in this Node-RED. */
export interface Watched {
  sensorId?: string;
  sensorName?: string;
  group?: string;
}

export interface ListedAlarm extends Omit<AlarmSummary, 'state' | 'isOn'>, Watched {
  id: string;
  name: string;
  /** `waiting` until its first value. */
  state: AlarmState | 'waiting';
  /** Its `msg.payload`. */
  on: boolean;
  /** Why it is in alarm now. A pause does not end that. */
  active?: 'low' | 'high' | 'fault' | 'locked';
  /** It is the lock of the control with this id. */
  isLock?: true;
}

/** What a probe's card and chart need of an alarm. */
export type ProbeAlarm = Pick<ListedAlarm, 'id' | 'name' | 'active' | 'quantity' | 'unit' | 'low' | 'high'>;

export interface ListedControl extends ControlSummary, Watched {
  id: string;
  name: string;
}

export interface Alarms {
  alarms: ListedAlarm[];
}

/** What every screen shows. */
export interface StationStatus {
  time: number;
  /** Only those that are active or not yet acknowledged. */
  alarms: ListedAlarm[];
  controls: ListedControl[];
  /** The relays that fail. What a control says of its output may then be untrue. */
  relayFaults: RelayFault[];
  /** Why readings are not being stored. */
  historyProblem?: string;
}
