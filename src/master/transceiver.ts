import { isPadding } from '../modbus/reply-finder';
import { hex } from '../support/numbers';
import { now } from '../support/time';
import { characterTime } from '../transports/transport';
import { Exchange, type Outcome } from './exchange';
import { Framing } from './framing';
import type { Job } from './job';
import type { LateReplies } from './late-replies';
import type { BusSettings } from './settings';
import { LoadMeter } from './stats';

// A reply is awaited for the timeout, and guarded against for three more.
const LATE_REPLY_TIMEOUTS = 4;
const LATE_REPLY_SLACK = 100;
// Just over the 300 ms that the slowest documented device may take to begin its reply.
const SHORTEST_PATIENCE = 320;

export interface TransceiverListener {
  write(frame: Buffer, replyLength: number, notBefore: number): void;
  trace(text: string): void;
  ended(job: Job, outcome: Outcome, exchange: Exchange): void;
}

/** What is on the line right now: at most one exchange, and the silence owed before the next. */
export class Transceiver {
  readonly framing: Framing;
  readonly meter = new LoadMeter();
  /** Bytes that came when no reply was due. */
  strayBytes = 0;
  private current?: { job: Job; exchange: Exchange };
  private lastByteAt = -Infinity;
  private lastStrayAt = -Infinity;
  private reservedUntil = -Infinity;
  private waitingSince?: number;
  private readonly characterTime: number;

  constructor(
    private readonly settings: BusSettings,
    private readonly lateReplies: LateReplies,
    private readonly listener: TransceiverListener,
  ) {
    this.framing = new Framing(settings);
    this.characterTime = characterTime(settings.format);
  }

  get isTaken(): boolean {
    return this.current !== undefined;
  }

  /** When a request that is ready may go. A line that never falls silent holds it up for one timeout at most. */
  freeAt(): number {
    const { gap, timeout } = this.settings;
    this.waitingSince ??= now();
    return Math.max(this.reservedUntil, Math.min(this.lastByteAt, this.waitingSince + timeout) + gap);
  }

  stopWaiting(): void {
    this.waitingSince = undefined;
  }

  reserve(until: number): void {
    this.reservedUntil = until;
  }

  /**
   * When the exchange should make way for others. A probe known to be silent is waited for only as long as it ever
   * took, unless something unexplained was heard since its last attempt: that may have been its reply.
   */
  yieldsAt(): number {
    if (!this.current || this.settings.transport === 'modbus-tcp') return Infinity;
    const { job, exchange } = this.current;
    const { trouble, lastAttemptAt, slowestReply } = job.health;
    if (trouble !== 'silent' || !job.turn.routine || exchange.isReceiving) return Infinity;
    if (this.lastStrayAt >= lastAttemptAt) return Infinity;
    const requestTime = exchange.finder.frame.length * this.characterTime;
    return exchange.sentAt + requestTime + Math.max(SHORTEST_PATIENCE, 1.25 * slowestReply);
  }

  makeWay(): void {
    this.current?.exchange.giveUp();
  }

  send(job: Job, notBefore: number): void {
    const { request, options } = job;
    const overdue = this.lateReplies.overdue();
    const finder = this.framing.finderFor(request, overdue);
    const hadRival = this.lateReplies.rivalOf(request) !== undefined;
    this.listener.write(finder.frame, finder.replyLength, notBefore);
    const exchange: Exchange = new Exchange(
      finder,
      { characterTime: this.characterTime, timeout: options.timeout ?? this.settings.timeout },
      (address) => overdue.some((other) => other !== request && other.address === address),
      (outcome) => {
        const wasAnswered = outcome.kind === 'answered';
        // If an earlier attempt's reply was taken for this one's, then this one's is still to come.
        this.release(job, exchange, !wasAnswered || hadRival);
        this.framing.learnEcho(request, finder, wasAnswered);
        this.listener.ended(job, outcome, exchange);
      },
    );
    this.current = { job, exchange };
    this.waitingSince = undefined;
    this.listener.trace(`sent ${hex(finder.frame)}`);
  }

  receive(chunk: Buffer): void {
    this.lastByteAt = now();
    if (this.current) return this.current.exchange.receive(chunk);
    this.strayBytes += chunk.length;
    if (!chunk.every(isPadding)) this.lastStrayAt = now();
    this.listener.trace(`ignored ${hex(chunk.subarray(0, 256))}`);
  }

  /** Drops the exchange without an outcome, and returns its job. */
  abandon(): Job | undefined {
    if (!this.current) return undefined;
    const { job, exchange } = this.current;
    exchange.abandon();
    this.release(job, exchange, true);
    return job;
  }

  private release(job: Job, exchange: Exchange, replyMayFollow: boolean): void {
    const { sentAt, wireTime, finder, heard } = exchange;
    this.current = undefined;
    this.meter.add(now() - sentAt + this.settings.gap);
    job.health.lastAttemptAt = sentAt;
    if (!finder.stray.isEmptyButForPadding()) this.lastStrayAt = now();
    if (heard.length > 0) this.listener.trace(`received ${hex(Buffer.concat(heard))}`);
    if (replyMayFollow) {
      const timeout = Math.max(this.settings.timeout, job.options.timeout ?? 0);
      this.lateReplies.expect(job.request, sentAt + wireTime + LATE_REPLY_TIMEOUTS * timeout + LATE_REPLY_SLACK);
    }
  }
}
