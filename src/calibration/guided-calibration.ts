import { hasCode, messageOf, WqError } from '../support/errors';
import { significant } from '../support/numbers';
import { Alarm, Lifetime, now } from '../support/time';
import { BufferMethod } from './buffer-method';
import { type ProbeFiles, outcomeOf } from './probe-files';
import { LinearMethod } from './linear-method';
import { type Method, showPoints, type Step } from './method';
import { type SampleSource, type SettlingTimes, settle } from './settle';
import { widthAt } from './stability';
import type { Document } from '../storage/files';
import type { CalibrationRequest } from './request';
import type { Calibrator } from './calibrator';

const ABANDONED_AFTER = 30 * 60_000;

/** A calibration or a check, from its first point to its end. */
interface Session {
  request: CalibrationRequest;
  readonly lifetime: Lifetime;
  /** A check has none. */
  readonly method?: Method;
  /** Of the probe that gave the points. */
  files?: ProbeFiles;
  /** The point that is being measured or written. */
  running?: Promise<unknown>;
  isWriting?: boolean;
  ended?: Promise<void>;
}

export interface Standard {
  sampleSource: SampleSource;
  times: SettlingTimes;
}

/** Takes a technician through a calibration or a check of one probe, and flags its readings meanwhile. */
export class GuidedCalibration {
  private session?: Session;
  private readonly abandonment = new Alarm(() => void this.cancel('it was left unfinished for 30 minutes.'));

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
    const { method, running, ended } = this.session ?? {};
    return method && !running && !ended ? method.points.length + 1 : undefined;
  }

  requireIdle(): void {
    if (this.session)
      throw new WqError('BUSY', 'a calibration or a check is under way. Finish it, or send cancelCalibration.');
  }

  async calibrate(step: Step, methodName: Method['name'], { sampleSource, times }: Standard): Promise<Document> {
    const { request } = step;
    const { calibration } = request.driver;
    const method = this.methodFor(request, methodName);
    method.admit(step);
    const session = this.session ?? this.begin(request, method);
    session.request = {
      ...request,
      operator: request.operator ?? session.request.operator,
      note: request.note ?? session.request.note,
    };
    const thisStep = { ...step, request: { ...session.request, signal: session.lifetime.signal } };

    const result = await this.run(session, step.reference, async () => {
      const measured = await settle(sampleSource, calibration, times, session.lifetime.signal);
      return this.calibrator.work(thisStep.request, (transaction) => {
        if ((session.files ??= transaction.files) !== transaction.files) {
          throw new WqError('CANCELLED', 'another probe has taken its place since the first point. Start again.');
        }
        session.isWriting = true;
        return method.take(transaction, thisStep, measured);
      });
    });
    const { unit } = calibration;
    if (result) return { state: 'done', method: method.name, unit, ...result };
    return { state: 'waiting', method: method.name, unit, points: showPoints(method.points, calibration) };
  }

  /** `tolerance` is in the probe's own unit. */
  check(
    { request, reference }: Step,
    tolerance: number | undefined,
    { sampleSource, times }: Standard,
  ): Promise<Document> {
    this.requireIdle();
    const { calibration } = request.driver;
    const { quantity, unit, scale } = calibration;
    const session = this.begin(request);
    return this.run(session, reference, async () => {
      const measured = await settle(sampleSource, calibration, times, session.lifetime.signal);
      const allowed = significant((tolerance ?? widthAt(calibration.tolerance, reference)) * scale);
      const points = showPoints([{ reference, measured, raw: measured }], calibration);
      const deviation = significant(significant(measured * scale) - significant(reference * scale));
      const result = { ...points[0], deviation, tolerance: allowed, unit, passed: Math.abs(deviation) <= allowed };
      this.calibrator.files.record(request, result.passed ? 'passed' : 'failed', { quantity, points, ...result });
      return result;
    });
  }

  /** Resolves with whether there was anything to cancel. A write that has begun is seen through first. */
  async cancel(reason: string): Promise<boolean> {
    const { session } = this;
    if (!session) return false;
    if (session.isWriting) await Promise.allSettled([session.running]);
    if (session.ended) return session.ended.then(() => false);
    session.lifetime.end(`the ${session.method ? 'calibration' : 'check'} was cancelled: ${reason}`);
    await this.end(session);
    return true;
  }

  private methodFor({ driver: { calibration } }: CalibrationRequest, name: Method['name']): Method {
    const { session, calibrator } = this;
    if (session?.running || session?.ended || (session && !session.method)) this.requireIdle();
    if (!session?.method) {
      return name === 'buffers' && calibration.buffers
        ? new BufferMethod(calibrator, calibration.buffers)
        : new LinearMethod(calibrator);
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
    const session: Session = { request, method, lifetime: new Lifetime(request.signal) };
    const { signal } = session.lifetime;
    signal.addEventListener('abort', () => void this.end(session, signal.reason));
    this.calibrator.probe.stored.flags.beginCalibration();
    return (this.session = session);
  }

  /** Runs one point. Whatever it resolves with is final; without a result the session waits for the next point. */
  private async run<T>(session: Session, reference: number, work: () => Promise<T>): Promise<T> {
    this.abandonment.clear();
    try {
      const result = await (session.running = work());
      if (result) await this.end(session);
      return result;
    } catch (error) {
      const { method } = session;
      if (!method?.isSpoilt && !hasCode(error, 'CANCELLED')) this.recordFailure(session.request, reference, error);
      if (!method || method.points.length === 0 || method.isSpoilt || hasCode(error, 'CANCELLED')) {
        await this.end(session, error);
        throw error;
      }
      if (!(error instanceof WqError)) throw error;
      throw new WqError(
        error.code,
        `${error.detail} The earlier points are kept: send this one again, or cancelCalibration.`,
      );
    } finally {
      session.running = undefined;
      session.isWriting = false;
      if (!session.ended) this.abandonment.set(now() + ABANDONED_AFTER);
      this.changed();
    }
  }

  private recordFailure(request: CalibrationRequest, reference: number, error: unknown): void {
    if (!hasCode(error, 'CALIBRATION_REJECTED', 'UNSTABLE')) return;
    const { quantity, unit, scale } = request.driver.calibration;
    const details = { quantity, unit, reference: significant(reference * scale), error: messageOf(error) };
    const outcome = error.code === 'UNSTABLE' ? 'unstable' : outcomeOf(error);
    this.calibrator.probe.store.attempt(() => this.calibrator.files.record(request, outcome, details));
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
    await Promise.allSettled([session.running]);
    try {
      if (error !== undefined) await session.method?.abandon(session.request, error);
    } catch (failure) {
      if (!hasCode(failure, 'CANCELLED')) store.warn(failure);
    }
    this.session = undefined;
    // When the probe's last node has gone, the mark stays on disk for the nodes that come next.
    if (!signal.aborted) stored.flags.endCalibration();
    this.changed();
  }
}
