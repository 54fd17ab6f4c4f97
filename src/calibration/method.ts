import type { Calibratable, GainAndOffset } from '../devices/device';
import { significant } from '../support/numbers';
import type { Point } from './fit';
import type { Document } from './store/files';
import type { Order } from './subject';
import type { BeforeAndAfter, Workbench } from './workbench';

export interface Step {
  order: Order;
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
  take(bench: Workbench, step: Step, measured: number): Promise<(BeforeAndAfter & Document) | undefined>;
  /** The calibration has ended without a result. */
  abandon(order: Order, error: unknown): Promise<void>;
}

/** Points as users see them: in the node's unit, with what is left over after the fit. */
export function showPoints(points: readonly Point[], { scale }: Calibratable, line?: GainAndOffset): Document[] {
  return points.map(({ reference, measured, raw }) => ({
    reference: significant(reference * scale),
    measured: significant(measured * scale),
    ...(line && { residual: significant(Number(((line.k * raw + line.b - reference) * scale).toFixed(9))) }),
  }));
}
