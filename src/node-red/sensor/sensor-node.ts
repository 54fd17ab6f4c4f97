import type { Node, NodeAPI, NodeDef } from 'node-red';
import { calibrationsOf } from '../../probes/calibration/request';
import { deviceFor } from '../../probes/devices/catalogue';
import type { Device } from '../../probes/devices/device';
import type { Bus } from '../../probes/sensors/bus';
import { copyOf, type Reading } from '../../probes/sensors/reading';
import { Sensor, type SensorListener } from '../../probes/sensors/sensor';
import { readSensorSettings } from '../../probes/sensors/settings';
import { asError, hasCode, WqError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { settingsOf } from '../bus-node';
import { CompensationInputs } from './compensation-inputs';
import { announceReading, type DeployedSensor, listSensor } from './deployed-sensors';
import { sensorName } from '../display-names';
import { forgetFaultsAtShutdown, hasFailed, recordFault, recordLineFault } from '../fault-events';
import { admit, located, type Outputs } from '../inputs';
import type { Message } from '../messages';
import { type BusWork, runOnBus } from '../on-bus';
import { SensorInput } from './sensor-input';
import { SensorStatus } from './sensor-status';
import { watchShutdown } from '../shutdown';
import { StatusLine, troubleStatus } from '../status';

/** `type` is the node type without `wq-`. */
export function registerSensorNode(RED: NodeAPI, type: string): void {
  watchShutdown(RED);
  RED.nodes.registerType(`wq-${type}`, function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    const fields = settingsOf(config);
    // What messages have brought outlasts a change of the bus.
    let compensation: CompensationInputs | undefined;
    const create = (bus: () => Bus): SensorNode => {
      const device = deviceFor(type, fields);
      compensation ??= new CompensationInputs(RED, this, fields, device);
      return new SensorNode(this, fields, device, compensation, bus);
    };
    runOnBus(RED, this, fields, create, (error) => listRefused(this, error));
  });
}

function listRefused({ id, name = '', type }: Node, error: Error): () => void {
  const statusText = troubleStatus(error).text;
  return listSensor({ id, name, nodeType: type, error, statusText, command: () => Promise.reject(error) });
}

/** Joins a sensor to its Node-RED node: messages in and out, status and errors. */
class SensorNode implements BusWork, DeployedSensor {
  readonly sensor: Sensor;
  reading?: Reading;
  error?: Error;
  private readonly input: SensorInput;
  private readonly line: StatusLine;
  private readonly status: SensorStatus;
  private readonly unlist: () => void;
  /** The kinds of trouble that were raised since the last reading. */
  private readonly raised = new Set<string>();

  constructor(
    private readonly node: Node,
    fields: Fields,
    device: Device,
    compensation: CompensationInputs,
    findBus: () => Bus,
  ) {
    const settings = readSensorSettings(fields, device);
    const bus = findBus();
    this.sensor = new Sensor(bus, device, settings, compensation.compensator, this.listener());
    this.sensor.probe.stored.readBy(node.id, calibrationsOf(settings.driver), this.sensor.signal);
    this.input = new SensorInput(this.sensor, compensation, (reading) => this.publish(reading));
    this.line = new StatusLine(node, bus.isSimulated);
    this.status = new SensorStatus(this.line, this.sensor);
    this.unlist = listSensor(this);
  }

  get id(): string {
    return this.node.id;
  }

  get name(): string {
    return this.sensor.settings.name;
  }

  get nodeType(): string {
    return this.node.type;
  }

  get statusText(): string {
    return this.line.text;
  }

  get signal(): AbortSignal {
    return this.sensor.signal;
  }

  begin(): void {
    this.status.refresh();
    this.sensor.begin();
  }

  close(): Promise<void> {
    this.unlist();
    forgetFaultsAtShutdown();
    this.status.close();
    return this.sensor.close();
  }

  place(): string {
    return this.sensor.probe.place;
  }

  handle(msg: Message): Promise<Outputs | undefined> {
    return this.input.handle(msg);
  }

  failed(error: Error): void {
    if (hasCode(error, 'TIMEOUT', 'OFFLINE', 'BAD_REPLY', 'BUS_DOWN')) this.setError(error);
    if (!hasCode(error, 'BUSY', 'CANCELLED')) this.status.showTrouble(error);
  }

  async command(payload: unknown): Promise<Message> {
    const msg: Message = { payload };
    try {
      const outputs = (await admit(this, msg)) ?? [];
      const outcome = outputs.findLast((output) => output !== null) ?? msg;
      const kept = structuredClone(outcome);
      this.node.send(outputs);
      return kept;
    } catch (failure) {
      const error = located(failure, this.place());
      if (!this.signal.aborted) {
        this.failed(asError(failure));
        this.node.error(error, msg);
      }
      throw error;
    }
  }

  private listener(): SensorListener {
    return {
      reading: (reading) => this.node.send([this.publish(reading), null]),
      trouble: (error) => this.trouble(error),
      warmingUp: (until) => this.status.showWarmup(until),
      progress: (text) => this.status.showProgress(text),
      connected: () => {
        if (hasCode(this.error, 'BUS_DOWN')) this.error = undefined;
        this.status.showConnected();
        recordLineFault(this.sensor.bus, undefined);
      },
      changed: () => this.status.showProgress(undefined),
    };
  }

  private setError(error: Error | undefined): void {
    this.error = error;
    if (hasCode(error, 'BUS_DOWN')) recordLineFault(this.sensor.bus, error);
    else if (error || hasFailed(this.id))
      recordFault({ kind: 'probe', source: this.id, name: sensorName(this) }, error);
  }

  private trouble(error: Error): void {
    const { settings } = this.sensor;
    this.setError(error);
    this.status.showTrouble(error);
    // Without timed readings nothing is missed yet, and each read will raise its own error.
    if (settings.interval === 0 && !hasCode(error, 'BUS_DOWN', 'BAD_CONFIG')) return;
    const kind = hasCode(error, 'OFFLINE') ? 'TIMEOUT' : error instanceof WqError ? error.code : error.name;
    if (this.raised.has(kind)) return;
    this.raised.add(kind);
    const msg: Message = { topic: settings.topic, sensor: this.sensor.describe() };
    this.node.error(located(error, this.place()), msg);
  }

  private publish(reading: Reading): Reading & Message {
    this.raised.clear();
    this.reading = reading;
    this.setError(undefined);
    this.status.showReading(reading);
    announceReading(this, reading);
    // The next node may change the message that it gets.
    return { ...copyOf(reading) };
  }
}
