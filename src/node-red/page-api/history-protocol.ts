// What `GET water-quality/history` answers. Times are milliseconds since 1970, by Node-RED's clock.
import type { Curve } from '../../plant/history/curve';

export type { Curve, CurvePoint } from '../../plant/history/curve';

export interface ProbeHistory {
  /** Of the sensor node. */
  id: string;
  isSimulated: boolean;
  /** One for each probe and unit that the node has had in the range, the oldest first. Never join two of them. */
  curves: Curve[];
  /** A file in the range could not be read, and is left out. */
  hasDamage?: boolean;
}

export interface HistoryResponse {
  /** Node-RED's clock. */
  now: number;
  from: number;
  to: number;
  /** Milliseconds that one point covers. */
  step: number;
  quantity: string;
  probes: ProbeHistory[];
}
