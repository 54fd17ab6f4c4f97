import type { Endpoint } from '../../line/master/endpoint';
import type { Settings } from '../../common/settings/setting';
import type { Fields } from '../../common/fields';
import type { CalibrationRules, Limits } from '../../common/quantities';
import type { Evidence, FactorySettings } from './origin';
import type { Flag, Measurement, Values } from './measurement';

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

/** What a probe says of itself. */
export interface Identity {
  serial?: string;
  /** The register that gave it, where a maker has more than one. */
  serialAt?: number;
  /** The kind of probe, in its maker's code: such as the digits of a Yosemitech serial number. */
  kindCode?: string;
  description?: string;
  /** Of a probe with a description, unless it is an Aqualabo. */
  maker?: string;
  hardwareVersion?: string;
  softwareVersion?: string;
}

/** What a kind code means for a node. */
export interface Kind {
  /** The node's `measures` that this kind needs. */
  measures?: string;
  /** What a scan calls it, beside its model. */
  kind?: string;
}

/** What has been learnt about one probe. A lasting quirk outlives deploys and restarts. */
export interface Quirks {
  has(name: string): boolean;
  learn(name: string, lasting?: boolean): void;
  forget(name: string): void;
}

/** What a driver may know of its probe between two samples. */
export interface ProbeMemory extends Quirks {
  readonly identity: Identity;
  /** A note lasts `lifetime` ms at most, and is dropped when the probe has been away, swapped or calibrated. */
  note(name: string, value: number, lifetime?: number): void;
  recall(name: string): number | undefined;
  /** Logs the text, unless it has been logged for this probe. */
  warnOnce(text: string): void;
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
export interface CalibrationSpec extends CalibrationRules {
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
  buffers?: BufferProcedure;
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
  /** Settings that are written to the probe, so that all of its nodes must agree on them. */
  written?: Readonly<Record<string, number | undefined>>;
  /** Writes those settings if the probe may lack them. Called after each start, and before each sample. */
  setUp?(endpoint: Endpoint, memory: ProbeMemory, wasJustStarted: boolean): Promise<void>;
  /** For a custom profile that has `setAddress`. Any other probe has this on its device. */
  addressChange?: AddressChange;
  /** Called once before the node's first sample. */
  begin?(quirks: Quirks): void;
  /** One measurement, in the units that the node reports. */
  sample(endpoint: Endpoint, compensation: Compensation, memory: ProbeMemory): Promise<Measurement>;
  /** Whether the change between two samples, `elapsed` ms apart, could be a restart that fell between them. */
  looksRestarted?(earlier: Measurement, later: Measurement, elapsed: number): boolean;
  /** The values that a host correction changes, if more than the calibrated quantity. */
  correct?(values: Values, correction: GainAndOffset, compensation: Compensation): Values;
  derive?(values: Values, compensation: Compensation, flags: ReadonlySet<Flag>): Values;
}

export interface Device {
  /** The node type without `wq-`. */
  type: string;
  /** For the type `probe`. */
  model?: string;
  /** Such as `Yosemitech turbidity`. */
  label: string;
  evidence: readonly Evidence[];
  /** Left out if it is not known. */
  factory?: FactorySettings;
  /** Its supply in words, if that is known. */
  power?: string;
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
  /** The warm-up in seconds of a kind that needs less than the default. */
  warmupOf?(identity: Identity): number | undefined;
  /** By kind code, the probes that this device reads. */
  kinds?: Readonly<Partial<Record<string, Kind>>>;
  /** Only for a probe that may be able to tell who it is. It only reads. */
  identify?(endpoint: Endpoint, memory: ProbeMemory): Promise<Identity>;
  /** If so, `probeId` is the serial number that the probe must have. If not, it is a label of the user's. */
  hasSerialNumber?: boolean;
  /** A probe that turns out to have no identity is not asked again until it has been away. */
  mayLackIdentity?: boolean;
  /** Seconds for which a serial number is trusted while the values stay steady, if not the usual minute. */
  trustSerialFor?: number;
  /** It follows `identify`. One of the two always asks the probe something, so that a missing one shows. */
  info(endpoint: Endpoint, memory: ProbeMemory, driver: Driver): Promise<Record<string, string | number | string[]>>;
  /** Rejects unless the probe confirms it. */
  start?(endpoint: Endpoint): Promise<void>;
  stop?(endpoint: Endpoint): Promise<void>;
  addressChange?: AddressChange;
  cap?: { count: number; write: FlashBlock['write'] };
  wiper?: Wiper;
}

/** How a probe is given another address. */
export interface AddressChange {
  /** The highest address that it takes. The lowest is 1. */
  max: number;
  applies: 'at once' | 'after a power cycle' | 'unknown';
  /** Sends the write once, never again. A probe that moves at once may not confirm it. */
  write(endpoint: Endpoint, address: number): Promise<void>;
  /** Must be sent to the new address, or the probe forgets it at the next power cut. */
  save?(endpoint: Endpoint): Promise<void>;
}

export interface Wiper {
  /** Seconds after a wipe until the readings can be used. */
  duration: number;
  isFitted(identity: Identity): boolean;
  /** Sends the command once, never again. */
  wipe(endpoint: Endpoint): Promise<void>;
}
