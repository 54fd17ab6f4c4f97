import { now } from '../../common/time';

/** What came from an address beyond one reply to each request: nothing, exact copies, or replies that differ. */
export type Surplus = 'none' | 'copies' | 'different';

const CLEAN_SAMPLES_TO_CLEAR = 2;
// Two probes in one tank may differ in nothing but their serial numbers, which are read once a minute.
const COPIES_COUNT_FOR = 90_000;

/** Whether something else answers at one address. */
export class Conflict {
  /** All frames that nobody asked for. */
  surplusReplies = 0;
  /** When it first answered a read, since the start or the last outage. A second device would show soon after. */
  firstReplyAt?: number;
  private hasFreshCopy = false;
  private strikes = 0;
  private cleanSamples = 0;
  private lastCopyAt = -Infinity;
  private lastDifferentAt = -Infinity;
  private lastStrikeAt = -Infinity;

  /** One stray reply is enough for this, and so is a copy: it may be all that two probes have in common. */
  get needsWatching(): boolean {
    return this.strikes > 0 || this.hasFreshCopy;
  }

  get isEstablished(): boolean {
    return this.strikes > 1;
  }

  noteCopy(): void {
    this.surplusReplies++;
    this.lastCopyAt = now();
    this.hasFreshCopy = true;
    if (this.strikes > 0 && now() - this.lastDifferentAt < COPIES_COUNT_FOR) this.strike();
  }

  noteDifferent(): void {
    this.surplusReplies++;
    this.lastDifferentAt = now();
    this.strike();
  }

  surplusSince(time: number): Surplus {
    if (this.lastStrikeAt >= time) return 'different';
    return this.lastCopyAt >= time ? 'copies' : 'none';
  }

  noteCleanSample(since: number): void {
    this.hasFreshCopy = this.lastCopyAt >= since;
    if (++this.cleanSamples >= CLEAN_SAMPLES_TO_CLEAR) this.clear();
  }

  clear(): void {
    this.strikes = 0;
  }

  private strike(): void {
    this.strikes++;
    this.cleanSamples = 0;
    this.lastStrikeAt = now();
  }
}
