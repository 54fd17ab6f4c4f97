import { hasCode, messageOf, WqError } from '../support/errors';
import { significant } from '../support/numbers';
import { Alarm, Lifetime, now } from '../support/time';
import { BufferMethod } from './buffer-method';
import { type Dossier, outcomeOf } from './dossier';
import { LinearMethod } from './linear-method';
import { type Method, showPoints, type Step } from './method';
import { type Gauge, type Patience, settle } from './settle';
import { widthAt } from './stability';
import type { Document } from './store/files';
import type { Order } from './subject';
import type { Workshop } from './workshop';

const ABANDONED_AFTER = 30 * 60_000;

/** A calibration or a check, from its first point to its end. */
interface Session {
  order: Order;
  readonly lifetime: Lifetime;
  /** A check has none. */
  readonly method?: Method;
  /** Of the probe that gave the points. */
  dossier?: Dossier;
  /** The point that is being measured or written. */
  running?: Promise<unknown>;
  isWriting?: boolean;
  ended?: Promise<void>;
}

export interface Standard {
  gauge: Gauge;
  patience: Patience;
}

/** Takes a technician through a calibration or a check of one probe, and flags its readings meanwhile. */
export class Guide {
  private session?: Session;
  private readonly abandonment = new Alarm(() => void this.cancel('it was left unfinished for 30 minutes.'));

  constructor(
    private readonly workshop: Workshop,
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

  async calibrate(step: Step, methodName: Method['name'], { gauge, patience }: Standard): Promise<Document> {
    const { order } = step;
    const { calibration } = order.profile;
    const method = this.methodFor(order, methodName);
    method.admit(step);
    const session = this.session ?? this.begin(order, method);
    session.order = {
      ...order,
      operator: order.operator ?? session.order.operator,
      note: order.note ?? session.order.note,
    };
    const thisStep = { ...step, order: { ...session.order, signal: session.lifetime.signal } };

    const result = await this.run(session, step.reference, async () => {
      const measured = await settle(gauge, calibration, patience, session.lifetime.signal);
      return this.workshop.work(thisStep.order, (bench) => {
        if ((session.dossier ??= bench.dossier) !== bench.dossier) {
          throw new WqError('CANCELLED', 'another probe has taken its place since the first point. Start again.');
        }
        session.isWriting = true;
        return method.take(bench, thisStep, measured);
      });
    });
    const { unit } = calibration;
    if (result) return { state: 'done', method: method.name, unit, ...result };
    return { state: 'waiting', method: method.name, unit, points: showPoints(method.points, calibration) };
  }

  /** `tolerance` is in the probe's own unit. */
  check({ order, reference }: Step, tolerance: number | undefined, { gauge, patience }: Standard): Promise<Document> {
    this.requireIdle();
    const { calibration } = order.profile;
    const { quantity, unit, scale } = calibration;
    const session = this.begin(order);
    return this.run(session, reference, async () => {
      const measured = await settle(gauge, calibration, patience, session.lifetime.signal);
      const allowed = significant((tolerance ?? widthAt(calibration.tolerance, reference)) * scale);
      const points = showPoints([{ reference, measured, raw: measured }], calibration);
      const deviation = significant(significant(measured * scale) - significant(reference * scale));
      const result = { ...points[0], deviation, tolerance: allowed, unit, passed: Math.abs(deviation) <= allowed };
      this.workshop.dossier.record(order, result.passed ? 'passed' : 'failed', { quantity, points, ...result });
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

  private methodFor({ profile: { calibration } }: Order, name: Method['name']): Method {
    const { session, workshop } = this;
    if (session?.running || session?.ended || (session && !session.method)) this.requireIdle();
    if (!session?.method) {
      return name === 'buffers' && calibration.buffers
        ? new BufferMethod(workshop, calibration.buffers)
        : new LinearMethod(workshop);
    }
    const begun = session.order.profile.calibration;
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

  private begin(order: Order, method?: Method): Session {
    order.signal.throwIfAborted();
    const session: Session = { order, method, lifetime: new Lifetime(order.signal) };
    const { signal } = session.lifetime;
    signal.addEventListener('abort', () => void this.end(session, signal.reason));
    this.workshop.subject.marks.beginCalibration();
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
      if (!method?.isSpoilt && !hasCode(error, 'CANCELLED')) this.recordFailure(session.order, reference, error);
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

  private recordFailure(order: Order, reference: number, error: unknown): void {
    if (!hasCode(error, 'CALIBRATION_REJECTED', 'UNSTABLE')) return;
    const { quantity, unit, scale } = order.profile.calibration;
    const details = { quantity, unit, reference: significant(reference * scale), error: messageOf(error) };
    const outcome = error.code === 'UNSTABLE' ? 'unstable' : outcomeOf(error);
    this.workshop.subject.store.attempt(() => this.workshop.dossier.record(order, outcome, details));
  }

  private end(session: Session, error?: unknown): Promise<void> {
    if (session.ended) return session.ended;
    session.ended = this.windUp(session, error);
    session.lifetime.end('the calibration has ended.');
    return session.ended;
  }

  private async windUp(session: Session, error: unknown): Promise<void> {
    const { marks, store, signal } = this.workshop.subject;
    this.abandonment.clear();
    await Promise.allSettled([session.running]);
    try {
      if (error !== undefined) await session.method?.abandon(session.order, error);
    } catch (failure) {
      if (!hasCode(failure, 'CANCELLED')) store.warn(failure);
    }
    this.session = undefined;
    // When the probe's last node has gone, the mark stays on disk for the nodes that come next.
    if (!signal.aborted) marks.endCalibration();
    this.changed();
  }
}
