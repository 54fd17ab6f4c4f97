import type { Acknowledgement } from '../alarm/saved-alarm';
import { DailyRunningTime } from './running-time';
import type { ControlSettings } from './settings';

export const LOCK_CAUSES = ['maxRun', 'maxPerDay', 'storage'] as const;

export interface Lock {
  cause: (typeof LOCK_CAUSES)[number];
  reason: string;
  /** In ms since 1970. */
  since: number;
  acknowledgement?: Acknowledgement;
}

const [LEAST_RESERVE, MOST_RESERVE] = [1000, 120_000];

/**
 * Counts a control's running time in milliseconds, and locks it at a limit.
 *
 * A crash must not lose running time, and a write for each pulse would wear out an SD card. So the stored state reserves
 * some time in advance. The output runs only on that `credit`, and after a crash the whole reserve counts as run.
 */
export class RunLimits {
  lock?: Lock;
  /** Run in `auto` since the setpoint was last reached. */
  sinceSetpoint = 0;
  readonly daily = new DailyRunningTime();
  /** What is left of the stored reserve. */
  credit = 0;
  /** Running by hand counts only towards the daily limit. */
  isByHand = false;

  constructor(private readonly settings: ControlSettings) {}

  get hasLimits(): boolean {
    return this.settings.maxRun !== undefined || this.settings.maxPerDay !== undefined;
  }

  /** What each write reserves: a tenth of the smaller limit that applies. */
  get reserve(): number {
    if (!this.hasLimits) return 0;
    const { maxRun = Infinity, maxPerDay = Infinity } = this.settings;
    const tenth = 100 * Math.min(this.isByHand ? Infinity : maxRun, maxPerDay);
    return Math.min(Math.max(tenth, LEAST_RESERVE), MOST_RESERVE);
  }

  /** The credit is renewed early, so that a write that has to wait does not stop the output. */
  get needsCredit(): boolean {
    return this.hasLimits && this.credit <= this.reserve / 2;
  }

  add(ran: number, isAtSetpoint: boolean): void {
    this.daily.add(ran);
    this.credit -= ran;
    if (!this.isByHand && !isAtSetpoint) this.sinceSetpoint += ran;
  }

  /** How long the output may run before something must be checked. */
  timeToCheck(): number {
    const { maxRun, maxPerDay } = this.left();
    const credit = this.credit - (this.needsCredit ? 0 : this.reserve / 2);
    return Math.min(maxRun, maxPerDay, this.hasLimits ? credit : Infinity);
  }

  lockIfUsedUp(): void {
    const left = this.left();
    const { maxRun, maxPerDay } = this.settings;
    if (left.maxRun <= 0) this.lockFor('maxRun', `it ran for ${maxRun} s (maxRun) without reaching the setpoint`);
    if (left.maxPerDay <= 0) this.lockFor('maxPerDay', `it ran for ${maxPerDay} s (maxPerDay) in 24 hours`);
  }

  lockFor(cause: Lock['cause'], reason: string): void {
    this.lock ??= { cause, reason, since: Date.now() };
  }

  reset(): void {
    if (this.lock?.cause === 'maxRun') this.sinceSetpoint = 0;
    if (this.lock?.cause === 'maxPerDay') this.daily.clear();
    this.lock = undefined;
  }

  private left(): { maxRun: number; maxPerDay: number } {
    const { maxRun = Infinity, maxPerDay } = this.settings;
    return {
      maxRun: this.isByHand ? Infinity : 1000 * maxRun - this.sinceSetpoint,
      maxPerDay: maxPerDay === undefined ? Infinity : 1000 * maxPerDay - this.daily.counted,
    };
  }
}
