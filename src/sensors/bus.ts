import { ModbusMaster } from '../master/master';
import type { BusSettings } from '../master/settings';
import type { Store } from '../storage/store';
import { Simulator } from '../simulator/simulator';
import { quote, WqError } from '../support/errors';
import { SerialTransport } from '../transports/serial';
import { TcpTransport } from '../transports/tcp';
import { characterTime, type Transport } from '../transports/transport';
import { Probe, type ProbeBus } from './probe';
import type { Sensor } from './sensor';

export interface BusLog {
  warn(text: string): void;
  trace(text: string): void;
}

export interface BusUser {
  /** The bus went down, with this error, or came up. */
  busChanged(error: WqError | undefined): void;
}

const OVERLOADED_AFTER = 1500;

function createTransport({ transport, path, host, port, format }: BusSettings): Transport {
  if (transport === 'simulator') return new Simulator(characterTime(format));
  return transport === 'serial' ? new SerialTransport(path, format) : new TcpTransport(host, port);
}

/** A bus and the probes on it. The line opens with its first user and closes with its last. */
export class Bus implements ProbeBus {
  readonly simulator?: Simulator;
  private openMaster?: ModbusMaster;
  private closedMaster?: ModbusMaster;
  private closing: Promise<void> = Promise.resolve();
  private readonly users = new Set<BusUser>();
  private readonly probes = new Set<Probe>();
  /** Each sensor, with the way to let go of its simulated probe. */
  private readonly sensors = new Map<Sensor, (() => void) | undefined>();
  private hasToldOverload = false;

  constructor(
    readonly id: string,
    readonly settings: BusSettings,
    readonly store: Store,
    private readonly log: BusLog,
    readonly transport: Transport = createTransport(settings),
  ) {
    if (transport instanceof Simulator) this.simulator = transport;
  }

  get isSimulated(): boolean {
    return this.simulator !== undefined;
  }

  get isOpen(): boolean {
    return this.openMaster !== undefined;
  }

  /** A user that outlives the bus node gets the closed bus, which refuses its requests. */
  get master(): ModbusMaster {
    const master = this.openMaster ?? this.closedMaster;
    if (!master) throw new Error('A bus has a master only once it has been joined.');
    return master;
  }

  join(user: BusUser): void {
    this.users.add(user);
    this.openMaster ??= new ModbusMaster(this.settings, this.transport, {
      changed: (error) => this.users.forEach((each) => each.busChanged(error)),
      trace: (text) => this.log.trace(text),
    });
  }

  leave(user: BusUser): Promise<void> {
    this.users.delete(user);
    return this.users.size > 0 ? Promise.resolve() : this.close();
  }

  close(): Promise<void> {
    if (!this.openMaster) return this.closing;
    [this.closedMaster, this.openMaster] = [this.openMaster, undefined];
    this.closing = this.closedMaster.close();
    return this.closing;
  }

  attach(sensor: Sensor): Probe {
    const { device, settings } = sensor;
    for (const other of this.probes) requireCompatible(sensor, other);
    const known = this.probesAt(settings.address).find((probe) => probe.device === device);
    const probe = known ?? new Probe(this, device, settings.address);
    this.probes.add(probe);
    probe.users.add(sensor);
    if (!known) probe.stored.open();
    const { address, driver, warmup } = settings;
    this.sensors.set(
      sensor,
      this.simulator?.provide(device.model ?? device.type, address, driver.variant, warmup / 1000),
    );
    this.join(sensor);
    return probe;
  }

  detach(sensor: Sensor): Promise<void> {
    const { probe } = sensor;
    this.sensors.get(sensor)?.();
    this.sensors.delete(sensor);
    probe.users.delete(sensor);
    if (probe.users.size === 0) this.drop(probe);
    return this.leave(sensor);
  }

  probesAt(address: number): Probe[] {
    return [...this.probes].filter((probe) => probe.address === address);
  }

  /** Whether a sensor node names the address, or has followed its probe there. */
  hasSensorAt(address: number): boolean {
    return [...this.sensors.keys()].some(
      ({ probe, settings }) => probe.address === address || settings.address === address,
    );
  }

  /** Follows a probe to its new address. Nodes that were already waiting there join it. */
  move(probe: Probe, address: number): void {
    const waiting = this.probesAt(address).find(({ device }) => device === probe.device);
    if (waiting) this.drop(waiting);
    for (const sensor of this.sensors.keys()) {
      if (sensor.probe !== waiting) continue;
      sensor.probe = probe;
      probe.users.add(sensor);
    }
    probe.moveTo(address);
    probe.tellUsers();
  }

  noteOverrun(): void {
    if (this.hasToldOverload || this.master.saturatedFor < OVERLOADED_AFTER) return;
    this.hasToldOverload = true;
    this.log.warn(
      `More readings are asked of ${this.transport.label} than the line can carry, so they come less often than set. ` +
        'Raise the intervals, or move probes to another line.',
    );
  }

  private drop(probe: Probe): void {
    this.probes.delete(probe);
    probe.close();
  }
}

/** A probe without a serial number cannot show a mix-up, so nodes that contradict each other about one are refused. */
function requireCompatible({ device, settings: { address, probeId } }: Sensor, other: Probe): void {
  if (device.identify || other.device.identify) return;
  const refuse = (detail: string): never => {
    throw new WqError('BAD_CONFIG', `${detail} Correct one of the two nodes.`);
  };
  if (other.address === address && other.device !== device) {
    refuse(`another node reads address ${address} as ${other.device.type}, so it cannot be ${device.type}.`);
  }
  if (other.device !== device || probeId === undefined || other.label === undefined) return;
  if ((other.address === address) !== (other.label === probeId)) {
    refuse(
      `another node has probeId ${quote(other.label)} at address ${other.address}, and this one ${quote(probeId)} at ${address}.`,
    );
  }
}
