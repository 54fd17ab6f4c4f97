import { quote } from '../../common/errors';
import { now } from '../../common/time';
import type { AlarmSettings } from './settings';

/** Keeps the time that an alarm may still go without a good value. It stands still while readings pause the alarm. */
export class Silence {
  private endsAt: number;
  /** When the first pause since the last good value began. */
  private pausedAt?: number;
  /** The latest reading, if that one paused the alarm. */
  private pause?: { heardAt: number; why: string };
  private trouble?: string;

  constructor(
    private readonly settings: AlarmSettings,
    pausedFor: number | undefined,
  ) {
    this.endsAt = now() + 1000 * settings.silentAfter;
    this.pausedAt = pausedFor === undefined ? undefined : now() - pausedFor;
  }

  get pausedFor(): number | undefined {
    return this.pausedAt === undefined ? undefined : now() - this.pausedAt;
  }

  /** When it becomes a fault. */
  get deadline(): number {
    return this.pause ? Math.min(this.pause.heardAt + 1000 * this.settings.silentAfter, this.pauseEnd) : this.endsAt;
  }

  /** Why it is a fault, once the deadline has passed. */
  get reason(): string {
    const { quantity, silentAfter, pauseLimit, topic } = this.settings;
    if (this.pause && this.deadline === this.pauseEnd) return `paused for more than ${pauseLimit} s: ${this.pause.why}`;
    if (this.trouble) return `no good ${quantity} value for ${silentAfter} s: ${this.trouble}`;
    return `no reading${topic === undefined ? '' : ` with the topic ${quote(topic)}`} for ${silentAfter} s`;
  }

  heardValue(): void {
    this.endsAt = now() + 1000 * this.settings.silentAfter;
    this.pausedAt = this.pause = this.trouble = undefined;
  }

  heardPause(why: string): void {
    this.endPause();
    this.pausedAt ??= now();
    this.pause = { heardAt: now(), why };
    this.trouble = undefined;
  }

  heardUnusable(why: string): void {
    this.endPause();
    this.trouble = why;
  }

  /** Something that was no live reading, and may explain why none comes. */
  note(why: string): void {
    this.trouble = why;
  }

  private get pauseEnd(): number {
    return (this.pausedAt ?? Infinity) + 1000 * this.settings.pauseLimit;
  }

  private endPause(): void {
    if (!this.pause) return;
    this.endsAt = now() < this.deadline ? this.endsAt + now() - this.pause.heardAt : -Infinity;
    this.pause = undefined;
  }
}
