import { isDeepStrictEqual } from 'node:util';
import { WqError } from '../../common/errors';
import type { Document } from '../../common/files';
import { reject } from './coefficients';
import { type Method, showPoints } from './method';
import type { CalibratedProbe } from './request';
import type { MeasuredPoint, Session } from './session';
import type { Review, Warning } from './snapshot';
import { previewTank, tankValue } from './tank';
import type { Transaction } from './transaction';
import { calibrationWarnings } from './warnings';

export type PointResult = Document & { state: 'waiting' | 'review' | 'done'; warnings: Warning[] };

/** Judges a measured point, and then takes it or puts it under review. `reviewed` is what the user has agreed to. */
export async function takePoint(
  transaction: Transaction,
  probe: CalibratedProbe,
  session: Session,
  method: Method,
  point: MeasuredPoint,
  reviewed?: Review,
): Promise<PointResult> {
  if ((session.log ??= transaction.log) !== transaction.log) {
    throw new WqError('CANCELLED', 'another probe has taken its place since the first point. Start again.', {
      reason: 'other-probe',
    });
  }
  session.isWriting = true;
  const { calibration } = point.step.request.driver;
  const proposal = await method.propose(transaction, point.step, point.observation);
  const tank = await tankValue(probe.stored.hold, probe.describe().serial, transaction.log, calibration);
  const warnings = reviewed?.warnings ?? calibrationWarnings(proposal.points, tank, calibration);
  const preview = tank && proposal.change && previewTank(tank, proposal.change.effect, calibration);
  const common = { method: method.name, unit: calibration.unit, warnings };

  if (reviewed && !isDeepStrictEqual(reviewed.before, proposal.change?.review.before)) {
    reject('the calibration has been changed by something else since the review. Nothing was written.', {
      reason: 'changed-since',
    });
  }
  if (session.needsReview && !reviewed && proposal.change) {
    const review: Review = { state: 'review', ...common, ...proposal.change.review, ...(preview && { tank: preview }) };
    session.underReview = { ...point, review };
    // A flow may change the message that it gets.
    return structuredClone(review);
  }

  const result = await proposal.take({ warnings });
  session.underReview = undefined;
  session.warnings = [...warnings];
  if (!result) return { state: 'waiting', ...common, points: showPoints(method.points, calibration) };
  return { state: 'done', ...common, ...result, ...(preview && { tank: preview }) };
}
