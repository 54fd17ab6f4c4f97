import { now } from '../../common/time';

/** A centre of 1,000 stations has 6,000 probes. */
const MOST_ENTRIES = 10_000;

/** A map that forgets what has not been set for a while, and its oldest entries when it is full. */
export class RecentMap<Value> {
  /** Oldest first. */
  private readonly entries = new Map<string, { value: Value; setAt: number }>();

  /** `lifetime` is in seconds. */
  constructor(private readonly lifetime: number) {}

  get(key: string): Value | undefined {
    return this.entries.get(key)?.value;
  }

  keys(): string[] {
    return [...this.entries.keys()];
  }

  set(key: string, value: Value): void {
    this.entries.delete(key);
    this.entries.set(key, { value, setAt: now() });
    for (const [oldest, { setAt }] of this.entries) {
      if (this.entries.size <= MOST_ENTRIES && now() - setAt <= 1000 * this.lifetime) break;
      this.entries.delete(oldest);
    }
  }
}
