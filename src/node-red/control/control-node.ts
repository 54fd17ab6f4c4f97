import { isDeepStrictEqual } from 'node:util';
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { asError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { labelOf } from '../../common/quantities';
import { fold } from '../../common/spelling';
import { now } from '../../common/time';
import { CONTROL_COMMANDS, type ManualChange } from '../../plant/control/commands';
import { Control, type ControlReport } from '../../plant/control/control';
import { type ControlSettings, fallbackSettings, readControlSettings } from '../../plant/control/settings';
import type { ControlMode, ControlState, Run } from '../../plant/control/types';
import { recordEvent } from '../../plant/events/record-event';
import type { ReceivedReading } from '../../plant/incoming/received-reading';
import { withNote } from '../alarm/alarm-events';
import { settingsOf } from '../bus-node';
import { LockAlarm } from './control-lock-alarm';
import { RunHistory } from './control-runs';
import { ControlStorage, type Handover } from './control-storage';
import { type ControlSummary, type DeployedControl, listControl } from './deployed-controls';
import { whenDeployed } from '../deploys';
import { located } from '../inputs';
import type { Instruction, Message } from '../messages';
import { NodeStateFile, requireValidFolder } from '../node-state';
import {
  answerWith,
  obeyPayload,
  placeOf,
  type ReadingInput,
  runCommand,
  runReadingInput,
  shortStatus,
} from '../reading-input';
import { type Status, StatusLine } from '../status';
import { WatchedSensor } from '../alarm/watched-sensor';

/** After a longer stop, the relay has let go. */
const LONGEST_DEPLOY = 30_000;

/** By node id. `control` is missing if the node was removed. */
type Handovers = Map<string, Handover & { control?: Control }>;

const FILLS: Record<ControlState, Status['fill']> = {
  idle: 'green',
  running: 'green',
  waiting: 'green',
  manual: 'blue',
  paused: 'yellow',
  blocked: 'yellow',
  fault: 'red',
  locked: 'red',
};

export function registerControlNode(RED: NodeAPI): void {
  const handovers: Handovers = new Map();
  RED.nodes.registerType('wq-control', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    const { settings, refusal } = settingsOrFallback(RED, settingsOf(config));
    runReadingInput(this, () => new ControlNode(RED, this, settings, handovers, refusal));
  });
}

/** A control with a wrong setting still runs, in a fault: it must keep its lock and its mode, and run an aerator. */
function settingsOrFallback(RED: NodeAPI, fields: Fields): { settings: ControlSettings; refusal?: Error } {
  try {
    requireValidFolder(RED, fields.text('storageDir'));
  } catch (failure) {
    return { settings: fallbackSettings(fields.with({ storageDir: undefined })), refusal: asError(failure) };
  }
  try {
    return { settings: readControlSettings(fields) };
  } catch (failure) {
    return { settings: fallbackSettings(fields), refusal: asError(failure) };
  }
}

/** A deploy that changes nothing must not switch the output, so the control itself goes on. Otherwise only its state does. */
function controlFor(
  settings: ControlSettings,
  badSetting: string | undefined,
  handover: ReturnType<Handovers['get']>,
): Control {
  const duration = now() - (handover?.at ?? 0);
  const former = duration < LONGEST_DEPLOY ? handover?.control : undefined;
  const isSame = former && isDeepStrictEqual({ ...former.settings, name: '' }, { ...settings, name: '' });
  if (isSame && former.badSetting === badSetting) {
    former.monitor.forgetSource();
    return former;
  }
  const control = new Control(settings, badSetting);
  const reserved = former?.decision.on ? duration : 0;
  if (handover) control.restore({ ...handover.saved, reserved }, { duration, isRestart: false });
  return control;
}

/** Joins a control to its Node-RED node: messages in and out, status, storage, the station page and the event log. */
class ControlNode implements DeployedControl, ReadingInput {
  readonly commands = CONTROL_COMMANDS;
  private readonly control: Control;
  private readonly storage: ControlStorage;
  private readonly history: RunHistory;
  private readonly lockAlarm: LockAlarm;
  private readonly sensor: WatchedSensor;
  private readonly line: StatusLine;
  private readonly cleanUps: (() => void)[];
  private loggedMode: ControlMode;
  /** The answer to a command carries the change that it caused. */
  private isAnswering = false;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    private readonly settings: ControlSettings,
    private readonly handovers: Handovers,
    private readonly refusal?: Error,
  ) {
    const listener = {
      needsCredit: () => this.storage.saveNow(),
      ran: (duration: number) => this.history.add(duration),
      updated: () => this.updated(),
      report: (report: ControlReport) => void (this.isAnswering || this.send({ ...report })),
    };
    const findFile = (subfolder: string, folder = settings.storageDir): NodeStateFile =>
      new NodeStateFile(RED, node, subfolder, folder);
    this.line = new StatusLine(node, false);
    const handover = handovers.get(node.id);
    this.control = controlFor(settings, refusal?.message, handover);
    this.storage = new ControlStorage(node, this.control, findFile, handover);
    this.history = new RunHistory(
      () => this.storage.file,
      (text) => node.warn(text),
    );
    this.sensor = new WatchedSensor(RED, node, () => this.control.monitor);
    this.lockAlarm = new LockAlarm(node, this.control, this);
    this.loggedMode = this.control.mode;
    this.cleanUps = [listControl(this), whenDeployed(RED, () => this.deployed()), () => this.lockAlarm.close()];
    if (refusal) node.error(located(refusal, placeOf(node)), {});
    if (this.control.wasRunByHand) {
      this.log({ text: 'Back in Auto, because of a restart or a change of its settings.', state: 'auto' });
    }
    this.control.begin(listener);
  }

  get id(): string {
    return this.node.id;
  }

  get name(): string {
    return this.node.name ?? '';
  }

  get displayName(): string {
    return this.name || (this.refusal ? 'Control' : `${labelOf(this.settings.quantity)} control`);
  }

  get topic(): string | undefined {
    return this.settings.topic;
  }

  summary(): ControlSummary {
    const { decision, mode, modeEnd, runningTime, monitor } = this.control;
    const { quantity, action, setpoint, band, maxPerDay } = this.settings;
    return {
      ...decision,
      mode,
      modeUntil: modeEnd === Infinity ? undefined : Math.round(Date.now() + modeEnd - now()),
      runningTime: Math.round(runningTime / 1000),
      sensorId: this.sensor.id,
      ...(!this.refusal && { quantity, unit: monitor.unit, action, setpoint, band, maxPerDay }),
    };
  }

  command(payload: unknown): Promise<Message> {
    return obeyPayload(this.node, this, payload);
  }

  runs(from: number, to: number, gap = 0): Promise<Run[]> {
    this.control.count();
    return this.history.between(from, to, gap);
  }

  receive(reading: ReceivedReading): void {
    if (this.refusal) throw this.refusal;
    this.sensor.receive(reading, () => this.control.receive(reading));
  }

  note(why: string): void {
    this.control.monitor.note(why);
  }

  obey(msg: Message, instruction: Instruction): Message {
    const { control } = this;
    const isPermit = fold(instruction.command ?? '') === 'permit';
    // Whatever is wrong with a new permit, it ends the one before it.
    if (isPermit) control.rules.setPermit(false);
    try {
      const { completed, result } = runCommand(CONTROL_COMMANDS, control, instruction);
      this.log(result);
      // A permit is repeated by a machine, and gets no answer.
      this.isAnswering = !isPermit;
      control.update();
      if (!isPermit) this.send(answerWith(msg, control.report, completed));
      return { ...control.report, completed };
    } finally {
      this.isAnswering = false;
      if (isPermit) control.update();
    }
  }

  close(isRemoved: boolean, done: () => void): void {
    const { control } = this;
    for (const cleanUp of this.cleanUps) cleanUp();
    control.close();
    if (isRemoved) control.leaveOutputSafe();
    this.storage.close((handover) => {
      this.handovers.set(this.id, { ...handover, control: isRemoved ? undefined : control });
      this.history.close(done);
    });
  }

  /** By the id, a relay knows that it must hear from a control again after each deploy. */
  private send(msg: Message): void {
    this.node.send({ ...msg, controlId: this.id });
  }

  private log({ text, state, operator, note }: ManualChange): void {
    this.loggedMode = this.control.mode;
    if (text === undefined) return;
    const { sensorId: probe, quantity } = this.summary();
    const about = { source: this.id, name: this.displayName, probe, quantity };
    recordEvent({ kind: 'control', ...about, text: withNote(text, note), state, operator });
  }

  private updated(): void {
    const { mode, decision, limits } = this.control;
    const { on, state, reason } = decision;
    this.storage.save();
    this.line.show({
      fill: FILLS[state],
      shape: on ? 'dot' : 'ring',
      text:
        shortStatus(`${on ? 'on' : 'off'}, ${state}: ${reason}`) +
        (this.control.report.simulated ? ' (simulated)' : ''),
    });
    this.lockAlarm.follow();
    if (mode === 'auto' && this.loggedMode !== 'auto') {
      this.log({ text: `Back in Auto, because ${limits.lock ? 'it is locked' : 'the time is over'}.`, state: mode });
    }
  }

  private deployed(): void {
    this.sensor.forget();
    this.storage.relocate();
    this.control.sendAgain();
  }
}
