import { randomUUID } from 'node:crypto';
import { type ErrorData, hasCode, messageOf, WqError } from '../../common/errors';
import { type Document, untilUnlocked } from '../../common/files';
import { significant } from '../../common/numbers';
import { Timer, Lifetime, now } from '../../common/time';
import { BufferMethod } from './buffer-method';
import { outcomeOf } from './calibration-log';
import type { Calibrator } from './calibrator';
import { judgeCheck } from './check';
import { LinearMethod } from './linear-method';
import { type Method, showPoints, type Step } from './method';
import type { CalibrationRequest } from './request';
import { type MeasuredPoint, type Session, snapshotOf } from './session';
import { type Settling, UnstableError } from './settle';
import type { CalibrationSnapshot, CalibrationResult, Review } from './snapshot';
import type { Standard } from './standard';
import { type PointResult, takePoint } from './take-point';
import { reject } from './coefficients';

const ABANDONED_AFTER = 30 * 60_000;

type Remarks = Pick<CalibrationRequest, 'operator' | 'note'>;

/** The operator and the note of an earlier point stay, unless new ones are given. */
function withRemarks<T extends Remarks>(given: T, earlier: Remarks): T {
  return { ...given, operator: given.operator ?? earlier.operator, note: given.note ?? earlier.note };
}

/** Takes a technician through a calibration or a check of one probe, and flags its readings meanwhile. */
export class GuidedCalibration {
  /** How the last point, check or calibration ended, for whoever was not there to see it. */
  lastOutcome?: CalibrationResult;
  /** The latest standard that the probe was put in without a calibration coming of it. */
  lastAttempt?: { time: number; quantity: string; settling: Settling };
  private session?: Session;
  private readonly abandonment = new Timer(
    () => void this.cancel('it was left unfinished for 30 minutes.', { reason: 'abandoned' }),
  );

  constructor(
    private readonly calibrator: Calibrator,
    /** Told whenever `state` may have changed. */
    private readonly changed: () => void,
  ) {}

  /** The method of the calibration that is under way. */
  get methodName(): Method['name'] | undefined {
    return this.session?.method?.name;
  }

  /** The number of the point that it waits for, if it does. */
  get awaitedPoint(): number | undefined {
    const snapshot = this.snapshot();
    return snapshot?.state === 'waiting' ? snapshot.points.length + 1 : undefined;
  }

  snapshot(): CalibrationSnapshot | undefined {
    return this.session && snapshotOf(this.session);
  }

  requireIdle(): void {
    if (this.session)
      throw new WqError('BUSY', 'a calibration or a check is under way. Finish it, or send cancelCalibration.');
  }

  /** With `review`, nothing of this calibration is written without `apply`. */
  async calibrate(step: Step, methodName: Method['name'], settling: Settling, review = false): Promise<PointResult> {
    const { request } = step;
    const method = this.methodFor(request, methodName);
    method.admit?.(step);
    const session = this.session ?? this.begin(request, method);
    session.request = withRemarks(request, session.request);
    session.needsReview ||= review;
    session.underReview = undefined;

    return this.run(session, settling, async () => {
      const { observation } = await settling.run(session.lifetime.signal);
      return this.take(session, method, { step, settling, observation });
    });
  }

  /** Writes what is under review. */
  async apply(remarks: Remarks): Promise<PointResult> {
    const { session } = this;
    if (session?.running || session?.ended) this.requireIdle();
    if (!session?.method || !session.underReview) {
      throw new WqError(
        'BAD_INPUT',
        'no calibration is under review. Send calibrate with review: true first. A review ends after 30 minutes, and at a deploy or a restart.',
        { reason: 'nothing-to-apply' },
      );
    }
    const { method, underReview: point } = session;
    session.request = { ...session.request, ...withRemarks(remarks, session.request) };

    return this.run(session, point.settling, async () => {
      session.isWriting = true;
      // The probe takes its own reading when the point is written, so it must not have been moved since.
      if (method.name === 'buffers' && !(await point.settling.isStillAt(point.observation, session.lifetime.signal))) {
        reject('the probe no longer reads what was reviewed. It must stay in the buffer until the point is written.', {
          reason: 'moved',
        });
      }
      return this.take(session, method, point, point.review);
    });
  }

  /** `tolerance` is in the standard's unit. */
  check(request: CalibrationRequest, tolerance: number | undefined, settling: Settling): Promise<Document> {
    this.requireIdle();
    const { calibration } = request.driver;
    const session = this.begin(request);
    return this.run(session, settling, async () => {
      const settled = await settling.run(session.lifetime.signal);
      const { result, points } = judgeCheck(settled, settling.standard, calibration, tolerance);
      // A check changes nothing, so its result is worth having where no record can be kept.
      if (this.calibrator.probe.store.refusal !== undefined) return { ...result, stored: false };
      const details = { quantity: calibration.quantity, points, ...result };
      await untilUnlocked(() => this.calibrator.log.record(request, result.passed ? 'passed' : 'failed', details));
      return result;
    });
  }

  /** Resolves with whether there was anything to cancel. A write that has begun is seen through first. */
  async cancel(why: string, data?: ErrorData): Promise<boolean> {
    const { session } = this;
    if (!session) return false;
    if (session.isWriting) await Promise.allSettled([session.running]);
    if (session.ended) return session.ended.then(() => false);
    session.lifetime.end(`the ${session.method ? 'calibration' : 'check'} was cancelled: ${why}`, data);
    await this.end(session);
    return true;
  }

  private take(session: Session, method: Method, point: MeasuredPoint, reviewed?: Review): Promise<PointResult> {
    const { probe } = this.calibrator;
    const request = { ...session.request, signal: session.lifetime.signal };
    return this.calibrator.work(request, (transaction) =>
      takePoint(transaction, probe, session, method, { ...point, step: { ...point.step, request } }, reviewed),
    );
  }

  private methodFor({ driver: { calibration } }: CalibrationRequest, name: Method['name']): Method {
    const { session, calibrator } = this;
    if (session?.running || session?.ended || (session && !session.method)) this.requireIdle();
    if (!session?.method) {
      return name === 'buffers' && calibration.buffers
        ? new BufferMethod(calibrator, calibration.buffers)
        : new LinearMethod();
    }
    const begun = session.request.driver.calibration;
    if (
      name !== session.method.name ||
      calibration.quantity !== begun.quantity ||
      calibration.ownUnit !== begun.ownUnit
    ) {
      throw new WqError(
        'BAD_INPUT',
        `a calibration of ${begun.quantity} by method "${session.method.name}" is under way. Finish it, or send cancelCalibration.`,
      );
    }
    return session.method;
  }

  private begin(request: CalibrationRequest, method?: Method): Session {
    request.signal.throwIfAborted();
    // Better now than after minutes in a standard.
    if (method) this.calibrator.probe.store.requireWritable();
    const lifetime = new Lifetime(request.signal);
    const session: Session = { id: randomUUID(), begunAt: Date.now(), request, method, lifetime, warnings: [] };
    const { signal } = session.lifetime;
    signal.addEventListener('abort', () => void this.end(session, signal.reason));
    this.calibrator.probe.stored.flags.beginCalibration();
    return (this.session = session);
  }

  /** Runs one point. The session ends with it, unless the result is `waiting` or `review`. */
  private async run<T extends Document>(session: Session, settling: Settling, work: () => Promise<T>): Promise<T> {
    this.abandonment.clear();
    session.settling = settling;
    this.lastAttempt = { time: Date.now(), quantity: session.request.driver.calibration.quantity, settling };
    try {
      const result = await (session.running = work());
      this.noteOutcome(session, { result: structuredClone(result) });
      if (result.state === 'done') this.lastAttempt = undefined;
      if (result.state !== 'waiting' && result.state !== 'review') await this.end(session);
      return result;
    } catch (error) {
      const { method } = session;
      this.noteFailure(session, error);
      if (!method?.isSpoilt) this.recordFailure(session.request, settling.standard, error);
      // After a fault of the line, what is under review can still be applied.
      if (hasCode(error, 'CALIBRATION_REJECTED')) session.underReview = undefined;
      const isWorthKeeping = method && !method.isSpoilt && (method.points.length > 0 || session.underReview);
      if (!isWorthKeeping || hasCode(error, 'CANCELLED')) {
        await this.end(session, error);
        throw error;
      }
      if (!(error instanceof WqError)) throw error;
      const advice = session.underReview
        ? 'The review is kept: send applyCalibration again, or cancelCalibration.'
        : 'The earlier points are kept: send this one again, or cancelCalibration.';
      const [detail, data] = [`${error.detail} ${advice}`, { problem: error.detail, ...error.data, pointsKept: true }];
      throw error instanceof UnstableError
        ? new UnstableError(detail, error.details, data)
        : new WqError(error.code, detail, data);
    } finally {
      session.running = session.settling = undefined;
      session.isWriting = false;
      if (!session.ended) this.abandonment.set((session.abandonedAt = now() + ABANDONED_AFTER));
      this.changed();
    }
  }

  private noteOutcome({ id, method, request }: Session, outcome: Pick<CalibrationResult, 'result' | 'error'>): void {
    const { quantity } = request.driver.calibration;
    this.lastOutcome = { id, kind: method ? 'calibration' : 'check', quantity, time: Date.now(), ...outcome };
  }

  private noteFailure(session: Session, error: unknown): void {
    const { code, data } = error instanceof WqError ? error : { code: undefined, data: {} };
    this.noteOutcome(session, { error: { code, message: messageOf(error), ...data } });
  }

  private recordFailure(request: CalibrationRequest, standard: Standard, error: unknown): void {
    if (!hasCode(error, 'CALIBRATION_REJECTED', 'UNSTABLE')) return;
    const { quantity, unit, scale } = request.driver.calibration;
    const reference = standard.isOtherQuantity
      ? { unit: standard.unit, reference: standard.nominal }
      : { unit, reference: significant((standard.nominal / standard.scaleAt({})) * scale) };
    const outcome = error.code === 'UNSTABLE' ? 'unstable' : outcomeOf(error);
    const details = { quantity, ...reference, error: messageOf(error) };
    this.calibrator.probe.store.attempt(() => this.calibrator.log.record(request, outcome, details));
  }

  private async abandon({ method, request, underReview, warnings }: Session, error: unknown): Promise<void> {
    if (!method || (await method.abandon(request, error))) return;
    const { calibration } = request.driver;
    const points = underReview?.review.points ?? showPoints(method.points, calibration);
    if (points.length === 0) return;
    this.calibrator.log.record(request, outcomeOf(error), {
      quantity: calibration.quantity,
      method: method.name,
      unit: calibration.unit,
      points,
      warnings: underReview?.review.warnings ?? warnings,
      error: messageOf(error),
    });
  }

  private end(session: Session, error?: unknown): Promise<void> {
    if (session.ended) return session.ended;
    session.ended = this.windUp(session, error);
    session.lifetime.end('the calibration has ended.');
    return session.ended;
  }

  private async windUp(session: Session, error: unknown): Promise<void> {
    const { stored, store, signal } = this.calibrator.probe;
    this.abandonment.clear();
    if (!session.running && error !== undefined) this.noteFailure(session, error);
    await Promise.allSettled([session.running]);
    try {
      if (error !== undefined) await this.abandon(session, error);
    } catch (failure) {
      if (!hasCode(failure, 'CANCELLED')) store.warn(failure);
    }
    this.session = undefined;
    // When the probe's last node has gone, the mark stays on disk for the nodes that come next.
    if (!signal.aborted) stored.flags.endCalibration();
    this.changed();
  }
}
