// What the station page's routes answer. Times are ages in milliseconds, so that no two clocks have to agree.
import type { BusStats } from '../../master/stats';
import type { Reading } from '../../sensors/reading';
import type { ErrorCode } from '../../support/errors';

export interface Failure {
  code: ErrorCode | 'FORBIDDEN' | 'NOT_FOUND' | 'INTERNAL';
  error: string;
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

/** It has a `reading` or an `error`, never both. */
export interface ProbeSummary extends Partial<Failure> {
  id: string;
  name: string;
  /** The kind of probe, in words. */
  label: string;
  reading?: Reading;
  /** Of the last reading, also if an error has come since. */
  age?: number;
  /** Missing while a bad setting keeps the node from running. */
  running?: {
    line: string;
    address: number;
    isSimulated: boolean;
    headline: string;
    isOnRequest: boolean;
    /** The age beyond which a reading is no longer the present value. */
    freshFor: number;
    isHeld: boolean;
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

export interface TrendAnswer {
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
