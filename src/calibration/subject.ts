import type { Link } from '../bus/link';
import type { Device, Profile } from '../devices/device';
import type { Marks } from './marks';
import type { Store } from './store/store';

export interface ProbeDescription {
  type: string;
  bus: string;
  address: number;
  serial?: string;
  probeId?: string;
  simulated: boolean;
}

/** A probe, as far as calibration needs to know it. */
export interface Subject {
  readonly device: Device;
  readonly marks: Marks;
  readonly store: Store;
  /** Ends when the last node leaves the probe. */
  readonly signal: AbortSignal;
  /** Under which its corrections and records are stored. */
  readonly key: readonly string[];
  describe(): ProbeDescription;
  commandLink(signal: AbortSignal): Link;
  /** Asks the probe who it is, if it can tell, and refuses one that does not belong here. */
  identify(link: Link, probeId?: string): Promise<void>;
}

/** Who asks for something, and what goes in its record. */
export interface Order {
  command: string;
  profile: Profile;
  /** The asking node's setting. */
  probeId?: string;
  nodeName: string;
  signal: AbortSignal;
  operator?: string;
  note?: string;
  force: boolean;
}
