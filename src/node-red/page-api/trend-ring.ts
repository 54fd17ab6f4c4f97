import { significant } from '../../common/numbers';
import type { TrendPoint } from './protocol';

export const HAS_READING = 1;
export const DOUBTFUL = 2;
export const AWAY = 4;
export const FOLLOWS_SILENCE = 8;

export function bytesPerSlot(quantities: number): number {
  return 1 + 2 * Float32Array.BYTES_PER_ELEMENT * quantities;
}

/** The last `span` milliseconds in a fixed number of slots. Each keeps the extremes of every quantity. */
export class TrendRing {
  readonly step: number;
  private readonly marks: Uint8Array;
  /** For each slot and quantity, the lowest and the highest value. */
  private readonly extremes: Float32Array;
  /** Counted in steps of the monotonic clock. */
  private newest = -Infinity;

  constructor(
    readonly span: number,
    private readonly slots: number,
    private readonly quantities: number,
  ) {
    // One slot is always partly in the future.
    this.step = span / (slots - 1);
    this.marks = new Uint8Array(slots);
    this.extremes = new Float32Array(2 * slots * quantities);
  }

  /** A missing value is NaN. */
  add(time: number, values: Float32Array, marks: number): void {
    const { extremes, quantities } = this;
    const turn = Math.floor(time / this.step);
    const slot = turn % this.slots;
    const start = 2 * slot * quantities;
    if (turn > this.newest) {
      for (let past = Math.max(this.newest + 1, turn - this.slots + 1, 0); past <= turn; past++) {
        this.marks[past % this.slots] = 0;
      }
      extremes.fill(NaN, start, start + 2 * quantities);
      this.newest = turn;
    }
    this.marks[slot] |= marks;
    for (let index = 0, at = start; index < quantities; index++, at += 2) {
      const value = values[index];
      if (Number.isNaN(value)) continue;
      // Written so that the NaN of an empty slot gives way.
      if (!(extremes[at] <= value)) extremes[at] = value;
      if (!(extremes[at + 1] >= value)) extremes[at + 1] = value;
    }
  }

  points(time: number, quantity: number): TrendPoint[] {
    const points: TrendPoint[] = [];
    for (let turn = Math.max(Math.floor(time / this.step) - this.slots + 1, 0); turn <= this.newest; turn++) {
      const slot = turn % this.slots;
      const marks = this.marks[slot];
      if (marks === 0) continue;
      const at = 2 * (slot * this.quantities + quantity);
      const [min, max] = [this.extremes[at], this.extremes[at + 1]];
      points.push({
        age: Math.max(Math.round(time - (turn + 0.5) * this.step), 0),
        ...(Number.isFinite(min + max) && { range: [significant(min), significant(max)] }),
        mark: marks & AWAY ? 'away' : marks & DOUBTFUL ? 'doubtful' : 'good',
        ...(marks & FOLLOWS_SILENCE ? { followsSilence: true } : {}),
      });
    }
    return points;
  }
}
