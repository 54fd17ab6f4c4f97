import type { Kind } from '../wire';

export interface Assignment {
  /** Each line has the same probes, at addresses from 1. */
  paths: string[];
  kinds: Kind[];
  /** Seconds between readings of a probe; or back to back; or one round for each readOnce(). */
  pace: number | 'saturated' | 'on demand';
  /** Where the alternatives are installed. */
  modules: string;
}

export interface Running {
  readOnce(): void;
  /** Asks a probe for its serial number and versions. */
  command?(address: number): void;
}

export type Contender = (
  assignment: Assignment,
  onReading: (address: number, value: number) => void,
) => Promise<Running>;

/** The shortest that is safe for probes which have been seen to take 340 ms. Ours keeps its default of 500. */
export const ALTERNATIVES_TIMEOUT = 400;
