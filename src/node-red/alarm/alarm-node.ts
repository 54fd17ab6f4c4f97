import type { Node, NodeAPI, NodeDef } from 'node-red';
import { asError } from '../../common/errors';
import { Alarm, type AlarmState } from '../../plant/alarm/alarm';
import { ALARM_COMMANDS } from '../../plant/alarm/commands';
import type { Occurrence } from '../../plant/alarm/saved-alarm';
import { type AlarmSettings, readAlarmSettings } from '../../plant/alarm/settings';
import type { ReceivedReading } from '../../plant/incoming/received-reading';
import { MisconfiguredAlarm } from './alarm-bad-setting';
import { obeyAsAlarm } from './alarm-commands';
import { recordAlarmChange } from './alarm-events';
import { AlarmStorage, type Handovers } from './alarm-storage';
import { settingsOf } from '../bus-node';
import { type AlarmSummary, type DeployedAlarm, listAlarm } from './deployed-alarms';
import { whenDeployed } from '../deploys';
import type { Instruction, Message } from '../messages';
import { requireValidFolder } from '../node-state';
import { obeyPayload, type ReadingInput, runReadingInput, shortStatus } from '../reading-input';
import { type Status, StatusLine } from '../status';
import { WatchedSensor } from './watched-sensor';

const LOOKS: Record<AlarmState | 'waiting', Omit<Status, 'text'>> = {
  waiting: { fill: 'grey', shape: 'ring' },
  ok: { fill: 'green', shape: 'dot' },
  low: { fill: 'red', shape: 'dot' },
  high: { fill: 'red', shape: 'dot' },
  paused: { fill: 'yellow', shape: 'ring' },
  fault: { fill: 'red', shape: 'ring' },
};

export function registerAlarmNode(RED: NodeAPI): void {
  const handovers: Handovers = new Map();
  RED.nodes.registerType('wq-alarm', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    const fields = settingsOf(config);
    try {
      const settings = readAlarmSettings(fields);
      requireValidFolder(RED, settings.storageDir);
      runReadingInput(this, () => new AlarmNode(RED, this, settings, handovers));
    } catch (failure) {
      new MisconfiguredAlarm(this, asError(failure), fields);
    }
  });
}

/** Joins an alarm to its Node-RED node: messages in and out, status, storage and the list of deployed alarms. */
class AlarmNode implements DeployedAlarm, ReadingInput {
  readonly commands = ALARM_COMMANDS;
  private readonly alarm: Alarm;
  private readonly storage: AlarmStorage;
  private readonly line: StatusLine;
  private readonly cleanUps: (() => void)[];
  private readonly sensor: WatchedSensor;
  private logged?: Occurrence;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    private readonly settings: AlarmSettings,
    handovers: Handovers,
  ) {
    this.line = new StatusLine(node, false);
    this.storage = new AlarmStorage(RED, node, settings, handovers, {
      save: () => this.alarm.save(),
      distrust: () => this.alarm.forgetStoredOk(),
    });
    this.alarm = new Alarm(settings, this.storage.load(), {
      updated: () => this.updated(),
      report: (report) => node.send({ ...report }),
    });
    this.sensor = new WatchedSensor(RED, node, () => this.alarm.monitor);
    this.logged = this.alarm.lastOccurrence;
    this.cleanUps = [listAlarm(this), whenDeployed(RED, () => this.deployed())];
    this.alarm.begin();
  }

  get id(): string {
    return this.node.id;
  }

  get name(): string {
    return this.node.name ?? '';
  }

  get topic(): string | undefined {
    return this.settings.topic;
  }

  summary(): AlarmSummary {
    const { state, reason, since, isAcknowledged: acknowledged, lastOccurrence, report, monitor } = this.alarm;
    const { quantity, low, high } = this.settings;
    const { unit, topic } = monitor;
    const sensorId = this.sensor.id;
    const isOn = report?.payload ?? false;
    return { state, isOn, reason, since, acknowledged, lastOccurrence, quantity, unit, low, high, topic, sensorId };
  }

  command(payload: unknown): Promise<Message> {
    return obeyPayload(this.node, this, payload);
  }

  receive(reading: ReceivedReading): void {
    this.sensor.receive(reading, () => this.alarm.receive(reading));
  }

  note(why: string): void {
    this.alarm.note(why);
  }

  obey(msg: Message, instruction: Instruction): Message {
    return obeyAsAlarm(this.node, this.alarm, msg, instruction);
  }

  close(isRemoved: boolean, done: () => void): void {
    for (const cleanUp of this.cleanUps) cleanUp();
    this.alarm.close();
    this.storage.close(isRemoved, done);
  }

  private updated(): void {
    const { state, reason, lastOccurrence } = this.alarm;
    this.storage.save();
    this.line.show({ ...LOOKS[state ?? 'waiting'], text: shortStatus(state ? `${state}: ${reason}` : reason) });
    if (lastOccurrence !== this.logged) recordAlarmChange(this, this.logged);
    this.logged = lastOccurrence;
  }

  private deployed(): void {
    this.sensor.forget();
    this.storage.relocate();
  }
}
