import { Calibrator } from '../calibration/calibrator';
import { GuidedCalibration } from '../calibration/guided-calibration';
import type { CalibratedProbe, ProbeDescription } from '../calibration/request';
import type { Device, Driver } from '../devices/device';
import { Endpoint } from '../../line/master/endpoint';
import { placesOf } from '../../line/master/failures';
import type { ModbusMaster } from '../../line/master/master';
import type { BusSettings } from '../../line/master/settings';
import type { Store } from '../storage/store';
import { StoredProbe } from '../storage/stored-probe';
import { Lifetime } from '../../common/time';
import type { Transport } from '../../line/transports/transport';
import { DriverState } from './driver-state';
import { Identifier } from './identifier';
import { Lifecycle } from './lifecycle';
import type { Reading } from './reading';
import { Sampler } from './sampler';
import type { SensorSettings } from './settings';
import { Starter } from './starter';
import { SwapWatch } from './swap-watch';
import { Turns } from './turns';
import { Wipes } from './wipes';

export { sameId } from './identifier';

const TRUST_SERIAL_FOR = 60;

/** What a probe needs of the bus that it belongs to. */
export interface ProbeBus {
  readonly id: string;
  readonly master: ModbusMaster;
  readonly transport: Transport;
  readonly settings: BusSettings;
  readonly store: Store;
  readonly isSimulated: boolean;
  warn(text: string): void;
}

export interface ProbeUser {
  readonly settings: SensorSettings;
  readonly lastInService?: Reading;
  /** The probe was stopped, started, moved, or began or ended a calibration. */
  probeChanged(): void;
}

/** A device at an address. All nodes that name it share this, and with it its warm-up, calibration and health. */
export class Probe implements CalibratedProbe {
  readonly users = new Set<ProbeUser>();
  readonly memory: DriverState = new DriverState(
    () => this.stored.flags,
    (text) => this.bus.warn(`${this.place}: ${text}`),
  );
  readonly stored: StoredProbe;
  readonly wipes: Wipes;
  readonly sampler: Sampler;
  readonly calibrator: Calibrator = new Calibrator(this);
  readonly guidedCalibration: GuidedCalibration = new GuidedCalibration(this.calibrator, () => this.tellUsers());
  private readonly swaps: SwapWatch;
  private readonly identifier: Identifier;
  private readonly lifetime = new Lifetime();
  private stopWatching: () => void;

  constructor(
    readonly bus: ProbeBus,
    readonly device: Device,
    public address: number,
  ) {
    this.stored = new StoredProbe(this);
    const { memory, calibrator } = this;
    const lifecycle = new Lifecycle();
    const swaps = (this.swaps = new SwapWatch(1000 * (device.trustSerialFor ?? TRUST_SERIAL_FOR), address));
    const identifier = (this.identifier = new Identifier(device, lifecycle, memory, swaps, () =>
      this.stored.identified(),
    ));
    const starter = new Starter(device, lifecycle, memory, identifier);
    const turns = new Turns(this, device.lead ?? 0);
    this.sampler = new Sampler(
      { turns, identifier, starter, calibrator, lifecycle, swaps, memory },
      { pauseChanged: () => this.tellUsers(), warn: (error) => this.store.warn(error) },
    );
    this.wipes = new Wipes(() => {
      const line = bus.transport.lineId();
      return line && `${line} ${this.address}`;
    });
    this.stopWatching = this.watchOutages();
  }

  get serial(): string | undefined {
    return this.memory.identity.serial;
  }

  get master(): ModbusMaster {
    return this.bus.master;
  }

  get holdOff(): number {
    return Math.max(0, ...[...this.users].map(({ settings }) => settings.holdOff));
  }

  get store(): Store {
    return this.bus.store;
  }

  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  get place(): string {
    return placesOf(this.address, this.bus.transport)[0];
  }

  /** The name that the nodes give a probe which may not be able to tell its own. */
  get label(): string | undefined {
    if (this.device.hasSerialNumber) return undefined;
    for (const { settings } of this.users) if (settings.probeId !== undefined) return settings.probeId;
    return undefined;
  }

  describe(): ProbeDescription {
    const { device, bus, address, serial, label } = this;
    return {
      type: device.type,
      ...(device.model && { model: device.model }),
      bus: bus.settings.name,
      address,
      serial,
      probeId: label,
      simulated: bus.isSimulated,
    };
  }

  commandEndpoint(signal: AbortSignal): Endpoint {
    return Endpoint.urgent(this.bus.master, this.address, signal);
  }

  identify(endpoint: Endpoint, probeId?: string, driver?: Driver): Promise<void> {
    return this.identifier.identify(endpoint, probeId, driver);
  }

  async info(signal: AbortSignal, { probeId, driver }: SensorSettings): ReturnType<Device['info']> {
    const endpoint = this.commandEndpoint(signal);
    await this.identify(endpoint, probeId);
    return { ...(this.serial && { serial: this.serial }), ...(await this.device.info(endpoint, this.memory, driver)) };
  }

  flashMayHaveChanged(): void {
    this.memory.dropNotes();
  }

  moveTo(address: number): void {
    this.stopWatching();
    this.address = address;
    this.stopWatching = this.watchOutages();
    this.swaps.isDoubted = true;
    this.stored.moved();
  }

  tellUsers(): void {
    for (const user of this.users) user.probeChanged();
  }

  close(): void {
    this.stopWatching();
    this.lifetime.end('the probe has no node any more.');
    this.stored.close();
  }

  private watchOutages(): () => void {
    return this.master.onOutage(this.address, () => this.identifier.startOver('lose'));
  }
}
