import type { Node, NodeAPI, NodeDef } from 'node-red';
import { packMemory, unpackMemory } from '../plant/alarm/memory';
import { ALARM_SETTINGS, type AlarmSettings, readAlarmSettings } from '../plant/alarm/settings';
import { type Report, type AlarmState, Watch } from '../plant/alarm/watch';
import { receiveReading } from '../plant/incoming/received-reading';
import { readSettings } from '../common/settings/read';
import { messageOf, WqError } from '../common/errors';
import { type Fields, isRecord } from '../common/fields';
import { Timer, now } from '../common/time';
import { AlarmContext } from './alarm-context';
import { settingsOf } from './bus-node';
import { located } from './inputs';
import type { Message } from './messages';
import { refuseToRun, whenFlowIsUp } from './startup';
import { type Status, StatusLine } from './status';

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
  const context = new AlarmContext();
  RED.nodes.registerType('wq-alarm', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    const fields = settingsOf(config);
    try {
      runAlarm(RED, this, readAlarmSettings(fields), context);
    } catch (failure) {
      refuseToRun(this, failure);
      reportFault(this, messageOf(failure), repeatOf(fields));
    }
  });
}

function runAlarm(RED: NodeAPI, node: Node, settings: AlarmSettings, context: AlarmContext): void {
  const line = new StatusLine(node, false);
  let remembered: AlarmState | undefined;
  const watch: Watch = new Watch(settings, unpackMemory(context.recall(node), settings), {
    report(report) {
      // Not at a repeat, which would keep a context store writing to its disk.
      if (report.state !== remembered) context.remember(node, packMemory(watch.memory, settings));
      remembered = report.state;
      node.send({ ...report });
    },
    show(state, reason) {
      const text = state ? `${state}: ${reason}` : reason;
      const short = text.length > LONGEST_STATUS ? `${text.slice(0, LONGEST_STATUS)}…` : text;
      line.show({ ...LOOKS[state ?? 'waiting'], text: short });
    },
  });
  let isClosed = false;

  node.on('input', (msg: Message, _send, done) => {
    if (isClosed) return done();
    const isForAnother = settings.topic !== undefined && Boolean(msg.topic) && msg.topic !== settings.topic;
    try {
      // An error is no reading, but raising another would send it round again through a Catch node.
      if (!isRecord(msg.error)) watch.hear(receiveReading(msg));
      else if (!isForAnother) watch.note(String(msg.error.message));
      done();
    } catch (failure) {
      if (isForAnother) return done();
      watch.note(failure instanceof WqError ? failure.detail : messageOf(failure));
      done(located(failure, node.name ? JSON.stringify(node.name) : node.type));
    }
  });

  const stopListening = whenDeployed(RED, () => watch.forgetSource());
  whenFlowIsUp(node, () => watch.begin());
  node.on('close', (isRemoved: boolean, done: () => void) => {
    isClosed = true;
    stopListening();
    watch.close();
    context.remember(node, isRemoved ? undefined : packMemory(watch.memory, settings));
    done();
  });
}

const deployListeners = new Set<() => void>();

function announceDeploy(): void {
  for (const listener of deployListeners) listener();
}

/** One listener on the runtime for all alarms, since Node.js warns of a leak at eleven. */
function whenDeployed({ events }: NodeAPI, listener: () => void): () => void {
  if (deployListeners.size === 0) events.on('flows:started', announceDeploy);
  deployListeners.add(listener);
  return () => {
    deployListeners.delete(listener);
    if (deployListeners.size === 0) events.off('flows:started', announceDeploy);
  };
}

/** An alarm that cannot watch must not look like one that has nothing to report. */
function reportFault(node: Node, reason: string, repeat: number): void {
  const send = (): void => {
    node.send({ state: 'fault', payload: true, reason } satisfies Report);
    if (repeat > 0) timer.set(now() + 1000 * repeat);
  };
  const timer = new Timer(send);
  whenFlowIsUp(node, send);
  node.on('close', () => timer.clear());
}

function repeatOf(fields: Fields): number {
  const { repeat } = ALARM_SETTINGS;
  try {
    return readSettings({ repeat }, fields).repeat;
  } catch {
    return repeat.default;
  }
}
