import { randomUUID } from 'node:crypto';
import { hasCode, messageOf, WqError } from '../../common/errors';
import { significant } from '../../common/numbers';
import { Timer, Lifetime, now } from '../../common/time';
import { BufferMethod } from './buffer-method';
import { type Logbook, outcomeOf } from './logbook';
import { LinearMethod } from './linear-method';
import { type Method, showPoints, type Step } from './method';
import { judgeCheck } from './check';
import { Settling, UnstableError } from './settle';
import type { CalibrationSnapshot, CalibrationResult } from './snapshot';
import type { Standard } from './standard';
import type { Document } from '../../common/files';
import type { CalibrationRequest } from './request';
import type { Calibrator } from './calibrator';

const ABANDONED_AFTER = 30 * 60_000;

/** A calibration or a check, from its first point to its end. */
interface Session {
  readonly id: string;
  /** Milliseconds since 1970. */
  readonly begunAt: number;
  request: CalibrationRequest;
  readonly lifetime: Lifetime;
  /** A check has none. */
  readonly method?: Method;
  /** Of the probe that gave the points. */
  logbook?: Logbook;
  /** The point that is being measured or written. */
  running?: Promise<unknown>;
  settling?: Settling;
  isWriting?: boolean;
  abandonedAt?: number;
  ended?: Promise<void>;
}

/** Takes a technician through a calibration or a check of one probe, and flags its readings meanwhile. */
export class GuidedCalibration {
  /** How the last point, check or calibration ended, for whoever was not there to see it. */
  lastOutcome?: CalibrationResult;
  private session?: Session;
  private readonly abandonment = new Timer(() => void this.cancel('it was left unfinished for 30 minutes.'));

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

  snapshot(): CalibrationSnapshot | undefined {
    const { session } = this;
    if (!session) return undefined;
    const { id, begunAt, method, request, running, settling, isWriting, ended, abandonedAt } = session;
    const { calibration } = request.driver;
    const state = ended ? 'ending' : isWriting ? 'writing' : running ? 'settling' : 'waiting';
    return {
      id,
      kind: method ? 'calibration' : 'check',
      method: method?.name,
      quantity: calibration.quantity,
      unit: calibration.unit,
      begunAt,
      operator: request.operator,
      nodeName: request.nodeName,
      state,
      points: showPoints(method?.points ?? [], calibration),
      nextBuffer: method?.nextBuffer,
      settling: settling?.snapshot(),
      abandonedIn: state === 'waiting' && abandonedAt ? Math.round(abandonedAt - now()) : undefined,
    };
  }

  requireIdle(): void {
    if (this.session)
      throw new WqError('BUSY', 'a calibration or a check is under way. Finish it, or send cancelCalibration.');
  }

  async calibrate(step: Step, methodName: Method['name'], settling: Settling): Promise<Document> {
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

    return this.run(session, settling, async () => {
      const { observation } = await settling.run(session.lifetime.signal);
      const taken = await this.calibrator.work(thisStep.request, (transaction) => {
        if ((session.logbook ??= transaction.logbook) !== transaction.logbook) {
          throw new WqError('CANCELLED', 'another probe has taken its place since the first point. Start again.');
        }
        session.isWriting = true;
        return method.take(transaction, thisStep, observation);
      });
      const { unit } = calibration;
      if (taken) return { state: 'done', method: method.name, unit, ...taken };
      return { state: 'waiting', method: method.name, unit, points: showPoints(method.points, calibration) };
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
      this.calibrator.logbook.record(request, result.passed ? 'passed' : 'failed', details);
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
    // Better now than after minutes in a standard.
    if (method) this.calibrator.probe.store.requireWritable();
    const lifetime = new Lifetime(request.signal);
    const session: Session = { id: randomUUID(), begunAt: Date.now(), request, method, lifetime };
    const { signal } = session.lifetime;
    signal.addEventListener('abort', () => void this.end(session, signal.reason));
    this.calibrator.probe.stored.flags.beginCalibration();
    return (this.session = session);
  }

  /** Runs one point. The session ends with it, unless the result is `waiting`. */
  private async run(session: Session, settling: Settling, work: () => Promise<Document>): Promise<Document> {
    this.abandonment.clear();
    session.settling = settling;
    try {
      const result = await (session.running = work());
      this.noteOutcome(session, { result: structuredClone(result) });
      if (result.state !== 'waiting') await this.end(session);
      return result;
    } catch (error) {
      const { method } = session;
      this.noteFailure(session, error);
      if (!method?.isSpoilt) this.recordFailure(session.request, settling.standard, error);
      if (!method || method.points.length === 0 || method.isSpoilt || hasCode(error, 'CANCELLED')) {
        await this.end(session, error);
        throw error;
      }
      const advice = 'The earlier points are kept: send this one again, or cancelCalibration.';
      if (error instanceof UnstableError) throw new UnstableError(`${error.detail} ${advice}`, error.details);
      throw error instanceof WqError ? new WqError(error.code, `${error.detail} ${advice}`) : error;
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
    const code = error instanceof WqError ? error.code : undefined;
    const details = error instanceof UnstableError ? error.details : undefined;
    this.noteOutcome(session, { error: { code, message: messageOf(error), ...details } });
  }

  private recordFailure(request: CalibrationRequest, standard: Standard, error: unknown): void {
    if (!hasCode(error, 'CALIBRATION_REJECTED', 'UNSTABLE')) return;
    const { quantity, unit, scale } = request.driver.calibration;
    const reference = standard.isOtherQuantity
      ? { unit: standard.unit, reference: standard.nominal }
      : { unit, reference: significant((standard.nominal / standard.scaleAt({})) * scale) };
    const outcome = error.code === 'UNSTABLE' ? 'unstable' : outcomeOf(error);
    const details = { quantity, ...reference, error: messageOf(error) };
    this.calibrator.probe.store.attempt(() => this.calibrator.logbook.record(request, outcome, details));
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
