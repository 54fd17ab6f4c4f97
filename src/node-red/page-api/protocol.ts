// What the station page's routes answer. Times are ages in milliseconds, so that no two clocks have to agree.
import type { BusStats } from '../../line/master/stats';
import type { CheckResult } from '../../probes/calibration/check';
import type { QuantityCapabilities } from '../../probes/calibration/capabilities';
import type {
  CalibrationSnapshot,
  PassingBand,
  Review,
  ShownPoint,
  UndoableChange,
  Warning,
} from '../../probes/calibration/snapshot';
import type { GainAndOffset } from '../../probes/devices/device';
import type { Reading } from '../../probes/sensors/reading';
import type { ErrorCode } from '../../common/errors';
import type { ProbeAlarm } from './plant-protocol';

export interface Failure {
  code: ErrorCode | 'FORBIDDEN' | 'NOT_FOUND' | 'INTERNAL';
  error: string;
  /** Tells apart the causes of one code, such as `needs-force`. */
  reason?: string;
  /** For the page: the error without advice that only a flow can follow, if it has any. */
  detail?: string;
}

export interface Access {
  /** Whether Node-RED has `adminAuth`. */
  hasLogin: boolean;
  /** Missing for its default user. */
  user?: string;
  mayWrite: boolean;
  /** Proves that a request comes from a page that could read this answer. */
  pageKey: string;
}

export interface Due {
  isDue: boolean;
  /** Milliseconds since 1970. */
  calibratedAt?: number;
  dueAt?: number;
}

export interface Hold {
  /** Milliseconds since 1970. */
  since: number;
  age: number;
  by?: string;
  note?: string;
}

/** It has a `reading` or an `error`, never both, and neither before its first reading or when that is overdue. */
export interface ProbeSummary extends Partial<Failure> {
  id: string;
  /** Its name, or else its topic. */
  name: string;
  /** Its name, or else one that is made for people. */
  displayName: string;
  alarms?: ProbeAlarm[];
  /** The kind of probe, in words. */
  label: string;
  reading?: Reading;
  /** Of the last reading, also if an error has come since. */
  age?: number;
  /** Missing while a bad setting keeps the node from running. */
  running?: {
    group?: string;
    line: string;
    address: number;
    isSimulated: boolean;
    headline: string;
    /** The quantities that can be calibrated. The others are worked out from them. */
    measured: string[];
    isOnRequest: boolean;
    /** The age beyond which a reading is no longer the present value. */
    freshFor: number;
    /** Until its first reading after a deploy: how much longer that reading may take. */
    warmup?: number;
    isHeld: boolean;
    hold?: Hold;
    isStopped: boolean;
    isCalibrating: boolean;
    due?: Due;
  };
}

export interface Overview {
  access: Access;
  probes: ProbeSummary[];
}

export type Span = 'minutes' | 'hour' | 'day';

/** `away` is held or being calibrated: the value may be that of a standard, or of air. */
export type Mark = 'good' | 'doubtful' | 'away';

/** The readings of one stretch of time. Without `range`, none of them had the quantity. */
export interface TrendPoint {
  age: number;
  range?: [min: number, max: number];
  mark: Mark;
  followsSilence?: true;
}

export interface TrendResponse {
  span: number;
  /** Milliseconds that one point covers. */
  step: number;
  /** Oldest first. */
  points: TrendPoint[];
}

/** By node id: the lowest and highest headline value of each stretch in turn, with null for silence. */
export type Sparklines = Record<string, (number | null)[]>;

export interface LineSummary extends BusStats {
  id: string;
  name: string;
  /** Its port, or its gateway. */
  label: string;
  error?: string;
  /** The sensor nodes at each address. */
  names: Record<number, string[]>;
}

export interface Lines {
  access: Access;
  lines: LineSummary[];
}

/** The arguments of `calibrate` or `checkCalibration`. */
export type GuidedArguments = Record<string, string | number | boolean | undefined>;

export interface CalibrationResult {
  state: 'waiting' | 'done';
  method: string;
  unit: string;
  points: ShownPoint[];
  warnings: Warning[];
  before?: Partial<GainAndOffset>;
  after?: Partial<GainAndOffset>;
}

/** The last measurement in a standard that a page asked for. It has a `result` or a `failure` once it has ended. */
export interface Attempt {
  id: string;
  /** The command and its arguments. */
  command: GuidedArguments;
  /** How many standards the technician means to use. */
  planned: number;
  /** Since its end. */
  age?: number;
  /** True once it has gone on to write a point that was under review. */
  isApplying?: boolean;
  result?: CalibrationResult | Review | CheckResult;
  /** `isFarOff`: the band that would have passed is too wide to suggest. */
  failure?: Failure & PassingBand & { isFarOff?: boolean };
}

export interface Simulation {
  isInTank: boolean;
  /** `value` is the true one around the probe, in the node's unit. */
  quantities: { quantity: string; value: number; hasError: boolean }[];
}

export interface UnclaimedCorrection extends GainAndOffset {
  from: string;
  was: string;
  quantity: string;
  unit?: string;
}

export interface ProbeDetail extends ProbeSummary {
  access: Access;
  /** Node-RED's clock, which dated the records. */
  time: number;
  serial?: string;
  probeId?: string;
  units: Record<string, string>;
  commands: string[];
  calibrations: QuantityCapabilities[];
  /** A calibration or a check that is under way, whoever began it. */
  progress?: CalibrationSnapshot;
  attempt?: Attempt;
  /** At most one for each quantity. Missing until the records have been searched. */
  lastCalibrations?: CalibrationRecord[];
  undoable?: UndoableChange;
  unclaimed?: UnclaimedCorrection[];
  /** On a simulator bus. */
  simulation?: Simulation;
}

/** What the page shows of a record: see docs/storage.md. */
export interface CalibrationRecord {
  id: string;
  time: string;
  command: string;
  outcome: string;
  operator?: string;
  note?: string;
  force?: boolean;
  warnings?: Warning[];
  /** Whose correction it was, in words. */
  adopted?: string;
  quantity?: string;
  unit?: string;
  points?: ShownPoint[];
  before?: Partial<GainAndOffset> & Record<string, unknown>;
  after?: Partial<GainAndOffset> & Record<string, unknown>;
  error?: string;
}
