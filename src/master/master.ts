import { ModbusException } from '../modbus/exceptions';
import type { Request } from '../modbus/requests';
import { asError, WqError } from '../support/errors';
import { Alarm, Lifetime, now } from '../support/time';
import type { Transport } from '../transports/transport';
import type { Exchange, Outcome } from './exchange';
import { busDown, offline, placeOf, SILENT_GATEWAY, unanswered } from './failures';
import { Health } from './health';
import type { Job, RequestOptions, Turn } from './job';
import { LateReplies } from './late-replies';
import { Reconnector } from './reconnector';
import { ReplyAudit } from './reply-audit';
import { Queue } from './queue';
import { BUS_SETTINGS, type BusSettings } from './settings';
import { SilenceWatch } from './silence-watch';
import { Counters, type Counts } from './stats';
import { Transceiver } from './transceiver';

export interface MasterListener {
  /** The bus went down, with this error, or came up. */
  changed(error: WqError | undefined): void;
  trace(text: string): void;
}

export interface BusStats {
  bus: Counts & { connected: boolean; load: number; waiting: number; disconnects: number; strayBytes: number };
  addresses: Record<number, Counts & { online: boolean }>;
}

// Enough for a probe that takes 300 ms.
const SHORT_TIMEOUT = 400;
const LONGEST_WAIT_ON_SILENT_GATEWAY = 3000;

/** The only thing that writes to a line: one request at a time, with retries. It knows no device. */
export class ModbusMaster {
  private readonly healths = new Map<number, Health>();
  private readonly counters = new Map<number, Counters>();
  private readonly totals = new Counters();
  private readonly lifetime = new Lifetime();
  private readonly alarm = new Alarm(() => this.pump());
  private readonly silence = new SilenceWatch(this.healths);
  private readonly lateReplies: LateReplies;
  private readonly audit: ReplyAudit;
  private readonly queue: Queue;
  private readonly transceiver: Transceiver;
  private readonly reconnector: Reconnector;
  private pumpSoon?: NodeJS.Immediate;
  private busySince?: number;
  private disconnects = 0;
  private reportedDown?: string | null;

  constructor(
    readonly settings: BusSettings,
    private readonly transport: Transport,
    private readonly listener: MasterListener,
  ) {
    this.lateReplies = LateReplies.of(transport.lineId());
    this.audit = new ReplyAudit((address) => placeOf(address, transport));
    this.queue = new Queue(this.lateReplies);
    this.transceiver = new Transceiver(settings, this.lateReplies, {
      write: (frame, replyLength, notBefore) => this.reconnector.write(frame, replyLength, notBefore),
      trace: (text) => listener.trace(text),
      ended: (job, outcome, exchange) => this.conclude(job, outcome, exchange),
    });
    // A Modbus TCP gateway keeps its clients apart; on any other line two users would take each other's replies.
    this.reconnector = new Reconnector(transport, settings.name, settings.transport !== 'modbus-tcp', {
      up: () => this.resume(),
      down: (cause) => this.fail(cause),
      data: (chunk) => this.receive(chunk),
    });
  }

  /** Set while the bus is down. */
  get error(): WqError | undefined {
    const cause = this.downCause;
    return cause === undefined ? undefined : busDown(cause);
  }

  /** For questions that are likely to meet silence. A bus whose timeout was raised above the default has slow probes. */
  get shortTimeout(): number {
    const { timeout } = this.settings;
    return timeout > BUS_SETTINGS.timeout.default ? timeout : SHORT_TIMEOUT;
  }

  get knowsEcho(): boolean {
    return this.transceiver.framing.echoes !== undefined;
  }

  /** Milliseconds for which answered requests have followed each other without a pause. */
  get saturatedFor(): number {
    return now() - (this.busySince ?? now());
  }

  health(address: number): Health {
    let health = this.healths.get(address);
    if (!health) this.healths.set(address, (health = new Health()));
    return health;
  }

  /**
   * Calls `listener` whenever the probe at `address` may have lost power or been swapped unseen, before the requests
   * concerned are rejected. Returns the way to stop.
   */
  onOutage(address: number, listener: () => void): () => void {
    const { outageListeners } = this.health(address);
    outageListeners.add(listener);
    return () => void outageListeners.delete(listener);
  }

  /** Rejects if the replies that `address` gave from `since` on may not all have answered our requests. */
  confirmReplies(address: number, since: number, signal: AbortSignal): Promise<void> {
    return this.audit.confirm(address, since, signal);
  }

  /** Resolves with the reply's data. */
  request(request: Request, turn: Turn, options: RequestOptions = {}): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const health = this.health(request.address);
      const isSparing = turn.routine && health.trouble === 'silent';
      turn.signal.throwIfAborted();
      if (this.lifetime.signal.aborted) throw new WqError('BUS_DOWN', 'its bus node was closed. Make a full deploy.');
      if (this.reconnector.downCause !== undefined) throw busDown(this.reconnector.downCause);
      if (isSparing && now() < health.nextAttemptAt) {
        throw this.error ?? offline(placeOf(request.address, this.transport), health.nextAttemptAt);
      }

      const abort = (): void => job.settle(asError(turn.signal.reason));
      const job: Job = {
        request,
        turn,
        options,
        health,
        maxAttempts: isSparing ? 1 : (options.attempts ?? 1 + this.settings.retries),
        attempts: 0,
        isSettled: false,
        settle: (result) => {
          job.isSettled = true;
          this.queue.remove(job);
          turn.signal.removeEventListener('abort', abort);
          if (result instanceof Error) reject(result);
          else resolve(result);
        },
      };
      turn.signal.addEventListener('abort', abort);
      this.queue.add(job);
      this.wake();
    });
  }

  stats(): BusStats {
    const addresses = [...this.counters].map(([address, counters]) => {
      const { hasAnswered, trouble } = this.health(address);
      return [address, { ...counters.report(), online: hasAnswered && !trouble && !this.error }] as const;
    });
    return {
      bus: {
        ...this.totals.report(),
        connected: this.reconnector.isUp && !this.error,
        load: this.transceiver.meter.load(),
        waiting: this.queue.size,
        disconnects: this.disconnects,
        strayBytes: this.transceiver.strayBytes,
      },
      addresses: Object.fromEntries(addresses),
    };
  }

  close(): Promise<void> {
    this.lifetime.end('the bus was closed.');
    this.failAll(asError(this.lifetime.signal.reason));
    this.lateReplies.handOver(this.transport.lineId());
    return this.reconnector.close();
  }

  private get downCause(): string | undefined {
    return this.reconnector.downCause ?? (this.silence.isSilent ? SILENT_GATEWAY : undefined);
  }

  /** Pumps after the present round of events, so that requests which come together are sorted together. */
  private wake(): void {
    this.pumpSoon ??= setImmediate(() => {
      this.pumpSoon = undefined;
      this.pump();
    });
  }

  private pump(): void {
    if (!this.reconnector.isUp) return;
    const readyAt = this.queue.nextReadyAt();
    if (this.transceiver.isTaken) {
      const yieldAt = Math.max(readyAt, this.transceiver.yieldsAt());
      return now() >= yieldAt ? this.transceiver.makeWay() : this.alarm.set(yieldAt);
    }
    if (readyAt > now()) {
      this.busySince = undefined;
      this.transceiver.stopWaiting();
      return this.alarm.set(readyAt);
    }
    const freeAt = this.transceiver.freeAt();
    const sendAt = freeAt - this.reconnector.lead;
    const job = now() >= sendAt ? this.queue.take() : undefined;
    if (!job) return this.alarm.set(sendAt);
    this.busySince ??= now();
    job.attempts++;
    this.transceiver.send(job, freeAt);
    this.alarm.set(this.transceiver.yieldsAt());
  }

  private receive(chunk: Buffer): void {
    const wasSilent = this.silence.isSilent;
    this.silence.heard();
    if (wasSilent) this.startAfresh();
    if (!this.transceiver.isTaken) this.audit.unasked(chunk);
    this.transceiver.receive(chunk);
  }

  private conclude(job: Job, outcome: Outcome, exchange: Exchange): void {
    const { request, options, health } = job;
    this.count(job, outcome);
    if (options.quiet) {
      const until = now() + options.quiet.duration;
      this.queue.keepQuiet(request.address, until);
      if (options.quiet.wholeLine) this.transceiver.reserve(until);
    }
    if (outcome.kind === 'answered') {
      const { reply } = outcome;
      health.answered(request, outcome.replyTime);
      job.settle(
        'data' in reply
          ? reply.data
          : new ModbusException(placeOf(request.address, this.transport), request, reply.exception),
      );
    } else {
      this.retryOrFail(job, outcome, exchange);
    }
    this.wake();
  }

  private retryOrFail(job: Job, outcome: Exclude<Outcome, { kind: 'answered' }>, exchange: Exchange): void {
    const { request, options, health } = job;
    const counts = !options.mayBeIgnored;
    this.busySince = undefined;
    this.queue.noteMiss();
    if (outcome.kind === 'damaged') job.diagnosis = outcome.diagnosis;
    if (counts) health.misses++;
    if (counts && this.transport.remote && exchange.heard.length === 0) {
      this.silence.heardNothing(request.address, exchange.sentAt);
      this.report();
    }
    if (job.attempts < job.maxAttempts && !job.isSettled) {
      options.onRetry?.();
      return this.queue.add(job);
    }
    if (counts) {
      health.failed(job.diagnosis ? 'damaged' : 'silent', this.error ? LONGEST_WAIT_ON_SILENT_GATEWAY : Infinity);
      this.examineSilence();
    }
    const gatewaySaid = outcome.kind === 'silent' ? outcome.gatewaySaid : undefined;
    job.settle(this.error ?? unanswered(placeOf(request.address, this.transport), job, gatewaySaid));
  }

  private examineSilence(): void {
    if (this.silence.takeRenewal()) return this.reconnector.renew();
    const question = this.silence.nextWitness();
    if (!question || this.queue.all().some(({ request }) => request.address === question.address)) return;
    const turn = { since: now(), signal: this.lifetime.signal, routine: true, isUrgent: () => false };
    // Only the bytes matter, and the watch hears those by itself.
    this.request({ ...question }, turn, { attempts: 1 }).catch(() => undefined);
  }

  private count({ request: { address }, options, attempts }: Job, outcome: Outcome): void {
    // A scan's silent addresses are no sign of a bad cable.
    if (options.mayBeIgnored && outcome.kind === 'silent') return;
    let counters = this.counters.get(address);
    if (!counters) this.counters.set(address, (counters = new Counters()));
    counters.count(outcome, attempts > 1);
    this.totals.count(outcome, attempts > 1);
  }

  private resume(): void {
    if (this.reportedDown !== null && !this.silence.isSilent) this.startAfresh();
    this.wake();
  }

  private startAfresh(): void {
    for (const health of this.healths.values()) health.forgive();
    this.report();
  }

  private fail(cause: string): void {
    this.silence.heard();
    this.transceiver.framing.forgetEcho();
    // Whatever cut the line may have cut the probes' power too.
    for (const health of this.healths.values()) health.noteOutage();
    this.failAll(busDown(cause));
    this.report();
  }

  private failAll(error: Error): void {
    this.alarm.clear();
    clearImmediate(this.pumpSoon);
    this.pumpSoon = undefined;
    this.busySince = undefined;
    this.transceiver.stopWaiting();
    this.transceiver.abandon()?.settle(error);
    for (const job of this.queue.all()) job.settle(error);
  }

  private report(): void {
    const cause = this.downCause ?? null;
    if (cause === this.reportedDown) return;
    if (this.reportedDown === null) this.disconnects++;
    this.reportedDown = cause;
    this.listener.changed(this.error);
  }
}
