import { now } from '../../common/time';
import type { Job } from './job';
import type { LateReplies } from './late-replies';
import type { ReplyAudit } from './reply-audit';

// A flood of commands must slow the timed readings, not stop them.
const MOST_URGENT_IN_A_ROW = 8;

/** Decides which request goes next. */
export class Queue {
  private readonly jobs = new Set<Job>();
  private lastMissAt = -Infinity;
  private urgentInARow = 0;

  constructor(
    private readonly lateReplies: LateReplies,
    private readonly audit: ReplyAudit,
  ) {}

  get size(): number {
    return this.jobs.size;
  }

  add(job: Job): void {
    this.jobs.add(job);
  }

  remove(job: Job): void {
    this.jobs.delete(job);
  }

  all(): Job[] {
    return [...this.jobs];
  }

  noteMiss(): void {
    this.lastMissAt = now();
  }

  hasUrgent(): boolean {
    for (const { turn } of this.jobs) if (turn.isUrgent()) return true;
    return false;
  }

  /** When the first of the waiting requests may be sent, or any time past if one may already. */
  nextReadyAt(): number {
    const time = now();
    let earliest = Infinity;
    for (const job of this.jobs) {
      earliest = Math.min(earliest, this.readyAt(job));
      if (earliest <= time) break;
    }
    return earliest;
  }

  take(): Job | undefined {
    const time = now();
    let urgent: Job | undefined;
    let ordinary: Job | undefined;
    for (const job of this.jobs) {
      const isUrgent = job.health.misses === 0 && job.turn.isUrgent();
      const best = isUrgent ? urgent : ordinary;
      if ((best && this.rank(best) <= this.rank(job)) || this.readyAt(job) > time) continue;
      if (isUrgent) urgent = job;
      else ordinary = job;
    }
    const job = this.urgentInARow < MOST_URGENT_IN_A_ROW ? (urgent ?? ordinary) : (ordinary ?? urgent);
    if (!job) return undefined;
    this.urgentInARow = job === urgent ? this.urgentInARow + 1 : 0;
    this.jobs.delete(job);
    return job;
  }

  /** A request that may time out waits behind all who sat through the last timeout, so nobody sits through two. */
  private rank({ turn, health, options }: Job): number {
    const isDoubtful = health.misses > 0 || !health.hasAnswered || options.mayBeIgnored;
    // A sample that was delayed must not cost its probe the place in the next round.
    return isDoubtful ? Math.max(turn.since, this.lastMissAt) : turn.since - health.lastDelay;
  }

  private readyAt({ request, health, notBefore }: Job): number {
    const quietUntil = Math.max(notBefore, health.quietUntil, this.audit.readyAt(request, health));
    const rival = this.lateReplies.rivalOf(request);
    // A retry may take the reply to its earlier attempt. So may the same question put again to a silent probe.
    const isRepeat =
      rival?.request === request || (health.trouble === 'silent' && rival?.request.pdu.equals(request.pdu));
    return rival && !isRepeat ? Math.max(quietUntil, rival.until) : quietUntil;
  }
}
