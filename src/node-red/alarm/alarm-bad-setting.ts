import type { Node } from 'node-red';
import type { Fields } from '../../common/fields';
import { readSettings } from '../../common/settings/read';
import { now, Timer } from '../../common/time';
import type { AlarmReport } from '../../plant/alarm/alarm';
import { ALARM_COMMANDS } from '../../plant/alarm/commands';
import type { Acknowledgement, Occurrence } from '../../plant/alarm/saved-alarm';
import { ALARM_SETTINGS } from '../../plant/alarm/settings';
import { obeyAsAlarm } from './alarm-commands';
import { recordAlarmChange } from './alarm-events';
import { type AlarmSummary, type DeployedAlarm, listAlarm } from './deployed-alarms';
import { located } from '../inputs';
import type { Instruction, Message } from '../messages';
import { instructionIn, obeyPayload, placeOf } from '../reading-input';
import { whenFlowIsUp } from '../startup';
import { troubleStatus } from '../status';

/** An alarm that cannot watch must not look like one that has nothing to report, so it is a fault until it is corrected. */
export class MisconfiguredAlarm implements DeployedAlarm {
  readonly commands = ALARM_COMMANDS;
  readonly id: string;
  readonly name: string;
  private occurrence: Occurrence;

  constructor(
    private readonly node: Node,
    failure: Error,
    fields: Fields,
  ) {
    this.id = node.id;
    this.name = node.name ?? '';
    this.occurrence = { state: 'fault', reason: failure.message, since: Date.now() };
    const error = located(failure, placeOf(node));
    const repeat = repeatOf(fields);
    const send = (): void => {
      node.send({ ...this.report });
      if (repeat > 0) timer.set(now() + 1000 * repeat);
    };
    const timer = new Timer(send);
    const unlist = listAlarm(this);

    whenFlowIsUp(node, () => {
      node.status(troubleStatus(failure));
      node.error(error, {});
      send();
      recordAlarmChange(this, undefined);
    });
    node.on('input', (msg: Message, _send, done) => {
      try {
        const instruction = instructionIn(msg, this.commands, true);
        if (instruction) this.obey(msg, instruction);
        done(instruction ? undefined : error);
      } catch (refusal) {
        done(located(refusal, placeOf(node)));
      }
    });
    node.on('close', () => {
      timer.clear();
      unlist();
    });
  }

  get report(): AlarmReport {
    const { reason, acknowledgement } = this.occurrence;
    return { state: 'fault', payload: true, reason, acknowledged: acknowledgement !== undefined };
  }

  summary(): AlarmSummary {
    const { state, reason, acknowledged } = this.report;
    return { state, isOn: true, reason, since: this.occurrence.since, acknowledged, lastOccurrence: this.occurrence };
  }

  command(payload: unknown): Promise<Message> {
    return obeyPayload(this.node, this, payload);
  }

  obey(msg: Message, instruction: Instruction): Message {
    return obeyAsAlarm(this.node, this, msg, instruction);
  }

  acknowledge(by: Omit<Acknowledgement, 'time'>): void {
    const before = this.occurrence;
    if (before.acknowledgement) return;
    this.occurrence = { ...before, acknowledgement: { time: Date.now(), ...by } };
    recordAlarmChange(this, before);
  }
}

function repeatOf(fields: Fields): number {
  const { repeat } = ALARM_SETTINGS;
  try {
    return readSettings({ repeat }, fields).repeat;
  } catch {
    return repeat.default;
  }
}
