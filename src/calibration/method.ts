import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import { significant } from '../support/numbers';
import type { Point } from './fit';
import type { Document } from '../storage/files';
import type { CalibrationRequest } from './request';
import type { BeforeAndAfter, Transaction } from './transaction';

export interface Step {
  request: CalibrationRequest;
  /** In the probe's own unit. */
  reference: number;
  more?: boolean;
}

/** A way to turn points into a calibration. One instance serves one calibration. */
export interface Method {
  readonly name: 'linear' | 'buffers';
  readonly points: readonly Point[];
  /** Whether it cannot go on after an error. */
  readonly isSpoilt: boolean;
  /** Refuses at once a step that no reading could make right. */
  admit(step: Step): void;
  /** Resolves with the result if this point was the last. */
  take(transaction: Transaction, step: Step, measured: number): Promise<(BeforeAndAfter & Document) | undefined>;
  /** The calibration has ended without a result. */
  abandon(request: CalibrationRequest, error: unknown): Promise<void>;
}

/** Points as users see them: in the node's unit, with what is left over after the fit. */
export function showPoints(points: readonly Point[], { scale }: CalibrationSpec, line?: GainAndOffset): Document[] {
  return points.map(({ reference, measured, raw }) => ({
    reference: significant(reference * scale),
    measured: significant(measured * scale),
    ...(line && { residual: significant(Number(((line.k * raw + line.b - reference) * scale).toFixed(9))) }),
  }));
}
