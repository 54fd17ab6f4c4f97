import type { Bus } from '../bus/bus';
import { placeOf } from '../bus/failures';
import { Link } from '../bus/link';
import type { BusSettings } from '../bus/settings';
import { Guide } from '../calibration/guide';
import { Marks } from '../calibration/marks';
import type { Store } from '../calibration/store/store';
import type { ProbeDescription, Subject } from '../calibration/subject';
import { Workshop } from '../calibration/workshop';
import type { Device } from '../devices/device';
import { quote, WqError } from '../support/errors';
import { Lifetime } from '../support/time';
import type { Transport } from '../transports/transport';
import { Sampler } from './sampler';
import type { SensorSettings } from './settings';

/** What a probe needs of the station that it belongs to. */
export interface Site {
  readonly id: string;
  readonly bus: Bus;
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
export class Probe implements Subject {
  readonly users = new Set<ProbeUser>();
  readonly marks: Marks;
  readonly sampler: Sampler = new Sampler(this);
  readonly workshop: Workshop = new Workshop(this);
  readonly guide: Guide = new Guide(this.workshop, () => this.tellUsers());
  serial?: string;
  private readonly lifetime = new Lifetime();
  private identifiedAt?: { lapses: number; outages: number };
  private cachedKey?: readonly string[];

  constructor(
    readonly site: Site,
    readonly device: Device,
    public address: number,
  ) {
    const holdOff = (): number => Math.max(0, ...[...this.users].map(({ settings }) => settings.holdOff));
    this.marks = new Marks(site.store, this.marksKey(), holdOff);
  }

  get store(): Store {
    return this.site.store;
  }

  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  get place(): string {
    return placeOf(this.address, this.site.transport);
  }

  /** The name that the nodes give a probe which cannot tell its own. */
  get label(): string | undefined {
    if (this.device.identify) return undefined;
    for (const { settings } of this.users) if (settings.probeId !== undefined) return settings.probeId;
    return undefined;
  }

  /** The same array for as long as it is the same probe. */
  get key(): readonly string[] {
    const { site, serial, label, cachedKey } = this;
    const name = serial !== undefined ? ['serial', serial] : label !== undefined ? ['label', label] : this.placeKey();
    // What was done to a simulated probe must never reach a real one.
    const key = [...(site.isSimulated ? ['simulated', site.id] : []), this.device.type, ...name];
    const isSame = cachedKey?.length === key.length && cachedKey.every((part, index) => part === key[index]);
    return isSame ? cachedKey : (this.cachedKey = key);
  }

  describe(): ProbeDescription {
    const { device, site, address, serial, label } = this;
    return { type: device.type, bus: site.settings.name, address, serial, probeId: label, simulated: site.isSimulated };
  }

  commandLink(signal: AbortSignal): Link {
    return Link.urgent(this.site.bus, this.address, signal);
  }

  async identify(link: Link, probeId?: string): Promise<void> {
    if (!this.device.identify) return;
    this.identifiedAt = undefined;
    const { serial, otherKind } = await this.device.identify(link);
    if (serial !== this.serial) this.sampler.forgetStart();
    this.serial = serial;
    if (otherKind) {
      throw new WqError(
        'BAD_CONFIG',
        `${this.place} is a Yosemitech ${otherKind} probe (serial ${quote(serial)}), but this node reads ${this.device.type}. Check the address.`,
      );
    }
    this.marks.belongTo(serial);
    const { lapses, outages } = this.site.bus.health(this.address);
    this.identifiedAt = { lapses, outages };
    this.requireSerial(probeId);
  }

  /** Identifies the probe only if it may have been swapped since the last time. */
  async confirmIdentity(link: Link, probeId?: string): Promise<void> {
    const { lapses, outages, isOutOfTouch } = this.site.bus.health(this.address);
    const isCertain = this.identifiedAt?.lapses === lapses && this.identifiedAt.outages === outages && !isOutOfTouch;
    if (isCertain) this.requireSerial(probeId);
    else await this.identify(link, probeId);
  }

  doubtIdentity(): void {
    this.identifiedAt = undefined;
  }

  moveTo(address: number): void {
    this.address = address;
    this.doubtIdentity();
    this.marks.moveTo(this.marksKey());
    this.sampler.followMove();
  }

  tellUsers(): void {
    for (const user of this.users) user.probeChanged();
  }

  close(): void {
    this.lifetime.end('the probe has no node any more.');
    this.marks.close();
  }

  private requireSerial(probeId: string | undefined): void {
    if (probeId === undefined || !this.device.identify || sameId(probeId, this.serial)) return;
    const found = this.serial === undefined ? 'gives no serial number' : `has serial number ${quote(this.serial)}`;
    throw new WqError(
      'BAD_CONFIG',
      `${this.place} ${found}, but probeId is ${quote(probeId)}. Put that probe back, or change probeId.`,
    );
  }

  private placeKey(): string[] {
    return ['bus', this.site.id, String(this.address)];
  }

  private marksKey(): string[] | undefined {
    // Simulated probes begin afresh with their bus, and so do their marks.
    return this.site.isSimulated ? undefined : [this.device.type, ...this.placeKey()];
  }
}
