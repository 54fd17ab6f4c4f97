import type { Node, NodeAPI, NodeDef } from 'node-red';
import type { Device } from '../devices/device';
import { CommandQueue } from '../commands/command-queue';
import type { Reading } from '../sensors/reading';
import { Sensor, type SensorListener } from '../sensors/sensor';
import { readSensorSettings } from '../sensors/settings';
import { hasCode, WqError } from '../support/errors';
import type { Fields } from '../support/fields';
import { closeWith, settingsOf, busFor } from './bus-node';
import { CompensationInputs } from './compensation-inputs';
import { handleInputs, type InputHandler, located, type Outputs } from './inputs';
import { answer, type Message, readInstruction } from './messages';
import { SensorStatus } from './sensor-status';
import { refuseToRun, whenFlowIsUp } from './startup';
import { StatusLine } from './status';

export function registerSensorNode(RED: NodeAPI, device: Device): void {
  RED.nodes.registerType(`wq-${device.type}`, function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    try {
      new SensorNode(RED, this, settingsOf(config), device).connect();
    } catch (error) {
      refuseToRun(this, error);
    }
  });
}

/** Joins a sensor to its Node-RED node: messages in and out, status and errors. */
class SensorNode implements SensorListener, InputHandler {
  private readonly compensation: CompensationInputs;
  private readonly sensor: Sensor;
  private readonly commands: CommandQueue;
  private readonly status: SensorStatus;
  /** The kinds of trouble that were raised since the last reading. */
  private readonly raised = new Set<string>();

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    fields: Fields,
    device: Device,
  ) {
    const settings = readSensorSettings(fields, device);
    this.compensation = new CompensationInputs(RED, node, fields, device);
    const bus = busFor(RED, fields);
    this.sensor = new Sensor(bus, device, settings, this.compensation.compensator, this);
    this.commands = new CommandQueue(this.sensor);
    this.status = new SensorStatus(new StatusLine(node, bus.isSimulated), this.sensor);
  }

  connect(): void {
    handleInputs(this.node, this);
    whenFlowIsUp(this.node, () => {
      this.status.refresh();
      this.sensor.begin();
    });
    closeWith(this.node, () => {
      this.status.close();
      return this.sensor.close();
    });
  }

  get signal(): AbortSignal {
    return this.sensor.signal;
  }

  place(): string {
    return this.sensor.probe.place;
  }

  async handle(msg: Message): Promise<Outputs | undefined> {
    const { sensor } = this;
    const instruction = readInstruction(msg);
    const { command, args, isRetained } = instruction;
    const isFeed = this.compensation.absorb(msg, instruction);
    if (command === undefined && isFeed && sensor.settings.interval > 0) return undefined;

    const { name, result } = await this.commands.run(command ?? 'read', args, isRetained);
    if (name !== 'read') {
      const topic = msg.topic || sensor.settings.topic;
      return [null, answer(msg, { topic, payload: result, completed: name, sensor: sensor.describe() })];
    }
    this.show(result as Reading);
    return [answer(msg, result), null];
  }

  failed(error: Error): void {
    if (!hasCode(error, 'BUSY', 'CANCELLED')) this.status.showTrouble(error);
  }

  reading(reading: Reading): void {
    this.show(reading);
    this.node.send([{ ...reading }, null]);
  }

  trouble(error: Error): void {
    const { settings } = this.sensor;
    this.status.showTrouble(error);
    // Without timed readings nothing is missed yet, and each read will raise its own error.
    if (settings.interval === 0 && !hasCode(error, 'BUS_DOWN', 'BAD_CONFIG')) return;
    const kind = hasCode(error, 'OFFLINE') ? 'TIMEOUT' : error instanceof WqError ? error.code : error.name;
    if (this.raised.has(kind)) return;
    this.raised.add(kind);
    const msg: Message = { topic: settings.topic, sensor: this.sensor.describe() };
    this.node.error(located(error, this.place()), msg);
  }

  warmingUp(until: number): void {
    this.status.showWarmup(until);
  }

  progress(text: string): void {
    this.status.showProgress(text);
  }

  connected(): void {
    this.status.showConnected();
  }

  changed(): void {
    this.status.showProgress(undefined);
  }

  private show(reading: Reading): void {
    this.raised.clear();
    this.status.showReading(reading);
  }
}
