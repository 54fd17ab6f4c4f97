import { SILENCE_ADVICE } from '../modbus/advice';
import { describeException, isGatewayException } from '../modbus/exceptions';
import type { Reply, ReplyFinder } from '../modbus/reply-finder';
import { Timer, now } from '../../common/time';

export interface Answered {
  kind: 'answered';
  reply: Reply;
  replyTime: number;
}

export type ExchangeResult = Answered | { kind: 'damaged'; diagnosis: string } | { kind: 'silent'; advice?: string };

export interface ExchangeListener {
  /** Whether a frame from this address may be the late or repeated reply to another request. */
  isLate(address: number): boolean;
  /** Bytes that were neither the reply nor the echo. */
  unclaimed(bytes: Buffer): void;
  ended(outcome: ExchangeResult): void;
}

export interface ExchangeTiming {
  characterTime: number;
  timeout: number;
}

// Adapters deliver a reply in bursts up to 100 ms apart.
const LONGEST_BURST_GAP = 150;
// After a stall of the event loop, timers run before the port is read: the reply may be waiting there.
const STALL = 20;

/** One request on the line, from its first byte until its reply or its deadline. */
export class Exchange {
  readonly sentAt = now();
  /** Milliseconds that the request and its reply spend on the wire. */
  readonly wireTime: number;
  heardBytes = 0;
  private lastByteAt = -Infinity;
  private deadline: number;
  /** Bytes received when the deadline first came. Only a reply that began by then may finish. */
  private receivedInTime?: number;
  private forgaveStall = false;
  private readonly timer = new Timer(() => this.expire());

  constructor(
    readonly finder: ReplyFinder,
    private readonly timing: ExchangeTiming,
    private readonly listener: ExchangeListener,
  ) {
    this.wireTime = (finder.frame.length + finder.replyLength) * timing.characterTime;
    this.deadline = this.sentAt + this.wireTime + timing.timeout;
    this.timer.set(this.deadline);
  }

  get isReceiving(): boolean {
    return this.finder.pendingBytes > 0;
  }

  receive(chunk: Buffer): void {
    this.heardBytes += chunk.length;
    this.lastByteAt = now();
    const { heardEcho } = this.finder;
    const reply = this.finder.push(chunk);
    if (reply) return this.end(reply);
    this.passOnStray();
    if (this.finder.heardEcho && !heardEcho) {
      // The device's time starts when the request has left, and the echo shows when that was.
      this.receivedInTime = undefined;
      this.waitUntil(Math.max(this.deadline, now() + this.timing.timeout));
    }
  }

  giveUp(): void {
    this.end(this.finder.finish());
  }

  abandon(): void {
    this.timer.clear();
  }

  private waitUntil(deadline: number): void {
    this.deadline = deadline;
    this.timer.set(deadline);
  }

  private expire(): void {
    if (!this.forgaveStall && now() - this.deadline > STALL) {
      this.forgaveStall = true;
      return this.waitUntil(now() + STALL);
    }
    this.receivedInTime ??= this.heardBytes;
    const beganInTime = this.isReceiving && this.heardBytes - this.finder.pendingBytes < this.receivedInTime;
    const nextBurstDue = this.lastByteAt + LONGEST_BURST_GAP;
    if (beganInTime && now() < nextBurstDue) this.waitUntil(nextBurstDue);
    else this.giveUp();
  }

  private passOnStray(): void {
    const bytes = this.finder.stray.takeNew();
    if (bytes) this.listener.unclaimed(bytes);
  }

  private end(reply: Reply | undefined): void {
    this.timer.clear();
    this.passOnStray();
    this.listener.ended(this.outcomeOf(reply));
    if (this.finder.rest) this.listener.unclaimed(this.finder.rest);
  }

  private outcomeOf(reply: Reply | undefined): ExchangeResult {
    if (!reply) {
      const diagnosis = this.finder.diagnose((address) => this.listener.isLate(address));
      return diagnosis ? { kind: 'damaged', diagnosis } : { kind: 'silent', advice: this.finder.explainSilence() };
    }
    if ('exception' in reply && isGatewayException(reply.exception)) {
      return {
        kind: 'silent',
        advice: `The gateway reported ${describeException(reply.exception)}. ${SILENCE_ADVICE}`,
      };
    }
    return { kind: 'answered', reply, replyTime: Math.max(0, now() - this.sentAt - this.wireTime) };
  }
}
