import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import RED from 'node-red';
import helper from 'node-red-node-test-helper';
import sinon from 'sinon';
import { DEVICES } from '../../src/probes/devices/catalogue';
import { registerBusNode } from '../../src/node-red/bus-node';
import { registerSensorNode } from '../../src/node-red/sensor/sensor-node';
import { registerToolNode } from '../../src/node-red/tool-node';
import { SerialTransport } from '../../src/line/transports/serial';
import { TcpTransport } from '../../src/line/transports/tcp';
import { drive, useFakeClock } from './clock';
import { FakeLine } from './fake-line';

helper.init(require.resolve('node-red'));

/** A sensor node that reads on input and has no warm-up, unless told otherwise. */
export const sensor = (type, settings = {}) => ({
  id: 'n',
  type: `wq-${type}`,
  bus: 'bus',
  interval: 0,
  warmup: 0,
  ...settings,
});

export const tool = (settings = {}) => ({ id: 'tool', type: 'wq-bus-tool', bus: 'bus', ...settings });

let ports = 0;

/** Our nodes in Node-RED's own runtime, on sinon's clock, with a line whose faults the test chooses. */
class Rig {
  clock;
  line;
  userDir;
  /** Each with `from`, `output` and `at`. */
  messages;
  errors;
  statuses;
  completed;
  /** Functions that register further node types. */
  moreNodes = [];
  /** Node-RED settings beside `userDir`. */
  settings = {};
  private tickets = 0;
  private waiting = new Map();
  private nodes;
  private bus;
  private isLoaded = false;

  async start(nodes, probes = [], bus = {}) {
    await this.stop();
    this.clock = useFakeClock();
    this.line = probes instanceof FakeLine ? probes : new FakeLine(probes);
    for (const { prototype } of [SerialTransport, TcpTransport]) {
      sinon.stub(prototype, 'open').callsFake((listener) => this.line.open(listener));
    }
    this.userDir = mkdtempSync(join(tmpdir(), 'water-quality-test-'));
    this.bus = { id: 'bus', type: 'wq-bus', name: 'Line A', path: `/dev/ttyTEST${++ports}`, ...bus };
    [this.messages, this.errors, this.statuses, this.completed] = [[], [], [], []];
    await this.load(nodes);
  }

  get path() {
    return this.bus.path;
  }

  /** As after a restart of Node-RED: only the disk and the probes remain. */
  async restart(between?, nodes = this.nodes) {
    await this.unload();
    await between?.();
    await this.load(nodes);
  }

  async deploy(nodes = this.nodes, type = 'full', bus = {}) {
    Object.assign(this.bus, bus);
    const started = once(RED.events, 'flows:started');
    await helper._redNodes.setFlows(this.flow(nodes), {}, type);
    await started;
    await this.pass(5);
  }

  pass(ms) {
    return this.clock.tickAsync(ms);
  }

  node(id) {
    return helper.getNode(id);
  }

  /** Sends a message without moving the clock. Resolves with its answer, or with `{ error }`. */
  post(id, msg = {}) {
    const ticket = ++this.tickets;
    const outcome = new Promise((resolve) => this.waiting.set(ticket, resolve));
    this.node(id).receive({ ...msg, ticket });
    return outcome;
  }

  send(id, msg = {}) {
    return this.until(this.post(id, msg));
  }

  until(promise) {
    return drive(this.clock, promise);
  }

  async read(id = 'n', msg = {}) {
    const answer = await this.send(id, msg);
    assert.equal(answer.error?.message, undefined);
    return answer;
  }

  /** Resolves with the command's result. */
  async command(command, args = {}, id = 'n') {
    return (await this.read(id, { payload: { command, ...args } })).payload;
  }

  async refuses(pattern, command, args = {}, id = 'n') {
    const answer = await this.send(id, { payload: { command, ...args } });
    assert.match(answer.error?.message ?? `no error, but ${JSON.stringify(answer.payload)}`, pattern);
  }

  readings(id = 'n') {
    return this.messages.filter(({ from, output }) => from === id && output === 1);
  }

  /** How many readings each of these nodes gives in the next `ms`. */
  async countDuring(ms, ids) {
    const before = ids.map((id) => this.readings(id).length);
    await this.pass(ms);
    return ids.map((id, index) => this.readings(id).length - before[index]);
  }

  errorTexts(id = 'n') {
    return this.errors.filter(({ error }) => error.source.id === id).map(({ error }) => error.message);
  }

  status(id = 'n') {
    return this.statuses.findLast(({ source }) => source.id === id);
  }

  logged(level) {
    return helper
      .log()
      .args.filter(([entry]) => entry.id && entry.level === helper.log()[level])
      .map(([entry]) => String(entry.msg));
  }

  files(folder) {
    const directory = join(this.userDir, 'water-quality', folder);
    return readdirSync(directory).map((name) => join(directory, name));
  }

  /** Also checks that the nodes left no timer and no open port behind. */
  async stop() {
    if (!this.clock) return;
    const { clock } = this;
    let timers;
    try {
      await this.unload();
      this.line.clearTimers();
      await clock.tickAsync(1);
      timers = clock.countTimers();
    } finally {
      this.clock = undefined;
      sinon.restore();
      rmSync(this.userDir, { recursive: true, force: true });
    }
    assert.deepEqual({ timers, port: this.line.listener }, { timers: 0, port: undefined });
  }

  private async unload() {
    if (!this.isLoaded) return;
    this.isLoaded = false;
    // An energised relay is switched off first, which takes time on the line.
    const unloading = helper.unload();
    await (this.nodes.some(({ type }) => type === 'wq-relay') ? this.until(unloading) : unloading);
  }

  private async load(nodes) {
    const register = (api) => {
      registerBusNode(api);
      registerToolNode(api);
      for (const type of new Set(DEVICES.map(({ type }) => type))) registerSensorNode(api, type);
      for (const register of this.moreNodes) register(api);
      const heard = (config, msg) => this.hear(config, msg);
      api.nodes.registerType('ear', function (config) {
        api.nodes.createNode(this, config);
        this.on('input', (msg) => heard(config, msg));
      });
    };
    helper.settings({ userDir: this.userDir, ...this.settings });
    this.isLoaded = true;
    await helper.load(register, this.flow(nodes));
    await this.pass(5);
  }

  private hear({ id, from, output }, msg) {
    if (id === 'statuses') return this.statuses.push(msg.status);
    if (id === 'errors') this.errors.push(msg);
    else if (id === 'completed') this.completed.push(msg);
    else this.messages.push(Object.assign(msg, { from, output, at: performance.now() }));
    this.waiting.get(msg.ticket)?.(id === 'completed' ? { completedOnly: true } : msg);
  }

  private flow(nodes) {
    this.nodes = nodes;
    const wired = nodes.filter(({ type }) => type !== 'wq-bus');
    const onTab = [
      ...wired.flatMap((node) => [
        { wires: [[`${node.id}-1`], [`${node.id}-2`]], ...node },
        ...[1, 2].map((output) => ({ id: `${node.id}-${output}`, type: 'ear', from: node.id, output })),
      ]),
      { id: 'catch', type: 'catch', wires: [['errors']] },
      { id: 'status', type: 'status', wires: [['statuses']] },
      { id: 'complete', type: 'complete', scope: wired.map(({ id }) => id), wires: [['completed']] },
      ...['errors', 'statuses', 'completed'].map((id) => ({ id, type: 'ear' })),
    ];
    const placed = onTab.map((node) => ({ z: 'tab', x: 0, y: 0, wires: [], ...node }));
    return structuredClone([
      { id: 'tab', type: 'tab' },
      this.bus,
      ...nodes.filter(({ type }) => type === 'wq-bus'),
      ...placed,
    ]);
  }
}

/** Call inside describe(). */
export function useRig(...moreNodes) {
  const rig = new Rig();
  rig.moreNodes = moreNodes;
  afterEach(() => {
    rig.settings = {};
    return rig.stop();
  });
  return rig;
}
