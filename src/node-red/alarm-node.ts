import type { Node, NodeAPI, NodeDef } from 'node-red';
import { asError, messageOf, WqError } from '../common/errors';
import { type Fields, isRecord } from '../common/fields';
import { readSettings } from '../common/settings/read';
import { fold } from '../common/spelling';
import { now, Timer } from '../common/time';
import { Alarm, type AlarmReport, type AlarmState } from '../plant/alarm/alarm';
import { ALARM_COMMANDS } from '../plant/alarm/commands';
import { ALARM_SETTINGS, type AlarmSettings, readAlarmSettings } from '../plant/alarm/settings';
import { type ReceivedReading, receiveReading } from '../plant/incoming/received-reading';
import { resolveCommand } from '../probes/commands/command';
import { AlarmStorage, type Handovers } from './alarm-storage';
import { settingsOf } from './bus-node';
import { type AlarmSummary, announceAlarmChange, type DeployedAlarm, listAlarm } from './deployed-alarms';
import { whenDeployed } from './deploys';
import { located } from './inputs';
import { answer, type Instruction, type Message, readInstruction } from './messages';
import { requireValidFolder } from './node-state';
import { refuseToRun, whenFlowIsUp } from './startup';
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
      refuseToRun(this, failure);
      reportBadSetting(this, asError(failure), repeatOf(fields));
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
    alarm?.close(isRemoved);
    done();
  });
}

function placeOf({ name, type }: Node): string {
  return name ? JSON.stringify(name) : type;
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
    this.storage = new AlarmStorage(RED, node, settings, handovers, () => this.alarm.save());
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
    const msg: Message = { payload };
    try {
      return Promise.resolve(this.obey(msg, readInstruction(msg, ALARM_COMMANDS)));
    } catch (failure) {
      return Promise.reject(located(failure, placeOf(this.node)));
    }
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
      if (instruction) return void this.obey(msg, instruction);
      if (isForAnother) return;
      this.alarm.note(failure instanceof WqError ? failure.detail : messageOf(failure));
      throw failure;
    }
    this.receive(reading);
  }

  close(isRemoved: boolean): void {
    for (const cleanUp of this.cleanUps) cleanUp();
    this.alarm.close();
    this.storage.close(isRemoved);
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

  private obey(msg: Message, { command, args, isRetained }: Instruction): Message {
    const completed = resolveCommand(ALARM_COMMANDS, this.alarm, command ?? args.missing('command'), isRetained);
    const result = ALARM_COMMANDS[completed].run(this.alarm, args, completed);
    const { report } = this.alarm;
    // Until the alarm has a state, there is no payload that it could send.
    if (!report) return { ...result, completed };
    const passed = answer(msg, {});
    for (const name of ['value', 'unit']) Reflect.deleteProperty(passed, name);
    this.node.send({ ...passed, ...report, completed });
    return { ...report, completed };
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

/** Undefined if the message is not a command. Of a message with another topic, only the alarm's own commands count. */
function instructionIn(msg: Message, isForAnother: boolean): Instruction | undefined {
  if (msg.completed !== undefined && msg.command === undefined) return undefined;
  try {
    const instruction = readInstruction(msg, ALARM_COMMANDS);
    const { command } = instruction;
    return command === undefined || (isForAnother && !Object.hasOwn(ALARM_COMMANDS, fold(command)))
      ? undefined
      : instruction;
  } catch (error) {
    if (isForAnother) return undefined;
    throw error;
  }
}

/** An alarm that cannot watch must not look like one that has nothing to report. */
function reportBadSetting(node: Node, error: Error, repeat: number): void {
  const report: AlarmReport = { state: 'fault', payload: true, reason: error.message, acknowledged: false };
  const summary = { state: report.state, isOn: true, reason: report.reason, since: Date.now(), acknowledged: false };
  const entry = { id: node.id, name: node.name ?? '', summary: () => summary, command: () => Promise.reject(error) };
  const unlist = listAlarm(entry);
  const send = (): void => {
    node.send({ ...report });
    if (repeat > 0) timer.set(now() + 1000 * repeat);
  };
  const timer = new Timer(send);
  whenFlowIsUp(node, () => {
    send();
    announceAlarmChange(entry);
  });
  node.on('close', () => {
    timer.clear();
    unlist();
  });
}

function repeatOf(fields: Fields): number {
  const { repeat } = ALARM_SETTINGS;
  try {
    return readSettings({ repeat }, fields).repeat;
  } catch {
    return repeat.default;
  }
}
