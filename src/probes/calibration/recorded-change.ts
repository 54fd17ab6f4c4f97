import { isRecord } from '../../common/fields';
import type { Document } from '../../common/files';
import type { Coefficients } from '../devices/device';
import type { Finder } from './record-query';

/** What one record says about the calibration of one quantity. */
export interface RecordedChange {
  before: Coefficients;
  after: Coefficients;
}

function coefficientsIn(state: unknown): Coefficients | undefined {
  if (!isRecord(state)) return undefined;
  const { k, b, coefficients } = state;
  if (typeof k !== 'number' || typeof b !== 'number') return undefined;
  if (coefficients === undefined) return { k, b };
  return Array.isArray(coefficients) && coefficients.every(Number.isFinite) ? { k, b, coefficients } : undefined;
}

/** A record has the coefficients of its own quantity at the top, and those of any others under their names. */
export function changeIn(record: Document, quantity: string): RecordedChange | undefined {
  const [before, after] = [record.before, record.after].map((state) =>
    coefficientsIn(record.quantity === quantity || !isRecord(state) ? state : state[quantity]),
  );
  return before && after && { before, after };
}

export function concerns(record: Document, quantity: string): boolean {
  return record.quantity === quantity || (isRecord(record.after) && isRecord(record.after[quantity]));
}

export function isUndo({ command, outcome }: Document): boolean {
  return command === 'undoCalibration' && outcome === 'done';
}

const CHANGES: readonly unknown[] = ['calibrate', 'setCalibration', 'resetCalibration', 'adoptCalibration', 'restore'];

export interface LatestChange {
  record: Document;
  /** A later change has been undone, so this one is a further step back. */
  followsUndo: boolean;
}

/**
 * Finds the latest change that has not been undone, of one quantity or of any. A write that failed counts, because it
 * may have happened.
 */
export function latestChange(quantity?: string): Finder<LatestChange> {
  const undone = new Set<unknown>();
  return (record) => {
    const found = { record, followsUndo: undone.size > 0 };
    if (record.command === 'setCapCoefficients') return found;
    if (quantity !== undefined && !concerns(record, quantity)) return undefined;
    if (isUndo(record)) undone.add(record.undoes);
    return CHANGES.includes(record.command) && isRecord(record.after) && !undone.has(record.id) ? found : undefined;
  };
}
