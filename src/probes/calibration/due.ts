import type { Document } from '../../common/files';
import { timeOf } from '../storage/records';
import type { Finder } from './record-query';
import { concerns, isUndo } from './recorded-change';

const DAY = 86_400_000;

export interface DueStatus {
  /** Milliseconds since 1970 of the last calibration or passed check. */
  calibratedAt?: number;
  calibrationDue: boolean;
}

export function dueStatus(calibratedAt: number | undefined, interval: number): DueStatus {
  if (!calibratedAt) return { calibrationDue: true };
  const age = Date.now() - calibratedAt;
  // A date far ahead was taken from a wrong clock, and must not put off the next calibration for years.
  return { calibratedAt, calibrationDue: age >= interval || age < -DAY };
}

/** Finds when the quantity was last shown to be right. It gives 0 if the calibration has been reset since. */
export function lastCalibration(quantity: string): Finder<number> {
  /** An undo cancels the change, and also the checks that were made with it. */
  let undone: unknown;
  return (record: Document) => {
    const { id, command, outcome } = record;
    if (undone !== undefined) {
      if (id === undone) undone = undefined;
    } else if (isUndo(record) && concerns(record, quantity)) undone = record.undoes;
    else if (record.quantity === quantity) {
      if (outcome === 'passed' || (command === 'calibrate' && outcome === 'done')) return timeOf(record);
      if (command === 'resetCalibration' && outcome === 'done') return 0;
    }
    return undefined;
  };
}
