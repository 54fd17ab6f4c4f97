import type { ModbusMaster } from '../master/master';
import { placeOf } from '../master/failures';
import { Endpoint } from '../master/endpoint';
import type { BusSettings } from '../master/settings';
import { GuidedCalibration } from '../calibration/guided-calibration';
import { StoredProbe } from '../storage/stored-probe';
import type { Store } from '../storage/store';
import type { ProbeDescription, CalibratedProbe } from '../calibration/request';
import { Calibrator } from '../calibration/calibrator';
import type { Device } from '../devices/device';
import { quote, WqError } from '../support/errors';
import { Lifetime } from '../support/time';
import type { Transport } from '../transports/transport';
import { Sampler } from './sampler';
import type { SensorSettings } from './settings';

/** What a probe needs of the bus that it belongs to. */
export interface ProbeBus {
  readonly id: string;
  readonly master: ModbusMaster;
  readonly transport: Transport;
  readonly settings: BusSettings;
  readonly store: Store;
  readonly isSimulated: boolean;
}

export interface ProbeUser {
  readonly settings: SensorSettings;
  /** The probe was stopped, started, moved, or began or ended a calibration. */
  probeChanged(): void;
}

export function sameId(a: string, b: string | undefined): boolean {
  return a.toLowerCase() === b?.toLowerCase();
}

/** A device at an address. All nodes that name it share this, and with it its warm-up, calibration and health. */
export class Probe implements CalibratedProbe {
  readonly users = new Set<ProbeUser>();
  readonly stored: StoredProbe;
  readonly sampler: Sampler = new Sampler(this);
  readonly calibrator: Calibrator = new Calibrator(this);
  readonly guidedCalibration: GuidedCalibration = new GuidedCalibration(this.calibrator, () => this.tellUsers());
  serial?: string;
  private readonly lifetime = new Lifetime();
  private identifiedAt?: { lapses: number; outages: number };

  constructor(
    readonly bus: ProbeBus,
    readonly device: Device,
    public address: number,
  ) {
    this.stored = new StoredProbe(this);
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
    return placeOf(this.address, this.bus.transport);
  }

  /** The name that the nodes give a probe which cannot tell its own. */
  get label(): string | undefined {
    if (this.device.identify) return undefined;
    for (const { settings } of this.users) if (settings.probeId !== undefined) return settings.probeId;
    return undefined;
  }

  describe(): ProbeDescription {
    const { device, bus, address, serial, label } = this;
    return { type: device.type, bus: bus.settings.name, address, serial, probeId: label, simulated: bus.isSimulated };
  }

  commandEndpoint(signal: AbortSignal): Endpoint {
    return Endpoint.urgent(this.bus.master, this.address, signal);
  }

  async identify(endpoint: Endpoint, probeId?: string): Promise<void> {
    if (!this.device.identify) return;
    this.identifiedAt = undefined;
    const { serial, otherKind } = await this.device.identify(endpoint);
    if (serial !== this.serial) this.sampler.forgetStart();
    this.serial = serial;
    if (otherKind) {
      throw new WqError(
        'BAD_CONFIG',
        `${this.place} is a Yosemitech ${otherKind} probe (serial ${quote(serial)}), but this node reads ${this.device.type}. Check the address.`,
      );
    }
    this.stored.identified();
    const { lapses, outages } = this.bus.master.health(this.address);
    this.identifiedAt = { lapses, outages };
    this.requireSerial(probeId);
  }

  /** Identifies the probe only if it may have been swapped since the last time. */
  async confirmIdentity(endpoint: Endpoint, probeId?: string): Promise<void> {
    const { lapses, outages, isOutOfTouch } = this.bus.master.health(this.address);
    const isCertain = this.identifiedAt?.lapses === lapses && this.identifiedAt.outages === outages && !isOutOfTouch;
    if (isCertain) this.requireSerial(probeId);
    else await this.identify(endpoint, probeId);
  }

  doubtIdentity(): void {
    this.identifiedAt = undefined;
  }

  moveTo(address: number): void {
    this.address = address;
    this.doubtIdentity();
    this.stored.moved();
    this.sampler.followMove();
  }

  tellUsers(): void {
    for (const user of this.users) user.probeChanged();
  }

  close(): void {
    this.lifetime.end('the probe has no node any more.');
    this.stored.close();
  }

  private requireSerial(probeId: string | undefined): void {
    if (probeId === undefined || !this.device.identify || sameId(probeId, this.serial)) return;
    const found = this.serial === undefined ? 'gives no serial number' : `has serial number ${quote(this.serial)}`;
    throw new WqError(
      'BAD_CONFIG',
      `${this.place} ${found}, but probeId is ${quote(probeId)}. Put that probe back, or change probeId.`,
    );
  }
}
