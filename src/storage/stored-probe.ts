import type { CalibrationSpec } from '../devices/device';
import type { Flag } from '../devices/measurement';
import type { Store } from './store';
import { StoredFlags } from './stored-flags';

/** What tells one probe from another, as far as it is known now. */
export interface ProbeIdentity {
  /** The node type without `wq-`, and for `probe` the model. */
  readonly device: { readonly type: string; readonly model?: string };
  readonly bus: {
    readonly id: string;
    readonly store: Store;
    readonly isSimulated: boolean;
    readonly transport: { readonly label: string; lineId(): string | undefined };
  };
  readonly address: number;
  readonly serial?: string;
  /** The `probeId` of a probe whose corrections are kept on the host. */
  readonly label?: string;
  /** Milliseconds that the `calibrating` flag outlasts a calibration. */
  readonly holdOff: number;
}

/** Finds what is stored about the probe at one address. */
export class StoredProbe {
  readonly flags: StoredFlags;
  private cachedKey?: readonly string[];

  constructor(private readonly probe: ProbeIdentity) {
    this.flags = new StoredFlags(probe.bus.store, this.flagsKey(), () => probe.holdOff);
  }

  /** The same array for as long as it is the same probe. */
  get key(): readonly string[] {
    const { cachedKey, probe } = this;
    const { bus, serial, label } = probe;
    const name = serial !== undefined ? ['serial', serial] : label !== undefined ? ['label', label] : this.placeKey();
    // What was done to a simulated probe must never reach a real one.
    const key = [...(bus.isSimulated ? ['simulated', bus.id] : []), ...this.deviceKey(), ...name];
    const isSame = cachedKey?.length === key.length && cachedKey.every((part, index) => part === key[index]);
    return isSame ? cachedKey : (this.cachedKey = key);
  }

  /** The probe has its first node. */
  open(): void {
    this.flags.load();
  }

  /** The probe has told its serial number, or that it has none. */
  identified(): void {
    this.flags.belongTo(this.probe.serial);
  }

  /** The probe has been given another address. */
  moved(): void {
    this.flags.moveTo(this.flagsKey());
  }

  /** The flags that applied at any moment since `time`. */
  flagsSince(time: number, _calibrations: readonly CalibrationSpec[] = []): Flag[] {
    void _calibrations;
    return this.flags.flagsSince(time);
  }

  close(): void {
    this.flags.close();
  }

  private deviceKey(): string[] {
    const { type, model } = this.probe.device;
    return model === undefined ? [type] : [type, model];
  }

  private placeKey(): string[] {
    return ['bus', this.probe.bus.id, String(this.probe.address)];
  }

  private flagsKey(): string[] | undefined {
    // Simulated probes begin afresh with their bus, and so do their flags.
    return this.probe.bus.isSimulated ? undefined : [...this.deviceKey(), ...this.placeKey()];
  }
}
