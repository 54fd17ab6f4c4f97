import { quote } from '../../common/errors';
import { now } from '../../common/time';
import type { FilterSettings } from './reading-filter';

export interface SilenceSettings extends FilterSettings {
  /** Seconds. */
  pauseLimit: number;
}

/** Times are in milliseconds. */
export interface SavedSilence {
  /** Since the last good value, without the pauses. */
  silentFor?: number;
  /** Since the first pause after the last good value began. */
  pausedFor?: number;
  /** The latest reading, if it was a pause. */
  pause?: { age: number; why: string };
}

/** Counts the time without a good value. The count stands still while readings say that the probe is paused. */
export class SilenceTimer {
  /** The time of the last good value, moved forward by the length of the pauses since then. */
  private startedAt: number;
  private pausedAt?: number;
  private pause?: { heardAt: number; why: string };
  private trouble?: string;

  constructor(
    private readonly settings: SilenceSettings,
    { silentFor = 0, pausedFor, pause }: SavedSilence,
  ) {
    this.pause = pause && { heardAt: now() - pause.age, why: pause.why };
    this.startedAt = (this.pause?.heardAt ?? now()) - silentFor;
    this.pausedAt = pausedFor === undefined ? undefined : now() - pausedFor;
  }

  save(): SavedSilence {
    const { pause, pausedAt } = this;
    return {
      silentFor: (pause?.heardAt ?? now()) - this.startedAt,
      pausedFor: pausedAt === undefined ? undefined : now() - pausedAt,
      pause: pause && { age: now() - pause.heardAt, why: pause.why },
    };
  }

  /** When the silence becomes a fault. */
  get deadline(): number {
    return this.pause ? Math.min(this.pause.heardAt + this.limit, this.pauseEnd) : this.startedAt + this.limit;
  }

  /** Why it is a fault, once the deadline has passed. */
  get reason(): string {
    const { quantity, silentAfter, pauseLimit, topic } = this.settings;
    if (this.pause && this.deadline === this.pauseEnd) return `paused for more than ${pauseLimit} s: ${this.pause.why}`;
    if (this.trouble) return `no good ${quantity} value for ${silentAfter} s: ${this.trouble}`;
    return `no reading${topic === undefined ? '' : ` with the topic ${quote(topic)}`} for ${silentAfter} s`;
  }

  heardValue(): void {
    this.startedAt = now();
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

  /** Something that was not a live reading, and may explain why none comes. */
  note(why: string): void {
    this.trouble = why;
  }

  private get limit(): number {
    return 1000 * this.settings.silentAfter;
  }

  private get pauseEnd(): number {
    return (this.pausedAt ?? Infinity) + 1000 * this.settings.pauseLimit;
  }

  private endPause(): void {
    if (!this.pause) return;
    if (now() < this.deadline) this.startedAt += now() - this.pause.heardAt;
    else this.startedAt = Math.min(this.startedAt, now() - this.limit);
    this.pause = undefined;
  }
}
