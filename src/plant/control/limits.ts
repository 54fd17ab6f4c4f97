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
  /** What each write reserves. It is 0 without limits. */
  readonly reserve: number;

  constructor(private readonly settings: ControlSettings) {
    const { maxRun = Infinity, maxPerDay = Infinity } = settings;
    const tenth = 100 * Math.min(maxRun, maxPerDay);
    this.reserve = tenth === Infinity ? 0 : Math.min(Math.max(tenth, LEAST_RESERVE), MOST_RESERVE);
  }

  get hasLimits(): boolean {
    return this.reserve > 0;
  }

  /** The credit is renewed early, so that a write that has to wait does not stop the output. */
  get needsCredit(): boolean {
    return this.hasLimits && this.credit <= this.reserve / 2;
  }

  add(ran: number, isTowardsSetpoint: boolean): void {
    this.daily.add(ran);
    this.credit -= ran;
    if (isTowardsSetpoint) this.sinceSetpoint += ran;
  }

  /** How long the output may run before something must be checked. */
  timeToCheck(isByHand: boolean): number {
    const { maxRun, maxPerDay } = this.left(isByHand);
    const credit = this.credit - (this.needsCredit ? 0 : this.reserve / 2);
    return Math.min(maxRun, maxPerDay, this.hasLimits ? credit : Infinity);
  }

  lockIfUsedUp(isByHand: boolean): void {
    const left = this.left(isByHand);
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

  private left(isByHand: boolean): { maxRun: number; maxPerDay: number } {
    const { maxRun = Infinity, maxPerDay } = this.settings;
    return {
      maxRun: isByHand ? Infinity : 1000 * maxRun - this.sinceSetpoint,
      maxPerDay: maxPerDay === undefined ? Infinity : 1000 * maxPerDay - this.daily.counted,
    };
  }
}
