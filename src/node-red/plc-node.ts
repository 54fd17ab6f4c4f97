import type { Node, NodeAPI, NodeDef } from 'node-red';
import { quote } from '../common/errors';
import { now, Timer } from '../common/time';
import { receiveReading } from '../plant/incoming/received-reading';
import { ModbusServer } from '../plant/plc/modbus-server';
import { RegisterMap } from '../plant/plc/register-map';
import { type PlcSettings, readPlcSettings } from '../plant/plc/settings';
import { placeOf } from './reading-input';
import { closeWith, settingsOf } from './bus-node';
import { whenDeployed } from './deploys';
import { located } from './inputs';
import type { Message } from './messages';
import { refuseToRun, whenFlowIsUp } from './startup';
import { type Status, StatusLine, troubleStatus } from './status';

const STATUS_EVERY = 1000;

export function registerPlcNode(RED: NodeAPI): void {
  RED.nodes.registerType('wq-plc', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    try {
      runPlc(RED, this, readPlcSettings(settingsOf(config)));
    } catch (failure) {
      refuseToRun(this, failure);
    }
  });
}

function runPlc(RED: NodeAPI, node: Node, settings: PlcSettings): void {
  const map = new RegisterMap(settings);
  const line = new StatusLine(node, false);
  const warned = new Set<string>();
  const showStatus = (): void => {
    for (const warning of warningsFor(map)) {
      if (!warned.has(warning)) node.warn(warning);
      warned.add(warning);
    }
    line.show(statusOf(server, map));
    statusTimer.set(now() + STATUS_EVERY);
  };
  const statusTimer = new Timer(showStatus);
  const server = new ModbusServer(settings, map, () => {
    if (server.failure) node.error(located(server.failure, placeOf(node)), {});
    else node.log(`Listening on ${settings.host}:${settings.port}`);
    showStatus();
  });
  const stopWatching = whenDeployed(RED, () => map.slots.forEach((slot) => slot.forgetSource()));

  whenFlowIsUp(node, () => server.listen());
  node.on('input', (msg: Message, _send, done) => {
    try {
      // Raising an error for an error would send it round again through a Catch node.
      if (!msg.error) map.receive(receiveReading(msg));
      done();
    } catch (failure) {
      done(located(failure, placeOf(node)));
    }
  });
  closeWith(node, () => {
    stopWatching();
    statusTimer.clear();
    return server.close();
  });
}

/** What a PLC cannot see in its registers. */
function* warningsFor({ slots }: RegisterMap): Generator<string> {
  if (slots.some(({ state }) => state.isSimulated))
    yield 'Simulated values are served as good. Do not let a PLC act on them.';
  const open = slots.find(({ settings, unit }) => settings.unit === undefined && unit !== undefined);
  if (!open) return;
  const { topic, quantity } = open.settings;
  yield `${quote(quantity)} of ${quote(topic)} is served in ${quote(open.unit)}. Give each value its unit in this node, so that a change of unit is noticed.`;
}

function statusOf({ failure, clientCount }: ModbusServer, { slots }: RegisterMap): Status {
  if (failure) return troubleStatus(failure);
  const shape = clientCount > 0 ? 'dot' : 'ring';
  const clients = `${clientCount} ${clientCount === 1 ? 'client' : 'clients'}`;
  const simulated = slots.some(({ state }) => state.isSimulated) ? ' (simulated)' : '';
  const notGood = slots.filter(({ state }) => state.value === undefined);
  const text = `${clients}, ${slots.length - notGood.length} of ${slots.length} good${simulated}`;
  const first = notGood.at(0);
  if (!first) return { fill: 'green', shape, text };
  return { fill: 'yellow', shape, text: `${text}; ${quote(first.settings.topic)}: ${first.state.why}` };
}
