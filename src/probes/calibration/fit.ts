import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import { widthAt } from '../../common/quantities';
import { significant } from '../../common/numbers';
import { reject, rejectUnlessForced, requirePlausible, requireUsable } from './coefficients';
import { regress } from './regression';
import type { Observation } from './standard';

/** In the probe's own unit. `raw` is what it would have read with K 1 and B 0. */
export interface Point extends Observation {
  raw: number;
}

// A gain worked out over a wide range moves the offset a little; that is no fault of the probe.
const OFFSET_PER_REFERENCE = 0.02;
// Readings closer than this many stability bands are taken for one solution.
const BANDS_APART = 4;

export function pointFrom(observation: Observation, { k, b }: GainAndOffset): Point {
  const raw = (observation.measured - b) / k;
  if (!Number.isFinite(raw))
    reject(`the present K ${k} and B ${b} cannot be worked back from. Send resetCalibration first.`);
  return { ...observation, raw };
}

/** What shows that the probe is not in the standard that was named. */
export function mismatchOf(
  point: Point,
  earlier: readonly Point[],
  { maxDeviation = Infinity, band }: CalibrationSpec,
): { kind: 'wrong-standard' } | { kind: 'same-standard'; as: Point } | undefined {
  const deviation = Math.min(Math.abs(point.measured - point.reference), Math.abs(point.raw - point.reference));
  if (deviation > maxDeviation) return { kind: 'wrong-standard' };
  const same = earlier.find(({ raw }) => Math.abs(raw - point.raw) < BANDS_APART * widthAt(band, raw));
  return same && { kind: 'same-standard', as: same };
}

/** Catches what is wrong with a point while the probe is still in the solution. */
export function requirePlausiblePoint(point: Point, earlier: readonly Point[], calibration: CalibrationSpec): void {
  const mismatch = mismatchOf(point, earlier, calibration);
  if (!mismatch) return;
  const show = (value: number): string => `${significant(value * calibration.scale, 4)} ${calibration.unit}`;
  rejectUnlessForced(
    mismatch.kind === 'wrong-standard'
      ? `it reads ${show(point.measured)}, more than ${calibration.maxDeviation} from the ${show(point.reference)} named. Check which buffer it is in.`
      : `it reads ${show(point.measured)}, as it did for ${show(mismatch.as.reference)}, so two points are in the same solution. Move the probe to the next standard.`,
  );
}

export function fit(
  points: readonly Point[],
  present: GainAndOffset,
  calibration: CalibrationSpec,
  force: boolean,
): GainAndOffset {
  const line = points.length === 1 ? fitOne(points[0], present, calibration) : fitMany(points);
  requireUsable(line);
  if (force) return line;
  const { max, maxAtZero = max } = calibration.offset;
  const largest = Math.max(...points.map(({ reference }) => Math.abs(reference)));
  requirePlausible(line, calibration, largest === 0 ? maxAtZero : Math.max(max, OFFSET_PER_REFERENCE * largest));
  return line;
}

function fitOne({ reference, raw }: Point, { k, b }: GainAndOffset, { onePointSets }: CalibrationSpec): GainAndOffset {
  return onePointSets === 'offset' || reference === 0 ? { k, b: reference - k * raw } : { k: (reference - b) / raw, b };
}

function fitMany(points: readonly Point[]): GainAndOffset {
  const { slope, intercept } = regress(
    points.map(({ raw }) => raw),
    points.map(({ reference }) => reference),
  );
  return { k: slope, b: intercept };
}
