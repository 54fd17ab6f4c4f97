import type { Document } from '../../common/files';
import type { Records } from '../storage/records';

const DAY = 86_400_000;

export interface DueStatus {
  /** Milliseconds since 1970 of the last calibration or passed check. */
  calibratedAt?: number;
  calibrationDue: boolean;
}

export function dueStatus(calibratedAt: number | undefined, interval: number): DueStatus {
  if (calibratedAt === undefined) return { calibrationDue: true };
  const age = Date.now() - calibratedAt;
  // A date far ahead was taken from a wrong clock, and must not put off the next calibration for years.
  return { calibratedAt, calibrationDue: age >= interval || age < -DAY };
}

/** When each quantity was last shown to be right, out of one probe's records. */
export class LastCalibrations {
  private times = new Map<unknown, number | undefined>();
  private revision?: number;

  constructor(
    private readonly records: Records,
    private readonly warn: (error: unknown) => void,
  ) {}

  of(quantity: string): number | undefined {
    if (this.revision !== this.records.revision) {
      this.revision = this.records.revision;
      this.times = new Map();
      try {
        for (const record of this.records.newest(Infinity, true).reverse()) this.note(record);
      } catch (error) {
        // Readings go on, and say that a calibration is due.
        this.warn(error);
      }
    }
    return this.times.get(quantity);
  }

  private note({ command, outcome, quantity, time }: Document): void {
    if (outcome === 'passed' || (command === 'calibrate' && outcome === 'done')) {
      this.times.set(quantity, Date.parse(String(time)) || undefined);
    } else if (command === 'resetCalibration' && outcome === 'done') {
      this.times.delete(quantity);
    }
  }
}
