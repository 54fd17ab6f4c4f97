import { messageOf } from '../support/errors';
import { outcomeOf } from './dossier';
import { fit, type Point, pointFrom, requirePlausiblePoint } from './fit';
import { type Method, showPoints, type Step } from './method';
import type { Document } from './store/files';
import type { Order } from './subject';
import type { BeforeAndAfter, Workbench } from './workbench';
import type { Workshop } from './workshop';

/** Fits K and B. Nothing is written until the end, so a break at any point leaves the old calibration. */
export class LinearMethod implements Method {
  readonly name = 'linear';
  readonly points: Point[] = [];
  isSpoilt = false;

  constructor(private readonly workshop: Workshop) {}

  admit(): void {
    // Any standard will do, in any order.
  }

  async take(
    bench: Workbench,
    { order, reference, more }: Step,
    measured: number,
  ): Promise<(BeforeAndAfter & Document) | undefined> {
    const { calibration } = order.profile;
    const before = await bench.read(calibration);
    const point = pointFrom(reference, measured, before);
    if (!order.force) requirePlausiblePoint(point, this.points, calibration);
    if (more) return void this.points.push(point);

    const all = [...this.points, point];
    const line = fit(all, before, calibration, order.force);
    const points = showPoints(all, calibration, line);
    const details = { method: this.name, unit: calibration.unit, points };
    // If the write fails, K and B are no longer known to be those that the points were taken with.
    this.isSpoilt = true;
    const result = await bench.adjust(order, [{ calibration, before, after: { ...before, ...line } }], details);
    return { points, residuals: points.map(({ residual }) => residual), ...result };
  }

  abandon(order: Order, error: unknown): Promise<void> {
    const { calibration } = order.profile;
    if (this.points.length > 0 && !this.isSpoilt) {
      this.workshop.dossier.record(order, outcomeOf(error), {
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
