import type { Measurement } from '../devices/measurement';
import { now } from '../../common/time';

const FEWEST_READINGS = 10;
const LONGEST_DEPLOY = 60_000;

/** The watches of nodes that have just closed, so that a deploy does not make a frozen probe good again. */
const handedOver = new Map<string, { watch: StuckWatch; at: number }>();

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

  handOver(key: string): void {
    for (const [other, { at }] of handedOver) if (now() - at > LONGEST_DEPLOY) handedOver.delete(other);
    if (this.readings > 1) handedOver.set(key, { watch: this, at: now() });
  }

  takeOver(key: string): void {
    const { watch, at = 0 } = handedOver.get(key) ?? {};
    if (!watch || this.limit === 0 || now() - at > LONGEST_DEPLOY) return;
    [this.values, this.since, this.readings] = [watch.values, watch.since, watch.readings];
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
