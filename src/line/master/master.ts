import type { Request } from '../modbus/requests';
import { asError, WqError } from '../../common/errors';
import { Lifetime, now } from '../../common/time';
import type { Transport } from '../transports/transport';
import type { Surplus } from './conflict';
import { Dispatcher } from './dispatcher';
import type { Exchange, ExchangeResult } from './exchange';
import { busDown, offline, type Places, placesOf, surplusReplies } from './failures';
import { Health } from './health';
import { Job, type RequestOptions, type Turn } from './job';
import { LateReplies } from './late-replies';
import { LineStatus } from './line-status';
import { Queue } from './queue';
import { Reconnector } from './reconnector';
import { ReplyAudit } from './reply-audit';
import { RetryPolicy } from './retry-policy';
import { BUS_SETTINGS, type BusSettings } from './settings';
import { type BusStats, Statistics } from './stats';
import { Transceiver } from './transceiver';

export interface MasterListener {
  /** The bus went down, with this error, or came up. */
  changed(error: WqError | undefined): void;
  /** Hears each frame in hex. Leave it out if nobody listens, and the text is never made. */
  trace?: (text: string) => void;
}

// Real probes have been seen to take 340 ms. More would stretch a scan of all addresses past two minutes.
const SHORT_TIMEOUT = 375;
const ATTEMPTS_TO_WAKE = 3;
const CONFIRMED = Promise.resolve();

/** The only thing that writes to a line: one request at a time, with retries. It knows no device. */
export class ModbusMaster {
  private readonly healths = new Map<number, Health>();
  private readonly statistics = new Statistics();
  private readonly lifetime = new Lifetime();
  private readonly status: LineStatus;
  private readonly lateReplies: LateReplies;
  private readonly audit: ReplyAudit;
  private readonly queue: Queue;
  private readonly retries: RetryPolicy;
  private readonly transceiver: Transceiver;
  private readonly reconnector: Reconnector;
  private readonly dispatcher: Dispatcher;

  constructor(
    readonly settings: BusSettings,
    private readonly transport: Transport,
    listener: MasterListener,
  ) {
    this.status = new LineStatus(this.healths, (error) => listener.changed(error));
    this.lateReplies = LateReplies.of(transport.lineId());
    this.audit = new ReplyAudit(settings, this.healths, this.lateReplies);
    this.queue = new Queue(this.lateReplies, this.audit);
    this.retries = new RetryPolicy(settings, transport, this.queue, this.audit, this.status, () =>
      this.examineSilence(),
    );
    this.transceiver = new Transceiver(settings, this.lateReplies, this.audit, {
      write: (frame, timing) => this.reconnector.write(frame, timing),
      trace: listener.trace,
      ended: (job, outcome, exchange) => this.conclude(job, outcome, exchange),
    });
    // A Modbus TCP gateway keeps its clients apart; on any other line two users would take each other's replies.
    this.reconnector = new Reconnector(transport, settings.name, settings.transport !== 'modbus-tcp', {
      up: () => {
        this.status.connected();
        this.dispatcher.wake();
      },
      down: (cause) => this.fail(cause),
      data: (chunk) => {
        this.status.heard();
        this.transceiver.receive(chunk);
        // It may have been the late reply that a request was waiting out.
        if (!this.transceiver.isTaken && this.queue.size > 0) this.dispatcher.wake();
      },
      acceptIdleClose: (isIdleSince) => this.acceptIdleClose(isIdleSince),
    });
    this.dispatcher = new Dispatcher(this.queue, this.transceiver, this.reconnector);
  }

  /** Set while the bus is down. */
  get error(): WqError | undefined {
    return this.status.error;
  }

  /** For questions that are likely to meet silence. A bus whose timeout was raised above the default has slow probes. */
  get shortTimeout(): number {
    const { timeout } = this.settings;
    return timeout > BUS_SETTINGS.timeout.default ? timeout : SHORT_TIMEOUT;
  }

  get knowsEcho(): boolean {
    return this.transceiver.framing.echoes !== undefined;
  }

  get saturatedFor(): number {
    return this.dispatcher.saturatedFor;
  }

  placesOf(address: number): Places {
    return placesOf(address, this.transport);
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

  /** Resolves with the reply's data. */
  request(request: Request, turn: Turn, options: RequestOptions = {}): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const health = this.health(request.address);
      const isSparing = turn.routine && health.trouble === 'silent';
      turn.signal.throwIfAborted();
      if (this.lifetime.signal.aborted) throw new WqError('BUS_DOWN', 'its bus node was closed. Make a full deploy.');
      if (this.status.lossCause !== undefined) throw busDown(this.status.lossCause);
      if (isSparing && now() < health.nextAttemptAt) {
        throw this.error ?? offline(this.placesOf(request.address), health);
      }
      const attempts = isSparing
        ? options.mayBeAsleep
          ? ATTEMPTS_TO_WAKE
          : 1
        : (options.attempts ?? 1 + this.settings.retries);
      const job = new Job(request, turn, options, health, attempts, (result) => {
        this.queue.remove(job);
        if (Buffer.isBuffer(result)) resolve(result);
        else reject(result);
      });
      this.queue.add(job);
      this.dispatcher.wake();
    });
  }

  /** Rejects if the replies that `address` gave from `since` on may not all have answered our requests. */
  confirmReplies(address: number, since: number, signal: AbortSignal): Promise<void> {
    const verdict = this.audit.isSound(this.health(address), since, signal);
    if (verdict === true) return CONFIRMED;
    return verdict.then((isSound) => {
      if (!isSound) throw surplusReplies(this.placesOf(address));
    });
  }

  /** Waits as long as a second device at `address` could take, and tells what surplus has come from `since` on. */
  listenForSurplus(address: number, since: number, signal: AbortSignal): Promise<Surplus> {
    return this.audit.listen(this.health(address), since, this.shortTimeout, signal);
  }

  stats(): BusStats {
    const { status, transceiver } = this;
    return this.statistics.report(this.healths, {
      connected: status.isUp && !this.lifetime.signal.aborted,
      load: transceiver.meter.load(),
      waiting: this.queue.size,
      disconnects: status.disconnects,
      strayBytes: transceiver.strayBytes,
    });
  }

  close(): Promise<void> {
    this.lifetime.end('the bus was closed.');
    this.failAll(asError(this.lifetime.signal.reason));
    this.lateReplies.handOver(this.transport.lineId());
    return this.reconnector.close();
  }

  private conclude(job: Job, outcome: ExchangeResult, exchange: Exchange): void {
    const { quiet } = job.options;
    this.reconnector.stopExpecting();
    this.statistics.count(job, outcome);
    if (quiet) {
      const until = now() + quiet.duration;
      job.health.quietUntil = until;
      if (quiet.wholeLine) this.transceiver.reserve(until);
    }
    if (outcome.kind !== 'answered') this.dispatcher.noteMiss();
    this.retries.conclude(job, outcome, exchange);
    this.dispatcher.wake();
  }

  private examineSilence(): void {
    const { silence } = this.status;
    if (silence.takeRenewal()) return this.reconnector.renew();
    const question = silence.nextWitness();
    if (!question || this.queue.all().some(({ request }) => request.address === question.address)) return;
    const turn = { since: now(), signal: this.lifetime.signal, routine: true, isUrgent: () => false };
    // Only the bytes matter, and the watch hears those by itself.
    this.request({ ...question }, turn, { attempts: 1 }).catch(() => undefined);
  }

  private acceptIdleClose(isIdleSince: (lastUsedAt: number) => boolean): boolean {
    const { transceiver } = this;
    if (!transceiver.mayBeIdle || !isIdleSince(transceiver.lastExchangeAt)) return false;
    const crossed = transceiver.withdraw();
    if (crossed) this.retries.resendAfterIdleClose(crossed);
    this.dispatcher.wake();
    return true;
  }

  private fail(cause: string): void {
    this.status.lost(cause);
    this.transceiver.framing.forgetEcho();
    this.failAll(busDown(cause));
    this.status.report();
  }

  private failAll(error: Error): void {
    this.dispatcher.stop();
    this.transceiver.abandon()?.settle(error);
    for (const job of this.queue.all()) job.settle(error);
  }
}
