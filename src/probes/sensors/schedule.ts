import { Timer, now } from '../../common/time';

export interface Scheduled {
  /** Never rejects. Resolves with whether it brought a reading. */
  run(): Promise<boolean>;
  /** While the probe is in trouble: when it is next worth asking. */
  retryAt(): number | undefined;
  /** A tick fell due while the last one was still running. */
  overran(): void;
}

// A task that fails at once must not spin on a short interval.
const SHORTEST_RETRY = 100;
/** As a share of the interval. */
const CLOSE_BEHIND = 0.45;

/** Runs a task on a grid that does not drift. Ticks that fall due during a run merge into one. */
export class Schedule {
  private readonly timer = new Timer(() => void this.tick());
  private origin = 0;
  private coveredUntil = 0;
  private isOn = false;
  private isRunning = false;
  private hasFailed = false;

  constructor(
    private readonly interval: number,
    private readonly task: Scheduled,
  ) {}

  start(): void {
    if (this.isOn) return;
    this.isOn = true;
    this.origin = now();
    this.runNow();
  }

  stop(): void {
    this.isOn = false;
    this.timer.clear();
  }

  /** After a failure, tries again without waiting for the next tick. */
  catchUp(): void {
    if (this.isOn && this.hasFailed) this.runNow();
  }

  /** The run under way ends only then, after a warm-up. It stands for the ticks up to then, and for one close behind. */
  delayedUntil(time: number): void {
    this.coveredUntil = time + CLOSE_BEHIND * this.interval;
  }

  private runNow(): void {
    if (!this.isRunning) this.timer.set(now());
  }

  private async tick(): Promise<void> {
    const begunAt = now();
    this.isRunning = true;
    this.coveredUntil = 0;
    this.hasFailed = !(await this.task.run());
    this.isRunning = false;
    if (!this.isOn) return;

    // Rounding must not make a tick that rang on the dot seem to be still ahead.
    const ticks = Math.floor(
      (Math.max(begunAt, this.hasFailed ? 0 : this.coveredUntil) - this.origin) / this.interval + 1e-9,
    );
    const due = this.origin + (ticks + 1) * this.interval;
    if (this.hasFailed) return this.timer.set(this.task.retryAt() ?? Math.max(due, begunAt + SHORTEST_RETRY));
    if (due > now()) return this.timer.set(due);
    this.task.overran();
    // At once, not by timer: the probe would lose its place in the queue.
    void this.tick();
  }
}
