import type { Values } from '../devices/measurement';
import type { Remarks } from './snapshot';

/** The name under which the samples in a standard carry the probe's temperature in °C, if that is known. */
export const CELSIUS = '°C';

/** The solution that the probe is in, as the user names it. `values` are those of a sample. */
export interface Standard {
  /** That of the reference, the band and the tolerance. */
  readonly unit: string;
  /** What the bottle says. */
  readonly nominal: number;
  /** Set for a pH buffer that was named. */
  readonly buffer?: number;
  /** The reference is not of the quantity that is calibrated, as mg/L is for a saturation. */
  readonly isOtherQuantity?: boolean;
  /** Throws if the value is not known for such a sample. */
  referenceAt(values: Values): number;
  /** How many of `unit` make one of the probe's own. */
  scaleAt(values: Values): number;
}

/** A settled reading in a standard, in the probe's own unit. */
export interface Observation {
  reference: number;
  measured: number;
  remarks: Remarks;
}
