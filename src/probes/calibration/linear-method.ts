import type { Document } from '../../common/files';
import { fit, type Point, pointFrom, requirePlausiblePoint } from './fit';
import { type Method, type Proposal, showPoints, type Step } from './method';
import type { Observation } from './standard';
import { effectOfLine } from './tank';
import { asStored, type Transaction } from './transaction';

/** Fits K and B. Nothing is written until the end, so a break at any point leaves the old calibration. */
export class LinearMethod implements Method {
  readonly name = 'linear';
  readonly points: Point[] = [];
  isSpoilt = false;

  async propose(transaction: Transaction, { request, more }: Step, observation: Observation): Promise<Proposal> {
    const { calibration } = request.driver;
    const before = await transaction.read(calibration);
    const point = pointFrom(observation, before);
    if (!request.force) requirePlausiblePoint(point, this.points, calibration);
    const all = [...this.points, point];
    if (more) return { points: all, take: () => Promise.resolve(void this.points.push(point)) };

    const line = fit(all, before, calibration, request.force);
    const after = asStored({ ...before, ...line });
    const points = showPoints(all, calibration, line);
    const residuals = points.map(({ residual }) => residual);
    const take = async (details: Document): Promise<Document> => {
      // If the write fails, K and B are no longer known to be those that the points were taken with.
      this.isSpoilt = true;
      const record = { method: this.name, unit: calibration.unit, points, ...details };
      return { points, residuals, ...(await transaction.adjust(request, [{ calibration, before, after }], record)) };
    };
    const review = { points, residuals, before: { ...before }, after: { ...after } };
    return { points: all, change: { review, effect: effectOfLine(before, after) }, take };
  }

  abandon(): Promise<boolean> {
    return Promise.resolve(this.isSpoilt);
  }
}
