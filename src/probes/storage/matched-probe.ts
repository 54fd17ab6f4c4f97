import type { CalibrationSpec } from '../devices/device';
import type { Corrections } from './corrections';
import type { DeployedProbes } from './deployed-probes';
import type { RosterEntry } from './formats';
import type { ProbeInUse } from './probes-in-use';

/** A probe with its entry, as its hold and its unclaimed corrections need it. */
export interface MatchedProbe extends ProbeInUse {
  readonly nodes: ReadonlyMap<string, readonly CalibrationSpec[]>;
  readonly deployed: DeployedProbes;
  readonly corrections: Corrections;
  matched(): RosterEntry;
}
