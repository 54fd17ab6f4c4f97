import { isRecord } from '../../common/fields';
import type { Document } from '../../common/files';
import { significant } from '../../common/numbers';
import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import type { Hold } from '../storage/formats';
import { timeOf } from '../storage/records';
import type { CalibrationLog } from './calibration-log';
import { sameFloats } from './coefficients';
import { changeIn, isUndo, type RecordedChange } from './recorded-change';
import { referenceUnits } from './reference-units';
import { regress } from './regression';
import type { TankPreview } from './snapshot';

/** The last reading before a hold, as it is stored with the hold. */
export type ReadingBeforeHold = {
  /** Milliseconds since 1970. */
  time: number;
  serial?: string;
  values: Record<string, number>;
  units: Record<string, string>;
};

/** One quantity of that reading, in the probe's own unit. */
export interface TankValue {
  reading: ReadingBeforeHold;
  asRead: number;
  /** With the changes of the calibration since then, if their effect is known. */
  asNow?: number;
}

/** What a change of the calibration does to a reading. */
export type Effect = (value: number) => number;

export function effectOfLine(before: GainAndOffset, after: GainAndOffset): Effect {
  return (value) => (after.k * (value - before.b)) / before.k + after.b;
}

/** An estimate, for a probe that works out its coefficients itself. */
export function effectOfPoints(points: readonly { measured: number; reference: number }[]): Effect {
  const [measured, references] = [points.map((each) => each.measured), points.map((each) => each.reference)];
  const { slope, intercept } =
    points.length > 1 ? regress(measured, references) : { slope: 1, intercept: references[0] - measured[0] };
  return (value) => slope * value + intercept;
}

function effectOfRecord({ points }: Document, { before, after }: RecordedChange): Effect {
  if (sameFloats(before.coefficients, after.coefficients)) return effectOfLine(before, after);
  if (!Array.isArray(points)) return () => NaN;
  return effectOfPoints(
    points.filter(isRecord).map((point) => ({ measured: Number(point.measured), reference: Number(point.reference) })),
  );
}

function isReading(stored: unknown): stored is ReadingBeforeHold {
  return isRecord(stored) && typeof stored.time === 'number' && isRecord(stored.values) && isRecord(stored.units);
}

/** A reading of another probe, or in a unit that does not convert, is of no use. */
export async function tankValue(
  hold: Hold | undefined,
  serial: string | undefined,
  log: CalibrationLog,
  calibration: CalibrationSpec,
): Promise<TankValue | undefined> {
  const stored = hold?.before;
  if (!isReading(stored) || stored.serial !== serial) return undefined;
  const { quantity, scale } = calibration;
  const asRead = stored.values[quantity] / (referenceUnits(calibration).get(stored.units[quantity]) ?? NaN) / scale;
  if (!Number.isFinite(asRead)) return undefined;

  const changes: { record: Document; effect: Effect }[] = [];
  await log.records.search((record) => {
    if (timeOf(record) < stored.time) return true;
    const change = record.outcome === 'done' && record.command !== 'rollback' && changeIn(record, quantity);
    const later = changes.at(-1)?.record;
    if (change && later && isUndo(later) && later.undoes === record.id) changes.pop();
    else if (change) changes.push({ record, effect: effectOfRecord(record, change) });
    return false;
  });
  const asNow = changes.reduceRight((value, { effect }) => effect(value), asRead);
  return { reading: stored, asRead, asNow: Number.isFinite(asNow) ? asNow : undefined };
}

export function previewTank(
  { reading, asRead, asNow }: TankValue,
  effect: Effect,
  { quantity, unit, scale }: CalibrationSpec,
): TankPreview | undefined {
  if (asNow === undefined) return undefined;
  const { values, units, time } = reading;
  // People think of oxygen in mg/L, which is proportional to the saturation.
  const shown =
    quantity === 'saturation' && values.oxygen > 0 && asRead > 0
      ? { quantity: 'oxygen', unit: units.oxygen, scale: values.oxygen / asRead }
      : { quantity, unit, scale };
  const [before, after] = [asRead, effect(asNow)].map((value) => significant(value * shown.scale));
  return Number.isFinite(after) ? { quantity: shown.quantity, unit: shown.unit, before, after, time } : undefined;
}
