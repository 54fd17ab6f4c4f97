import type { ControlMode, ControlState, Run } from '../../plant/control/types';
import type { Message } from '../messages';

/** What a control says at one moment. It is plain data. */
export interface ControlSummary {
  state: ControlState;
  /** Its `msg.payload`. */
  on: boolean;
  /** `on` is Hand. */
  mode: ControlMode;
  /** When it returns to `auto`, in ms since 1970. */
  modeUntil?: number;
  reason: string;
  /** The seconds that it ran in the last 24 hours. */
  runningTime: number;
  /** Seconds. */
  maxPerDay?: number;
  /** These are missing while a setting is wrong. */
  quantity?: string;
  unit?: string;
  action?: 'raise' | 'lower';
  setpoint?: number;
  band?: number;
  /** The id of the sensor node that it follows, if that is in this Node-RED. */
  sensorId?: string;
}

/** A control node, as the station page sees it. While it is locked, it is also among the deployed alarms. */
export interface DeployedControl {
  readonly id: string;
  /** Its `name` setting, which may be blank. */
  readonly name: string;
  summary(): ControlSummary;
  /** Goes the way of a message with this payload: the outcome also leaves the node. Resolves with that message. */
  command(payload: unknown): Promise<Message>;
  /** Its runs between two times, oldest first. Runs with at most `gap` ms between them are joined. */
  runs(from: number, to: number, gap?: number): Promise<Run[]>;
}

const controls = new Map<string, DeployedControl>();

export function deployedControls(): ReadonlyMap<string, DeployedControl> {
  return controls;
}

/** Returns the way to take it off the list. */
export function listControl(entry: DeployedControl): () => void {
  controls.set(entry.id, entry);
  return () => {
    if (controls.get(entry.id) === entry) controls.delete(entry.id);
  };
}
