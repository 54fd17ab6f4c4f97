import { median } from '../../common/numbers';
import { factorTo, type Margin, quantityNamed, widthAt } from '../../common/quantities';

// The numbers were chosen on a year of labelled river data: see docs/spikes.md.
const BASELINE_VALUES = 3;
const FEWEST_CHANGES = 5;
const RECENT_CHANGES = 24;
const TIMES_RECENT_CHANGE = 8;
const KEPT_CHANGES = 400;
const MOST_SIMILAR_CHANGES = 8;
const SMALLEST_SHARE_OF_JUMP = 0.3;
const JUMPS_THAT_ARE_NEVER_NOISE = 2;
const MOST_FLAGGED_IN_A_ROW = 2;
const JUMP_OF_OTHER_QUANTITIES: Margin = { absolute: 0, relative: 0.1 };

function jumpOf(name: string, unit: string): Margin {
  const quantity = quantityNamed(name);
  const factor = quantity && factorTo(quantity, unit);
  return factor ? { ...quantity.jump, absolute: factor * quantity.jump.absolute } : JUMP_OF_OTHER_QUANTITIES;
}

/** The latest values of one quantity, and how much they changed from one to the next. */
class Series {
  private readonly values: number[] = [];
  private readonly changes: number[] = [];

  constructor(private readonly jump: Margin) {}

  isSpike(value: number): boolean {
    if (this.changes.length < FEWEST_CHANGES) return false;
    const baseline = median(this.values);
    const [distance, jump] = [Math.abs(value - baseline), widthAt(this.jump, baseline)];
    if (distance <= SMALLEST_SHARE_OF_JUMP * jump) return false;
    if (distance <= TIMES_RECENT_CHANGE * median(this.changes.slice(-RECENT_CHANGES))) return false;
    // A small jump is noise where such jumps are common. A large one, such as a bubble, stays a spike however often it comes.
    if (distance > JUMPS_THAT_ARE_NEVER_NOISE * jump) return true;
    return this.changes.filter((change) => change >= distance / 2).length <= MOST_SIMILAR_CHANGES;
  }

  add(value: number): void {
    const last = this.values.at(-1);
    if (last !== undefined && this.changes.push(Math.abs(value - last)) > KEPT_CHANGES) this.changes.shift();
    if (this.values.push(value) > BASELINE_VALUES) this.values.shift();
  }
}

/** Notices a sudden jump in any value of a probe. It goes by the sequence of readings, not by the clock. */
export class SpikeDetector {
  private readonly series: [name: string, series: Series][];
  private spikesInARow = 0;

  constructor(units: Readonly<Record<string, string>>) {
    this.series = Object.entries(units).map(([name, unit]) => [name, new Series(jumpOf(name, unit))]);
  }

  /** Takes the next reading's values, and says whether to flag it. */
  check(values: Readonly<Partial<Record<string, number>>>): boolean {
    let isSpike = false;
    for (const [name, series] of this.series) {
      const value = values[name];
      if (value === undefined) continue;
      isSpike ||= series.isSpike(value);
      series.add(value);
    }
    this.spikesInARow = isSpike ? this.spikesInARow + 1 : 0;
    // What goes on for longer is a real change, which an alarm must see.
    return isSpike && this.spikesInARow <= MOST_FLAGGED_IN_A_ROW;
  }
}
