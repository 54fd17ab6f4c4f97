import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import { significant } from '../../common/numbers';
import type { Point } from './fit';
import type { Document } from '../../common/files';
import type { CalibrationRequest } from './request';
import type { Review, ShownPoint } from './snapshot';
import type { Observation, Standard } from './standard';
import type { Effect } from './tank';
import type { Transaction } from './transaction';

export interface Step {
  request: CalibrationRequest;
  standard: Standard;
  more?: boolean;
}

/** A point that has passed the checks, and is yet to be taken. */
export interface Proposal {
  /** With the earlier ones. */
  points: readonly Point[];
  /** What taking it would write, if anything. */
  change?: { review: Pick<Review, 'points' | 'residuals' | 'before' | 'after' | 'more'>; effect: Effect };
  /** `details` go into the record. Resolves with the result if this point was the last. */
  take(details: Document): Promise<Document | undefined>;
}

/** A way to turn points into a calibration. One instance serves one calibration. */
export interface Method {
  readonly name: 'linear' | 'buffers';
  readonly points: readonly Point[];
  /** The pH that the next point must have, if the method prescribes it. */
  readonly nextBuffer?: number;
  /** Whether it cannot go on after an error. */
  readonly isSpoilt: boolean;
  /** Refuses at once a step that no reading could make right. */
  admit?(step: Step): void;
  /** It writes nothing. */
  propose(transaction: Transaction, step: Step, observation: Observation): Promise<Proposal>;
  /** The calibration has ended without a result. Resolves with whether that has been recorded. */
  abandon(request: CalibrationRequest, error: unknown): Promise<boolean>;
}

/** Points as users see them: in the node's unit, with what is left over after the fit. */
export function showPoints(points: readonly Point[], { scale }: CalibrationSpec, line?: GainAndOffset): ShownPoint[] {
  return points.map(({ reference, measured, raw, remarks }) => ({
    reference: significant(reference * scale),
    measured: significant(measured * scale),
    ...(line && { residual: significant(Number(((line.k * raw + line.b - reference) * scale).toFixed(9))) }),
    ...remarks,
  }));
}
