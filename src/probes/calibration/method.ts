import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import { significant } from '../../common/numbers';
import type { Point } from './fit';
import type { Document } from '../../common/files';
import type { CalibrationRequest } from './request';
import type { ShownPoint } from './snapshot';
import type { Observation, Standard } from './standard';
import type { BeforeAndAfter, Transaction } from './transaction';

export interface Step {
  request: CalibrationRequest;
  standard: Standard;
  more?: boolean;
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
  admit(step: Step): void;
  /** Resolves with the result if this point was the last. */
  take(
    transaction: Transaction,
    step: Step,
    observation: Observation,
  ): Promise<(BeforeAndAfter & Document) | undefined>;
  /** The calibration has ended without a result. */
  abandon(request: CalibrationRequest, error: unknown): Promise<void>;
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
