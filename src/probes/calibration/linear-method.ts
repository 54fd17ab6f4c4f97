import { messageOf } from '../../common/errors';
import { outcomeOf } from './logbook';
import { fit, type Point, pointFrom, requirePlausiblePoint } from './fit';
import { type Method, showPoints, type Step } from './method';
import type { Document } from '../../common/files';
import type { CalibrationRequest } from './request';
import type { BeforeAndAfter, Transaction } from './transaction';
import type { Observation } from './standard';
import type { Calibrator } from './calibrator';

/** Fits K and B. Nothing is written until the end, so a break at any point leaves the old calibration. */
export class LinearMethod implements Method {
  readonly name = 'linear';
  readonly points: Point[] = [];
  isSpoilt = false;

  constructor(private readonly calibrator: Calibrator) {}

  admit(): void {
    // Any standard will do, in any order.
  }

  async take(
    transaction: Transaction,
    { request, more }: Step,
    observation: Observation,
  ): Promise<(BeforeAndAfter & Document) | undefined> {
    const { calibration } = request.driver;
    const before = await transaction.read(calibration);
    const point = pointFrom(observation, before);
    if (!request.force) requirePlausiblePoint(point, this.points, calibration);
    if (more) return void this.points.push(point);

    const all = [...this.points, point];
    const line = fit(all, before, calibration, request.force);
    const points = showPoints(all, calibration, line);
    const details = { method: this.name, unit: calibration.unit, points };
    // If the write fails, K and B are no longer known to be those that the points were taken with.
    this.isSpoilt = true;
    const result = await transaction.adjust(request, [{ calibration, before, after: { ...before, ...line } }], details);
    return { points, residuals: points.map(({ residual }) => residual), ...result };
  }

  abandon(request: CalibrationRequest, error: unknown): Promise<void> {
    const { calibration } = request.driver;
    if (this.points.length > 0 && !this.isSpoilt) {
      this.calibrator.logbook.record(request, outcomeOf(error), {
        quantity: calibration.quantity,
        method: this.name,
        unit: calibration.unit,
        points: showPoints(this.points, calibration),
        error: messageOf(error),
      });
    }
    return Promise.resolve();
  }
}
