import type { Endpoint } from '../master/endpoint';
import type { Settings } from '../settings/setting';
import type { Fields } from '../support/fields';
import type { Measurement, Values } from './measurement';

export type CompensationName = 'pressure' | 'salinity' | 'temperature';

/** hPa, PSU and °C. A temperature is there only if the user gives one. */
export interface Compensation {
  pressure: number;
  salinity: number;
  temperature?: number;
}

/** reading = k · raw + b, in the probe's own unit. */
export interface GainAndOffset {
  k: number;
  b: number;
}

/** All that makes up the calibration of one quantity. */
export interface Coefficients extends GainAndOffset {
  /** K1 to K6 of a pH probe. */
  coefficients?: readonly number[];
}

export interface Identity {
  serial?: string;
  /** Set if the serial number shows a kind of probe that this device is not. */
  otherKind?: string;
}

/** What has been learnt about one probe. A lasting quirk outlives deploys and restarts. */
export interface Quirks {
  has(name: string): boolean;
  learn(name: string, lasting?: boolean): void;
  forget(name: string): void;
}

/** Floats in a probe's flash. A write is sent once, never repeated. */
export interface FlashBlock {
  read(endpoint: Endpoint): Promise<number[]>;
  write(endpoint: Endpoint, values: readonly number[]): Promise<void>;
}

/** A calibration that the probe works out itself, from fixed buffers. */
export interface BufferProcedure {
  buffers: readonly number[];
  coefficients: FlashBlock;
  factoryCoefficients: readonly number[];
  writePoint(endpoint: Endpoint, buffer: number): Promise<void>;
  readStatus(endpoint: Endpoint): Promise<{ state: 'done' | 'incomplete' | 'failed'; text: string }>;
}

/** How a quantity is calibrated. Amounts are in the probe's own unit. */
export interface CalibrationSpec {
  /** A name in the payload. */
  quantity: string;
  /** For a value that the user defines: where it is read, and how it is scaled. A correction fits only the same. */
  origin?: { source: string; scaling: string };
  /** The unit that the node reports. */
  unit: string;
  ownUnit: string;
  /** Reported units in one of the probe's own. */
  scale: number;
  /** K and B in the probe; without it the correction is kept on the host. */
  flash?: FlashBlock;
  onePointSets: 'gain' | 'offset';
  /** A reading is stable within the larger of the two. */
  band: { absolute: number; relative: number };
  /** A check passes within the larger of the two. */
  tolerance: { absolute: number; relative: number };
  /** The most that a healthy probe is off at `pivot` (0 unless given), and at a zero point. */
  offset: { max: number; pivot?: number; maxAtZero?: number };
  /** The most that a healthy probe is off in any standard. */
  maxDeviation?: number;
  references: { min?: number; max?: number };
  buffers?: BufferProcedure;
}

/** Outside `usual` a value is in doubt; outside `possible` it is no measurement at all. */
export interface Limits {
  usual: readonly [number, number];
  possible: readonly [number, number];
}

/** A device as one node has set it up. */
export interface Driver {
  /** The settings that say what the probe is and how it is asked. Nodes with equal ones can share a sample. */
  variant: Readonly<Record<string, string>>;
  units: Readonly<Record<string, string>>;
  /** The value that the node's status shows. */
  headline: string;
  limits: Readonly<Record<string, Limits>>;
  calibration: CalibrationSpec;
  /** The same probe set up for the other quantities that it keeps a calibration for. */
  siblings?(): Driver[];
  /** Called once before the node's first sample. */
  begin?(quirks: Quirks): void;
  /** One measurement, in the units that the node reports. */
  sample(endpoint: Endpoint, compensation: Compensation, quirks: Quirks): Promise<Measurement>;
  /** Whether the change between two samples, `elapsed` ms apart, could be a restart that fell between them. */
  looksRestarted?(earlier: Values, later: Values, elapsed: number): boolean;
  /** The values that a host correction changes, if more than the calibrated quantity. */
  correct?(values: Values, correction: GainAndOffset, compensation: Compensation): Values;
  derive?(values: Values, compensation: Compensation): Values;
}

export interface Device {
  /** The node type without `wq-`. */
  type: string;
  /** For the type `probe`. */
  model?: string;
  /** Such as `Yosemitech turbidity`. */
  label: string;
  /** What the driver rests on: a maker's manual, another project's use of real probes, or one other driver alone. */
  evidence: readonly ('manual' | 'field' | 'driver')[];
  /** Its own, beside those of every sensor node and its compensations. */
  settings: Settings;
  /** Seconds, if not the usual default. */
  stuckAfter?: number;
  /** Seconds: the default between readings, from start to a usable value, and between new values. */
  interval: number;
  warmup: number;
  refresh: number;
  /** Milliseconds in which the probe measures and the line is free. Its reading is begun that much sooner. */
  lead?: number;
  compensations: readonly CompensationName[];
  configure(settings: Fields): Driver;
  /** Only for a probe that can tell who it is. */
  identify?(endpoint: Endpoint): Promise<Identity>;
  /** Always asks the probe something, so that a missing one shows. */
  info(endpoint: Endpoint): Promise<Record<string, string>>;
  /** `mustSucceed` is set if the probe is known to be stopped. */
  start?(endpoint: Endpoint, mustSucceed: boolean): Promise<void>;
  stop?(endpoint: Endpoint): Promise<void>;
  writeAddress?(endpoint: Endpoint, address: number): Promise<void>;
  cap?: { count: number; write: FlashBlock['write'] };
}
