import type { Node } from 'node-red';
import { ALARM_COMMANDS } from '../../plant/alarm/commands';
import type { Acknowledgement, Occurrence } from '../../plant/alarm/saved-alarm';
import type { Control } from '../../plant/control/control';
import type { Lock } from '../../plant/control/limits';
import { recordAlarmChange } from '../alarm/alarm-events';
import { type AlarmSummary, type DeployedAlarm, listAlarm } from '../alarm/deployed-alarms';
import type { DeployedControl } from './deployed-controls';
import type { Instruction, Message } from '../messages';
import { obeyPayload, runCommand } from '../reading-input';

/** Lists a control among the alarms for as long as it is locked. */
export class LockAlarm implements DeployedAlarm {
  readonly commands = ALARM_COMMANDS;
  private lock?: Lock;
  private unlist?: () => void;

  constructor(
    private readonly node: Node,
    private readonly control: Control,
    private readonly owner: DeployedControl & { readonly displayName: string },
  ) {
    // A lock that was carried through a restart is in the event log already.
    this.lock = control.isLockNew ? undefined : control.limits.lock;
  }

  get id(): string {
    return this.node.id;
  }

  get name(): string {
    return this.owner.displayName;
  }

  summary(): AlarmSummary {
    const lastOccurrence = occurrenceOf(this.lock);
    const { reason, quantity, unit, sensorId } = this.owner.summary();
    const [since, acknowledged] = [this.lock?.since ?? 0, this.lock?.acknowledgement !== undefined];
    const locked = `locked: ${reason}`;
    return {
      state: 'fault',
      isOn: true,
      reason: locked,
      since,
      acknowledged,
      lastOccurrence,
      quantity,
      unit,
      sensorId,
    };
  }

  command(payload: unknown): Promise<Message> {
    return obeyPayload(this.node, this, payload);
  }

  obey(_msg: Message, instruction: Instruction): Message {
    const { completed } = runCommand(ALARM_COMMANDS, this, instruction);
    return { ...this.control.report, acknowledged: true, completed };
  }

  acknowledge(by: Omit<Acknowledgement, 'time'>): void {
    const { limits } = this.control;
    if (!limits.lock || limits.lock.acknowledgement) return;
    limits.lock = { ...limits.lock, acknowledgement: { time: Date.now(), ...by } };
    this.control.update();
  }

  /** After each update of the control. */
  follow(): void {
    const [before, lock] = [this.lock, this.control.limits.lock];
    this.lock = lock;
    if (!lock) return this.close();
    this.unlist ??= listAlarm(this);
    if (lock !== before) recordAlarmChange(this, occurrenceOf(before), true);
  }

  close(): void {
    this.unlist?.();
    this.unlist = undefined;
  }
}

function occurrenceOf(lock: Lock | undefined): Occurrence | undefined {
  return lock && { state: 'fault', reason: lock.reason, since: lock.since, acknowledgement: lock.acknowledgement };
}
