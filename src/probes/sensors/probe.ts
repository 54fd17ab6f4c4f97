import { Calibrator } from '../calibration/calibrator';
import { GuidedCalibration } from '../calibration/guided-calibration';
import type { CalibratedProbe, ProbeDescription } from '../calibration/request';
import type { Device, Driver } from '../devices/device';
import { otherBuild, otherKind } from '../devices/recognition';
import { Endpoint } from '../../line/master/endpoint';
import { placeOf } from '../../line/master/failures';
import type { ModbusMaster } from '../../line/master/master';
import type { BusSettings } from '../../line/master/settings';
import type { Store } from '../storage/store';
import { StoredProbe } from '../storage/stored-probe';
import { quote, WqError } from '../../common/errors';
import { Lifetime } from '../../common/time';
import type { Transport } from '../../line/transports/transport';
import { Life } from './life';
import { Memory } from './memory';
import { type SampledProbe, Sampler } from './sampler';
import type { SensorSettings } from './settings';
import { SwapWatch } from './swap-watch';
import { Wipes } from './wipes';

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
  /** The probe was stopped, started, moved, or began or ended a calibration. */
  probeChanged(): void;
}

export function sameId(a: string, b: string | undefined): boolean {
  return a.toLowerCase() === b?.toLowerCase();
}

/** A device at an address. All nodes that name it share this, and with it its warm-up, calibration and health. */
export class Probe implements CalibratedProbe, SampledProbe {
  readonly users = new Set<ProbeUser>();
  readonly life = new Life();
  readonly memory: Memory = new Memory(
    () => this.stored.flags,
    (text) => this.bus.warn(`${this.place}: ${text}`),
  );
  readonly stored: StoredProbe;
  readonly swaps: SwapWatch;
  readonly wipes: Wipes;
  readonly sampler: Sampler = new Sampler(this);
  readonly calibrator: Calibrator = new Calibrator(this);
  readonly guidedCalibration: GuidedCalibration = new GuidedCalibration(this.calibrator, () => this.tellUsers());
  private readonly lifetime = new Lifetime();
  private stopWatching: () => void;

  constructor(
    readonly bus: ProbeBus,
    readonly device: Device,
    public address: number,
  ) {
    this.stored = new StoredProbe(this);
    this.swaps = new SwapWatch(1000 * (device.trustSerialFor ?? TRUST_SERIAL_FOR), address);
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
    return placeOf(this.address, this.bus.transport);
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

  /** Whether asking would tell anything: some probes have no identity. */
  get canIdentify(): boolean {
    const hasNone = this.device.mayLackIdentity && this.life.isIdentified && this.serial === undefined;
    return this.device.identify !== undefined && !hasNone;
  }

  /** Asks the probe who it is, and refuses one that is not what the node expects. */
  async identify(endpoint: Endpoint, probeId?: string, driver?: Driver): Promise<void> {
    if (this.canIdentify) await this.readIdentity(endpoint);
    this.life.on('identify');
    this.stored.identified();
    this.swaps.serialWasRead();
    const objection = this.objection(probeId, driver);
    if (objection) throw new WqError('BAD_CONFIG', `${this.place} ${objection}`);
  }

  /** Why the probe that was last identified does not suit a node, if it does not. */
  objection(probeId?: string, driver?: Driver): string | undefined {
    const { device, serial } = this;
    if (probeId === undefined || !device.hasSerialNumber || sameId(probeId, serial)) {
      return driver && otherBuild(this.memory.identity, device, driver);
    }
    const found = serial === undefined ? 'gives no serial number' : `has serial number ${quote(serial)}`;
    return `${found}, but probeId is ${quote(probeId)}. Put that probe back, or change probeId.`;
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

  private async readIdentity(endpoint: Endpoint): Promise<void> {
    const { device, memory } = this;
    this.swaps.isDoubted = true;
    const identity = (await device.identify?.(endpoint, memory)) ?? {};
    const isAnother = identity.serial !== this.serial;
    const wrongKind = otherKind(identity, device);
    memory.identity = identity;
    if (isAnother) this.startOver('swap');
    if (!wrongKind) return;
    this.life.on('refuse');
    throw new WqError('BAD_CONFIG', `${this.place} ${wrongKind}`);
  }

  private watchOutages(): () => void {
    return this.master.onOutage(this.address, () => this.startOver('lose'));
  }

  /** After either event, nothing that was known of the probe's state holds. */
  private startOver(event: 'swap' | 'lose'): void {
    this.life.on(event);
    this.memory.dropNotes();
    this.swaps.forgetSamples();
  }
}
