import type { Device } from '../devices/device';
import { ModbusMaster } from '../../line/master/master';
import type { BusSettings } from '../../line/master/settings';
import type { Store } from '../storage/store';
import { Simulator } from '../simulator/simulator';
import type { WqError } from '../../common/errors';
import { SerialTransport } from '../../line/transports/serial';
import { TcpTransport } from '../../line/transports/tcp';
import { characterTime, type Transport } from '../../line/transports/transport';
import { requireCompatible } from './compatibility';
import { Probe, type ProbeBus, type ProbeUser } from './probe';

export interface BusLog {
  warn(text: string): void;
  /** Missing if no logger would take it. */
  trace?: (text: string) => void;
}

export interface BusUser {
  /** The bus went down, with this error, or came up. */
  busChanged(error: WqError | undefined): void;
}

/** A sensor, as far as its bus needs to know it. */
export interface BusSensor extends BusUser, ProbeUser {
  readonly device: Device;
  probe: Probe;
}

const OVERLOADED_AFTER = 1500;

function createTransport({ transport, path, host, port, format }: BusSettings): Transport {
  if (transport === 'simulator') return new Simulator(characterTime(format));
  return transport === 'serial' ? new SerialTransport(path, format) : new TcpTransport(host, port);
}

/** A bus and the probes on it. The line opens with its first user and closes with its last. */
export class Bus implements ProbeBus {
  readonly simulator?: Simulator;
  /** The deployed relay nodes on this bus. */
  readonly relays = new Set<{ readonly address: number }>();
  private openMaster?: ModbusMaster;
  private closedMaster?: ModbusMaster;
  private closing: Promise<void> = Promise.resolve();
  private readonly users = new Set<BusUser>();
  private readonly probes = new Set<Probe>();
  /** Each sensor, with the way to let go of its simulated probe. */
  private readonly sensors = new Map<BusSensor, (() => void) | undefined>();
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
      trace: this.log.trace,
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

  attach(sensor: BusSensor): Probe {
    const { device, settings } = sensor;
    for (const other of this.probes) requireCompatible(device, settings, other);
    this.join(sensor);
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
    return probe;
  }

  detach(sensor: BusSensor): Promise<void> {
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

  hasRelayAt(address: number): boolean {
    return [...this.relays].some((relay) => relay.address === address);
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

  warn(text: string): void {
    this.log.warn(text);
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
