import type { Measurement } from '../devices/measurement';
import { now } from '../support/time';

const FEWEST_READINGS = 10;

/** Notices a probe whose output has frozen. One value often repeats in still water, so all are judged together. */
export class StuckWatch {
  private values: Measurement['values'] = {};
  private since = 0;
  private readings = 0;

  /** `limit` is in milliseconds; 0 is never. */
  constructor(private readonly limit: number) {}

  /** Takes the samples of one reading, as the probe gave them. */
  add(samples: readonly Measurement[]): void {
    if (this.limit === 0) return;
    for (const sample of samples) {
      // A failed sample neither proves nor disproves that the values move.
      if (sample.hasFailed || this.isUnchanged(sample)) continue;
      [this.values, this.since, this.readings] = [sample.values, now(), 0];
    }
    if (samples.some(({ hasFailed }) => !hasFailed)) this.readings++;
  }

  isStuckAt(sample: Measurement): boolean {
    return this.readings >= FEWEST_READINGS && now() - this.since >= this.limit && this.isUnchanged(sample);
  }

  private isUnchanged({ values }: Measurement): boolean {
    let count = 0;
    for (const name in values) {
      if (values[name] !== this.values[name]) return false;
      count++;
    }
    return count > 0;
  }
}
