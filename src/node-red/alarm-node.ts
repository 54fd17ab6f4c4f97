import type { Node, NodeAPI, NodeDef } from 'node-red';
import { asError, messageOf, WqError } from '../common/errors';
import { isRecord } from '../common/fields';
import { Alarm, type AlarmState } from '../plant/alarm/alarm';
import { type AlarmSettings, readAlarmSettings } from '../plant/alarm/settings';
import { type ReceivedReading, receiveReading } from '../plant/incoming/received-reading';
import { MisconfiguredAlarm } from './alarm-bad-setting';
import { instructionIn, obey, placeOf, runPageCommand } from './alarm-commands';
import { AlarmStorage, type Handovers } from './alarm-storage';
import { settingsOf } from './bus-node';
import { type AlarmSummary, announceAlarmChange, type DeployedAlarm, listAlarm } from './deployed-alarms';
import { whenDeployed } from './deploys';
import { located } from './inputs';
import type { Message } from './messages';
import { requireValidFolder } from './node-state';
import { whenFlowIsUp } from './startup';
import { type Status, StatusLine } from './status';
import { sensorBefore, sensorOf } from './watched-sensor';

const LONGEST_STATUS = 80;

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
      runAlarm(this, () => new AlarmNode(RED, this, settings, handovers));
    } catch (failure) {
      new MisconfiguredAlarm(this, asError(failure), fields);
    }
  });
}

/** The alarm is made once the flow is up, when the buses' folder is known, or by an earlier message. */
function runAlarm(node: Node, create: () => AlarmNode): void {
  let alarm: AlarmNode | undefined;
  let isClosed = false;
  const started = (): AlarmNode => (alarm ??= create());
  whenFlowIsUp(node, started);
  node.on('input', (msg: Message, _send, done) => {
    try {
      if (!isClosed) started().handle(msg);
      done();
    } catch (failure) {
      done(located(failure, placeOf(node)));
    }
  });
  node.on('close', (isRemoved: boolean, done: () => void) => {
    isClosed = true;
    if (alarm) alarm.close(isRemoved, done);
    else done();
  });
}

/** Joins an alarm to its Node-RED node: messages in and out, status, storage and the list of deployed alarms. */
class AlarmNode implements DeployedAlarm {
  private readonly alarm: Alarm;
  private readonly storage: AlarmStorage;
  private readonly line: StatusLine;
  private readonly cleanUps: (() => void)[];
  /** Missing until the first live reading after a deploy. */
  private source?: { sensorId?: string };
  private hasWarnedOfInterval = false;
  private announced: Pick<Alarm, 'state' | 'lastOccurrence'>;

  constructor(
    private readonly RED: NodeAPI,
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
    this.announced = { state: this.alarm.state, lastOccurrence: this.alarm.lastOccurrence };
    this.cleanUps = [listAlarm(this), whenDeployed(RED, () => this.deployed())];
    this.alarm.begin();
  }

  get id(): string {
    return this.node.id;
  }

  get name(): string {
    return this.node.name ?? '';
  }

  summary(): AlarmSummary {
    const { state, reason, since, isAcknowledged: acknowledged, lastOccurrence, report, monitor } = this.alarm;
    const { quantity, low, high } = this.settings;
    const { unit, topic } = monitor;
    const sensorId = this.source ? this.source.sensorId : sensorBefore(this.RED, this.node, topic)?.id;
    const isOn = report?.payload ?? false;
    return { state, isOn, reason, since, acknowledged, lastOccurrence, quantity, unit, low, high, topic, sensorId };
  }

  command(payload: unknown): Promise<Message> {
    return runPageCommand(this.node, this.alarm, payload);
  }

  handle(msg: Message): void {
    const { topic } = this.settings;
    const isForAnother = topic !== undefined && Boolean(msg.topic) && msg.topic !== topic;
    if (isRecord(msg.error)) {
      // Raising another error would send it round again through a Catch node.
      if (!isForAnother) this.alarm.note(String(msg.error.message));
      return;
    }
    let reading: ReceivedReading;
    try {
      reading = receiveReading(msg);
    } catch (failure) {
      const instruction = instructionIn(msg, isForAnother);
      if (instruction) return void obey(this.node, this.alarm, msg, instruction);
      if (isForAnother) return;
      this.alarm.note(failure instanceof WqError ? failure.detail : messageOf(failure));
      throw failure;
    }
    this.receive(reading);
  }

  close(isRemoved: boolean, done: () => void): void {
    for (const cleanUp of this.cleanUps) cleanUp();
    this.alarm.close();
    this.storage.close(isRemoved, done);
  }

  private receive(reading: ReceivedReading): void {
    const { monitor } = this.alarm;
    const observation = this.alarm.receive(reading);
    if (!observation || observation.kind === 'stale') return;
    if (!this.source) {
      const from = sensorOf(reading);
      this.source = { sensorId: from?.id };
      monitor.interval = (from?.sensor?.settings.interval ?? 0) / 1000 || undefined;
    }
    const warning = this.hasWarnedOfInterval ? undefined : monitor.intervalWarning;
    if (!warning) return;
    this.hasWarnedOfInterval = true;
    this.node.warn(`The alarm reports a fault between readings: ${warning}.`);
  }

  private updated(): void {
    const { state, reason, lastOccurrence } = this.alarm;
    this.storage.save();
    const text = state ? `${state}: ${reason}` : reason;
    const short = text.length > LONGEST_STATUS ? `${text.slice(0, LONGEST_STATUS)}…` : text;
    this.line.show({ ...LOOKS[state ?? 'waiting'], text: short });
    if (state === this.announced.state && lastOccurrence === this.announced.lastOccurrence) return;
    this.announced = { state, lastOccurrence };
    announceAlarmChange(this);
  }

  private deployed(): void {
    this.alarm.monitor.forgetSource();
    this.source = undefined;
    this.storage.relocate();
  }
}
