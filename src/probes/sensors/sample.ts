import type { Driver } from '../devices/device';
import type { Measurement } from '../devices/measurement';
import type { Conditions } from './compensation';

export interface SampleRequest {
  driver: Driver;
  probeId?: string;
  /** Milliseconds. It may depend on the kind of probe, so ask once the probe is identified. */
  warmup(): number;
  /** A timed sample gives way to commands, and may be shared between nodes. */
  isTimed: boolean;
  /** Whether to spare a probe that is known to be silent. */
  isRoutine: boolean;
  signal: AbortSignal;
  conditions(): Promise<Conditions>;
  warmingUp(until: number): void;
}

export interface Sample {
  measurement: Measurement;
  conditions: Conditions;
  askedAt: number;
  /** Of the probe that gave it. */
  serial?: string;
}
