import { type Lifetime, now } from '../../common/time';
import type { CalibrationLog } from './calibration-log';
import { mismatchOf } from './fit';
import { type Method, showPoints, type Step } from './method';
import type { CalibrationRequest } from './request';
import type { Settling } from './settle';
import type { CalibrationSnapshot, Review, SettlingSnapshot, Warning } from './snapshot';
import type { Observation } from './standard';

/** A settled reading in one standard, with the command that asked for it. */
export interface MeasuredPoint {
  step: Step;
  settling: Settling;
  observation: Observation;
}

/** A calibration or a check, from its first point to its end. */
export interface Session {
  readonly id: string;
  /** Milliseconds since 1970. */
  readonly begunAt: number;
  request: CalibrationRequest;
  readonly lifetime: Lifetime;
  /** A check has none. */
  readonly method?: Method;
  /** Of the probe that gave the points. */
  log?: CalibrationLog;
  /** Nothing is written without `applyCalibration`. */
  needsReview?: boolean;
  underReview?: MeasuredPoint & { review: Review };
  /** Of the points that have been taken. */
  warnings: Warning[];
  /** The point that is being measured or written. */
  running?: Promise<unknown>;
  settling?: Settling;
  isWriting?: boolean;
  abandonedAt?: number;
  ended?: Promise<void>;
}

export function snapshotOf(session: Session): CalibrationSnapshot {
  const { id, begunAt, method, request, running, isWriting, ended, abandonedAt, underReview } = session;
  const { calibration } = request.driver;
  const whileIdle = underReview ? 'review' : 'waiting';
  const state = ended ? 'ending' : isWriting ? 'writing' : running ? 'settling' : whileIdle;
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
    settling: settlingOf(session),
    review: state === 'review' ? underReview?.review : undefined,
    abandonedIn: state === whileIdle && abandonedAt ? Math.round(abandonedAt - now()) : undefined,
  };
}

function settlingOf({ settling, method, request }: Session): SettlingSnapshot | undefined {
  const latest = settling?.latest;
  if (!latest || !method || request.force) return settling?.snapshot();
  // K and B are read only when the point is taken, so this goes by the readings as they are.
  const [point, ...earlier] = [latest, ...method.points].map((each) => ({ ...each, raw: each.measured }));
  return { ...settling.snapshot(), mismatch: mismatchOf(point, earlier, request.driver.calibration)?.kind };
}
