import { now } from '../../common/time';

/** By line and address, so that a deploy in the middle of a wipe does not forget it. */
const underWay = new Map<string, number>();

/** When the latest wipe of one probe is over. */
export class Wipes {
  private until = -Infinity;

  /** `place` is undefined on a line whose probes begin afresh with it. */
  constructor(private readonly place: () => string | undefined) {
    if (underWay.size > 0) this.until = underWay.get(place() ?? '') ?? -Infinity;
  }

  wasUnderWaySince(time: number): boolean {
    return this.until > time;
  }

  /** Counts the probe as wiping while `send` runs and for `duration` ms after it, unless it resolves with `refused`. */
  async during<T>(duration: number, send: () => Promise<T | 'refused'>): Promise<T | 'refused'> {
    const before = this.until;
    let outcome: T | 'refused' | undefined;
    this.endAt(now() + duration);
    try {
      return (outcome = await send());
    } finally {
      this.endAt(outcome === 'refused' ? before : now() + duration);
    }
  }

  private endAt(time: number): void {
    const place = this.place();
    this.until = time;
    if (place !== undefined) underWay.set(place, time);
  }
}
