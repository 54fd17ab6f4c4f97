import { isPadding } from '../modbus/reply-finder';
import { hex } from '../../common/numbers';
import { now } from '../../common/time';
import { characterTime, type WriteTiming } from '../transports/transport';
import { Exchange, type ExchangeResult } from './exchange';
import { Framing } from './framing';
import type { Job } from './job';
import { type LateReplies, lateReplyWindow } from './late-replies';
import { LoadMeter } from './load-meter';
import type { ReplyAudit } from './reply-audit';
import type { BusSettings } from './settings';

const MOST_BYTES_TRACED = 512;
// Just over the 300 ms that the slowest documented device may take to begin its reply.
const SHORTEST_PATIENCE = 320;

export interface TransceiverListener {
  write(frame: Buffer, timing: WriteTiming): void;
  trace?: (text: string) => void;
  ended(job: Job, outcome: ExchangeResult, exchange: Exchange): void;
}

/** What is on the line right now: at most one exchange, and the silence owed before the next. */
export class Transceiver {
  readonly framing: Framing;
  readonly meter = new LoadMeter();
  /** Bytes that came when no reply was due. */
  strayBytes = 0;
  /** When the last exchange began that has ended. */
  lastExchangeAt = -Infinity;
  private current?: { job: Job; exchange: Exchange };
  private traced: Buffer[] = [];
  private lastByteAt = -Infinity;
  private lastStrayAt = -Infinity;
  private reservedUntil = -Infinity;
  private waitingSince?: number;
  private readonly characterTime: number;

  constructor(
    private readonly settings: BusSettings,
    private readonly lateReplies: LateReplies,
    private readonly audit: ReplyAudit,
    private readonly listener: TransceiverListener,
  ) {
    this.framing = new Framing(settings);
    this.characterTime = characterTime(settings.format);
  }

  get isTaken(): boolean {
    return this.current !== undefined;
  }

  /** No reply is under way, and no request that has met a closed connection before. */
  get mayBeIdle(): boolean {
    return !this.current || (this.current.exchange.heardBytes === 0 && !this.current.job.crossedClose);
  }

  /** When a request that is ready may go. A line that never falls silent delays it by one timeout at most. */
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

  send(job: Job, notBefore: number, isPressing: boolean): void {
    const { request, options } = job;
    const overdue = this.lateReplies.overdue();
    const finder = this.framing.finderFor(request, overdue);
    const hadRival = this.lateReplies.rivalOf(request) !== undefined;
    this.listener.write(finder.frame, { notBefore, replyLength: finder.replyLength, isPressing });
    const exchange: Exchange = new Exchange(
      finder,
      { characterTime: this.characterTime, timeout: options.timeout ?? this.settings.timeout },
      {
        isLate: (address) =>
          overdue.some((other) => other !== request && other.address === address) ||
          (address !== request.address && this.audit.hasJustAnswered(address)),
        unclaimed: (bytes) => this.audit.inspect(bytes),
        ended: (outcome) => {
          const wasAnswered = outcome.kind === 'answered';
          this.release(job, exchange);
          // If an earlier attempt's reply was taken for this one's, then this one's is still to come.
          if (!wasAnswered || hadRival) this.expectLateReply(job, exchange, wasAnswered);
          this.framing.learnEcho(request, finder, wasAnswered);
          this.listener.ended(job, outcome, exchange);
        },
      },
    );
    this.current = { job, exchange };
    this.waitingSince = undefined;
    this.listener.trace?.(`sent ${hex(finder.frame)}`);
  }

  receive(chunk: Buffer): void {
    const { current, listener } = this;
    this.lastByteAt = now();
    if (current) {
      if (listener.trace && current.exchange.heardBytes < MOST_BYTES_TRACED) this.traced.push(chunk);
      return current.exchange.receive(chunk);
    }
    this.strayBytes += chunk.length;
    if (!chunk.every(isPadding)) this.lastStrayAt = now();
    listener.trace?.(`ignored ${hex(chunk.subarray(0, MOST_BYTES_TRACED))}`);
    this.audit.inspect(chunk);
  }

  /** Drops the exchange without an outcome, and returns its job. Its reply may yet come. */
  abandon(): Job | undefined {
    if (this.current) this.expectLateReply(this.current.job, this.current.exchange, false);
    return this.withdraw();
  }

  /** The same for a request that never reached the line. */
  withdraw(): Job | undefined {
    if (!this.current) return undefined;
    const { job, exchange } = this.current;
    exchange.abandon();
    this.release(job, exchange);
    return job;
  }

  private release({ health }: Job, { sentAt, finder }: Exchange): void {
    this.current = undefined;
    this.meter.add(now() - sentAt + this.settings.gap);
    this.lastExchangeAt = health.lastAttemptAt = sentAt;
    if (!finder.stray.isEmptyButForPadding()) this.lastStrayAt = now();
    if (this.traced.length === 0) return;
    this.listener.trace?.(`received ${hex(Buffer.concat(this.traced).subarray(0, MOST_BYTES_TRACED))}`);
    this.traced = [];
  }

  private expectLateReply({ request, options }: Job, { sentAt, wireTime }: Exchange, wasAnswered: boolean): void {
    const window = lateReplyWindow(Math.max(this.settings.timeout, options.timeout ?? 0));
    this.lateReplies.expect(request, sentAt + wireTime + window, wasAnswered);
  }
}
