import { now } from '../../common/time';

/** Counts milliseconds up and down between 0 and `full`, so that one stray value does not restart a delay. */
export class DelayCounter {
  private direction: -1 | 0 | 1 = 0;
  private changedAt = now();

  constructor(
    private readonly full: number,
    private start = 0,
  ) {}

  get count(): number {
    return Math.min(Math.max(this.start + this.direction * (now() - this.changedAt), 0), this.full);
  }

  /** When it is full, if it goes on counting up. */
  get fullAt(): number {
    return this.direction > 0 ? this.changedAt + this.full - this.start : Infinity;
  }

  run(direction: -1 | 0 | 1): void {
    this.start = this.count;
    this.changedAt = now();
    this.direction = direction;
  }

  stopCountingDown(): void {
    if (this.direction < 0) this.run(0);
  }

  /** Sets the count, and stops. */
  set(count: 'empty' | 'full'): void {
    this.start = count === 'full' ? this.full : 0;
    this.direction = 0;
  }
}
