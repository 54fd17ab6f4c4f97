// What the charts' routes answer. Times are milliseconds since 1970, by Node-RED's clock.
import type { Run } from '../../plant/control/types';
import type { HistoryResponse, ProbeHistory } from './history-protocol';
import type { Access } from './protocol';

export type { Curve, CurvePoint } from './history-protocol';

export interface ChartLimit {
  side: 'low' | 'high';
  value: number;
  unit: string;
}

export interface ChartEvent {
  time: number;
  kind: 'calibration' | 'alarm';
  text: string;
}

export interface ChartProbe extends ProbeHistory {
  name: string;
  /** Those that its alarms have now. */
  limits: ChartLimit[];
  /** Oldest first. */
  events: ChartEvent[];
  /** The controls that follow it. */
  controls: { name: string; runs: Run[] }[];
}

/** `GET chart` takes the query of `GET history`. */
export interface ChartResponse extends HistoryResponse {
  probes: ChartProbe[];
  /** Sentences that say what is missing from the answer, and why. */
  notes: string[];
}

export interface ChartSource {
  id: string;
  name: string;
  /** By quantity, the main one first. */
  units: Record<string, string>;
}

/** `GET chart-sources`. */
export interface ChartSources {
  access: Access;
  probes: ChartSource[];
}
