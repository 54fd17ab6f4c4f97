import { now } from '../../common/time';
import type { ReceivedReading } from './received-reading';

/** Tells a live reading from one that a broker has kept, or whose date is too far from now. */
export class Freshness {
  /** The system clock less the monotonic one, when the former last agreed with a reading. */
  private offset?: number;

  /** `limit` is in seconds. */
  constructor(private readonly limit: number) {}

  /** Why it is not live, if it is not. */
  objection({ isRetained, timestamp }: ReceivedReading): string | undefined {
    if (isRetained) return 'was retained by a broker';
    if (timestamp === undefined) return undefined;
    const age = (Date.now() - timestamp) / 1000;
    if (Math.abs(age) <= this.limit) {
      this.offset = Date.now() - now();
      return undefined;
    }
    // If our clock has jumped and the sender's has not, the time as it ran before the jump still tells the age.
    const ageByOldClock = this.offset === undefined ? age : (now() + this.offset - timestamp) / 1000;
    if (Math.abs(ageByOldClock) <= this.limit) return undefined;
    const oldest = Math.max(age, ageByOldClock);
    if (oldest > this.limit) return `was ${Math.ceil(oldest)} s old, or a clock is wrong`;
    return `was dated ${Math.ceil(-age)} s ahead, so a clock is wrong`;
  }
}
