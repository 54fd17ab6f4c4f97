import { COMMUNICATION_PROBLEM, DEVICE_BUSY, ModbusException } from '../modbus/exceptions';
import { now } from '../../common/time';
import type { Transport } from '../transports/transport';
import type { Answered, Exchange, ExchangeResult } from './exchange';
import { type Places, placesOf, surplusReplies, unanswered } from './failures';
import type { Job } from './job';
import type { LineStatus } from './line-status';
import type { Queue } from './queue';
import type { ReplyAudit } from './reply-audit';
import type { BusSettings } from './settings';

const LONGEST_WAIT_ON_SILENT_GATEWAY = 3000;
// Doubled each time, up to the longest.
const BUSY_PAUSE = 200;
const LONGEST_BUSY_PAUSE = 1600;
// A sleeping sonde needs a second after the first request. The third attempt comes later than that.
const WAKING_PAUSE = 600;
const MOST_DOUBTFUL_REPLIES = 3;

/** Decides what follows an attempt: the request is settled, or queued again. */
export class RetryPolicy {
  constructor(
    private readonly settings: BusSettings,
    private readonly transport: Transport,
    private readonly queue: Queue,
    private readonly audit: ReplyAudit,
    private readonly status: LineStatus,
    /** Called when a request has failed for good, before it is rejected. */
    private readonly gaveUp: () => void,
  ) {}

  conclude(job: Job, outcome: ExchangeResult, exchange: Exchange): void {
    if (outcome.kind === 'answered') this.afterReply(job, outcome, exchange.sentAt);
    else this.afterMiss(job, outcome, exchange);
  }

  /** A gateway that closed an idle connection just as a request went out has hardly passed it on. */
  resendAfterIdleClose(job: Job): void {
    job.crossedClose = true;
    if (job.request.harmless || job.options.attempts !== 1) return this.repeat(job, now());
    job.advice = 'The gateway closed the connection just then, so it may not have passed the request on.';
    job.settle(unanswered(this.placesOf(job), job, this.settings));
  }

  private afterReply(job: Job, { reply, replyTime }: Answered, sentAt: number): void {
    const { request, health } = job;
    health.answered(request, replyTime, job.attempts > 1);
    if ('exception' in reply) return this.afterException(job, reply.exception);
    if (this.isDoubtful(job, reply.data)) {
      if (job.doubtfulReplies.push(reply.data) > MOST_DOUBTFUL_REPLIES)
        return job.settle(surplusReplies(this.placesOf(job)));
      return this.repeat(job, this.audit.awaitDisplaced(request, health));
    }
    this.audit.accept(request, reply.data, sentAt, health);
    job.settle(reply.data);
  }

  /** Two registers may well contain the same value, and then asking again brings the same again. */
  private isDoubtful({ request, health, doubtfulReplies }: Job, data: Buffer): boolean {
    return this.audit.mayBeRepeated(request, data, health) && !doubtfulReplies.at(-1)?.equals(data);
  }

  private afterException(job: Job, code: number): void {
    job.health.lastExceptionAt = now();
    const resumeAt = now() + Math.min(BUSY_PAUSE * 2 ** (job.attempts - 1), LONGEST_BUSY_PAUSE);
    // A busy device has not carried the request out, so even a write that must happen only once may go again.
    if (code === DEVICE_BUSY && job.busyReplies++ < this.settings.retries) return this.repeat(job, resumeAt);
    if (code === COMMUNICATION_PROBLEM && job.attempts < job.maxAttempts && !job.isSettled) {
      return this.retry(job, resumeAt);
    }
    job.settle(new ModbusException(this.placesOf(job), job.request, code));
  }

  private afterMiss(job: Job, outcome: Exclude<ExchangeResult, Answered>, { heardBytes, sentAt }: Exchange): void {
    const { request, options, health } = job;
    const { status } = this;
    const counts = !options.mayBeIgnored;
    if (outcome.kind === 'damaged') job.diagnosis = outcome.diagnosis;
    else job.advice = outcome.advice ?? job.advice;
    if (counts) health.misses++;
    if (counts && this.transport.remote && heardBytes === 0) status.heardNothing(request.address, sentAt);
    if (job.attempts < job.maxAttempts && !job.isSettled) {
      return this.retry(job, options.mayBeAsleep && outcome.kind === 'silent' ? sentAt + WAKING_PAUSE : -Infinity);
    }
    if (counts) {
      health.advice = job.advice;
      health.failed(job.diagnosis ? 'damaged' : 'silent', status.error ? LONGEST_WAIT_ON_SILENT_GATEWAY : Infinity);
      this.gaveUp();
    }
    job.settle(status.error ?? unanswered(this.placesOf(job), job, this.settings));
  }

  /** For a request that the device may have carried out. */
  private retry(job: Job, notBefore: number): void {
    job.options.onRetry?.();
    job.notBefore = notBefore;
    this.queue.add(job);
  }

  /** Sends a request again without using up one of its attempts. */
  private repeat(job: Job, notBefore: number): void {
    if (job.isSettled) return;
    job.maxAttempts++;
    job.notBefore = notBefore;
    this.queue.add(job);
  }

  private placesOf({ request }: Job): Places {
    return placesOf(request.address, this.transport);
  }
}
