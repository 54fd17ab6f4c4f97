import { FrameSpotter, type SpottedFrame } from '../modbus/frame-spotter';
import type { Request } from '../modbus/requests';
import { now, sleepUntil } from '../../common/time';
import type { Surplus } from './conflict';
import type { Health } from './health';
import { lateReplyWindow, type LateReplies } from './late-replies';
import type { BusSettings } from './settings';

// In milliseconds after the last reply. It covers the time for which adapters and serial servers usually delay bytes.
const SHORTEST_LISTEN = 60;
// Where nothing is known yet of who answers, or nothing can be heard.
const CAUTIOUS_LISTEN = 100;

/**
 * Counts replies against requests. An RTU reply names no register, so one reply too many shifts the values of reads that
 * look alike. The reply that it displaced then comes when none is due, and that is what gives it away.
 */
export class ReplyAudit {
  private readonly spotter = new FrameSpotter();
  /** By address: the read that is waiting to be sent again, while its true reply may come. */
  private readonly setAside = new Map<number, { request: Request; until: number; isReplyDue: boolean }>();
  /** A Modbus TCP gateway drops what comes when no reply is due, so there is nothing to listen for. */
  private readonly hearsTheLine: boolean;
  private readonly window: number;
  private lastLateReply?: { data: Buffer; at: number };

  constructor(
    private readonly settings: BusSettings,
    private readonly healths: ReadonlyMap<number, Health>,
    private readonly lateReplies: LateReplies,
  ) {
    this.hearsTheLine = settings.transport !== 'modbus-tcp';
    this.window = lateReplyWindow(settings.timeout);
  }

  /** Takes the bytes that were neither the reply to the request under way nor its echo. */
  inspect(bytes: Buffer): void {
    if (this.hearsTheLine) for (const frame of this.spotter.push(bytes)) this.judge(frame);
  }

  hasJustAnswered(address: number): boolean {
    return now() - (this.healths.get(address)?.lastAnswerAt ?? -Infinity) < this.window;
  }

  mayBeRepeated(request: Request, data: Buffer, { recent }: Health): boolean {
    return request.harmless && recent.mayBeRepeated(request, data, now() - this.window);
  }

  /** Expects the true reply to a read that may have taken a repeated one. Returns when to send that read again. */
  awaitDisplaced(request: Request, health: Health): number {
    const until = now() + this.listenTime(health);
    this.setAside.set(request.address, { request, until, isReplyDue: true });
    return until;
  }

  accept(request: Request, data: Buffer, sentAt: number, { recent, conflict }: Health): void {
    if (!request.harmless) return recent.noteWrite(request);
    recent.record(request, data, sentAt, now());
    conflict.firstReplyAt ??= now();
  }

  /** Behind a Modbus TCP gateway, reads that look alike are kept apart, so that a surplus reply falls between them. */
  readyAt(request: Request, { recent }: Health): number {
    return this.hearsTheLine ? -Infinity : recent.lastLookAlikeAt(request) + CAUTIOUS_LISTEN;
  }

  /** Whether the replies from `since` on can be trusted. It waits only where a surplus reply could still show. */
  isSound(health: Health, since: number, signal: AbortSignal): true | Promise<boolean> {
    const { conflict } = health;
    const until = this.hearsTheLine ? this.listenUntil(health, since) : -Infinity;
    health.lastDelay = Math.max(0, until - now());
    if (health.lastDelay === 0 && !conflict.needsWatching) return true;
    return sleepUntil(until, signal).then(() => {
      if (conflict.surplusSince(since) === 'different') return false;
      conflict.noteCleanSample(since);
      return !conflict.isEstablished;
    });
  }

  /** Listens for `duration`, and tells what surplus has come from `since` on. */
  async listen({ conflict }: Health, since: number, duration: number, signal: AbortSignal): Promise<Surplus> {
    if (!this.hearsTheLine) return 'none';
    await sleepUntil(now() + duration, signal);
    const surplus = conflict.surplusSince(since);
    if (surplus === 'none') conflict.clear();
    return surplus;
  }

  private get longestListen(): number {
    return Math.max(this.settings.timeout, CAUTIOUS_LISTEN);
  }

  private listenUntil(health: Health, since: number): number {
    const { conflict, recent, lastAnswerAt } = health;
    if (conflict.needsWatching) return lastAnswerAt + this.longestListen;
    const firstHeardOut = (conflict.firstReplyAt ?? -Infinity) + CAUTIOUS_LISTEN;
    return Math.max(
      firstHeardOut,
      recent.hasLookAlikesSince(since) ? lastAnswerAt + this.listenTime(health) : -Infinity,
    );
  }

  /** If a surplus reply got in, the probe's own last reply is still to come, and takes as long as they lately have. */
  private listenTime({ slowReplyLately }: Health): number {
    return Math.min(Math.max(SHORTEST_LISTEN, 1.25 * slowReplyLately), this.longestListen);
  }

  private judge(frame: SpottedFrame): void {
    const { address, functionCode } = frame;
    if (frame.kind !== 'request' && this.lateReplies.claim(address, functionCode)) {
      if (frame.kind === 'reply') this.lastLateReply = { data: frame.data, at: now() };
      return;
    }
    const health = this.healths.get(address);
    if (!health?.hasAnswered) return;
    if (frame.kind !== 'exception' && !health.recent.hasLookAlike(functionCode, frame.length)) return;
    if (this.isHarmless(frame, health)) health.conflict.noteCopy();
    else health.conflict.noteDifferent();
  }

  /** Whether a frame that nobody asked for is explained by a repeat that was not used. */
  private isHarmless(frame: SpottedFrame, { recent, lastExceptionAt }: Health): boolean {
    const since = now() - this.window;
    if (frame.kind !== 'reply') return frame.kind === 'exception' && lastExceptionAt >= since;
    const { lastLateReply: late } = this;
    if (late && late.at >= since && late.data.equals(frame.data)) return true;
    const aside = this.setAside.get(frame.address);
    const waiting = aside && now() < aside.until ? aside : undefined;
    if (recent.isMereCopy(frame.data, since, waiting?.request)) return true;
    if (!waiting?.isReplyDue) return false;
    // This is the true reply. The surplus was the copy that came in its place.
    waiting.isReplyDue = false;
    return true;
  }
}
