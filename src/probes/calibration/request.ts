import type { Endpoint } from '../../line/master/endpoint';
import type { CalibrationSpec, Device, Driver } from '../devices/device';
import type { StoredProbe } from '../storage/stored-probe';
import type { Store } from '../storage/store';

export interface ProbeDescription {
  type: string;
  model?: string;
  bus: string;
  address: number;
  serial?: string;
  probeId?: string;
  simulated: boolean;
}

/** A probe, as far as calibration needs to know it. */
export interface CalibratedProbe {
  readonly device: Device;
  readonly stored: StoredProbe;
  readonly store: Store;
  /** Ends when the last node leaves the probe. */
  readonly signal: AbortSignal;
  describe(): ProbeDescription;
  commandEndpoint(signal: AbortSignal): Endpoint;
  /** Asks the probe who it is, if it can tell, and refuses one that does not belong here. */
  identify(endpoint: Endpoint, probeId?: string, driver?: Driver): Promise<void>;
  /** K and B in the probe may be other than they were. */
  flashMayHaveChanged?(): void;
}

/** Who asks for something, and what goes in its record. */
export interface CalibrationRequest {
  command: string;
  driver: Driver;
  /** The asking node's setting. */
  probeId?: string;
  nodeName: string;
  signal: AbortSignal;
  operator?: string;
  note?: string;
  force: boolean;
}

/** The probe set up for each quantity that it keeps a calibration for, the node's own first. */
export function withSiblings(driver: Driver): Driver[] {
  return [driver, ...(driver.siblings?.() ?? [])];
}

export function calibrationsOf(driver: Driver): CalibrationSpec[] {
  return withSiblings(driver).map(({ calibration }) => calibration);
}
