import { asError, hasCode, type WqError } from '../../common/errors';
import { Lifetime, now, sleepUntil, Timer } from '../../common/time';
import type { Endpoint } from '../../line/master/endpoint';
import type { Bus } from '../../probes/sensors/bus';
import { Channel } from './channel';
import type { RelaySettings } from './settings';

const REPEAT_AFTER_DEPLOY = 5000;
const CHECK_EVERY = 5000;
const AGAIN_AFTER_FAILURE = 1000;
// Two renewals in a row may fail, and none falls on the end of the first lease.
const RENEW_AT_SHARE = 0.3;
// A board's timer may count whole seconds.
const AROUND_EXPIRY = { within: 1200, every: 200 };

/** What the next node on this channel needs after a deploy. */
export interface RelayState {
  /** The latest input asked for the relay to be energised. */
  isWanted: boolean;
  inputAt: number;
  /** Of the control node that sent it. */
  controlId?: string;
  /** Set by a deploy, which may have removed that node or its wire: when its input ends, unless it is repeated. */
  repeatDueAt?: number;
  /** As it was last read. Undefined until the board has answered. */
  isEnergised?: boolean;
  /** It was told to energise, and has not been seen off since it was told to let go. */
  mayBeEnergised: boolean;
}

export type RelayWarning = 'silent' | 'two-controls' | 'found-on' | 'found-off' | 'timer-not-restarted';

export interface RelayListener {
  /** The relay was read back in another state than before. */
  switched(): void;
  /** A change or a check has ended: see `error`. If an input is waiting for it, that input reports the error. */
  checked(isForInput: boolean): void;
  warn(warning: RelayWarning): void;
}

/** Keeps one relay in the state that its input asks for. */
export class Relay {
  readonly channel: Channel;
  /** Why the latest change or check failed. */
  error?: Error;
  isSilent = false;
  /** While it is set, the relay is never energised. */
  private conflict?: WqError;
  /** The work for the present target. A new target ends it, so that no old request is sent later. */
  private task = new Lifetime();
  private firstRound: Promise<void> = Promise.resolve();
  /** When the relay would let go if the board ignored the renewals. */
  private firstExpiry = Infinity;
  private readonly silence = new Timer(() => this.fallSilent());

  constructor(
    bus: Bus,
    readonly settings: RelaySettings,
    private readonly listener: RelayListener,
    readonly state: RelayState = { isWanted: false, inputAt: -Infinity, mayBeEnergised: false },
  ) {
    this.channel = new Channel(bus, settings, (isEnergised) => this.noteState(isEnergised));
  }

  get shouldEnergise(): boolean {
    return this.state.isWanted && !this.conflict;
  }

  /** Call it at the start, and whenever the line has returned. */
  resume(): void {
    if (now() >= this.silentAt) this.state.isWanted = false;
    this.watchSilence();
    this.startTask(false);
  }

  /** Returns whether that is a change, after which the relay must be resumed. */
  setConflict(conflict: WqError | undefined): boolean {
    const isChange = conflict?.message !== this.conflict?.message;
    this.conflict = conflict;
    return isChange;
  }

  /** A control repeats its output after each deploy. One that does not is gone, and its limits with it. */
  noteDeploy(): void {
    if (this.state.controlId === undefined) return;
    this.state.repeatDueAt ??= now() + REPEAT_AFTER_DEPLOY;
    this.watchSilence();
  }

  /** Rejects if a change fails. A mere repeat does not, since the checks have reported the failure. */
  async set(isWanted: boolean, controlId?: string): Promise<void> {
    const { state } = this;
    const isChange = isWanted !== state.isWanted;
    const isRival = controlId !== undefined && (state.controlId ?? controlId) !== controlId;
    if (isChange && isRival && state.repeatDueAt === undefined) this.listener.warn('two-controls');
    Object.assign(state, { isWanted, inputAt: now(), controlId, repeatDueAt: undefined });
    this.isSilent = false;
    this.watchSilence();
    if (isChange) this.startTask(true);
    const { firstRound } = this;
    await firstRound;
    // After a newer input, the error is that one's to report.
    if (isChange && this.error && firstRound === this.firstRound) throw this.error;
  }

  /** Leaves the channel to a test until `resume`. The signal ends if the node needs the relay before that. */
  lend(): AbortSignal {
    return this.newTask();
  }

  /** Sends nothing more, and leaves the relay as it is. */
  close(): void {
    this.silence.clear();
    this.task.end('the node was closed by a deploy or a shutdown.');
  }

  private get silentAt(): number {
    const { inputAt, repeatDueAt = Infinity } = this.state;
    return Math.min(inputAt + (1000 * this.settings.silentAfter || Infinity), repeatDueAt);
  }

  private watchSilence(): void {
    if (this.state.isWanted) this.silence.set(this.silentAt);
    else this.silence.clear();
  }

  private fallSilent(): void {
    this.state.isWanted = false;
    this.isSilent = true;
    this.listener.warn('silent');
    this.startTask(false);
  }

  private newTask(): AbortSignal {
    this.task.end('the relay has other work.');
    this.task = new Lifetime();
    return this.task.signal;
  }

  private startTask(isForInput: boolean): void {
    const signal = this.newTask();
    this.firstExpiry = Infinity;
    this.firstRound = this.attempt(() => this.change(this.channel.forChange(signal)), signal, isForInput);
    const loops = [this.keepChecking(signal)];
    if (this.shouldEnergise && this.channel.board.timer) loops.push(this.keepRenewing(signal));
    // They end only with their signal.
    void Promise.allSettled(loops);
  }

  private async attempt(work: () => Promise<void>, signal: AbortSignal, isForInput = false): Promise<void> {
    let error: Error | undefined;
    try {
      // A device that is not known to be this board may be a probe, and must not be written to.
      if (!this.conflict || this.state.mayBeEnergised) await work();
    } catch (failure) {
      error = asError(failure);
    }
    if (signal.aborted || hasCode(error, 'CANCELLED')) return;
    this.error = error ?? this.conflict;
    this.listener.checked(isForInput);
  }

  /** It writes first where it can, since a read would delay the change. */
  private async change(endpoint: Endpoint): Promise<void> {
    const { state, shouldEnergise } = this;
    const mayWriteFirst = state.isEnergised !== undefined && (shouldEnergise || state.mayBeEnergised);
    if (mayWriteFirst || (await this.channel.read(endpoint)) || shouldEnergise) await this.write(endpoint);
  }

  private async check(endpoint: Endpoint): Promise<void> {
    const isEnergised = await this.channel.read(endpoint);
    const isAtExpiry = Math.abs(now() - this.firstExpiry) < AROUND_EXPIRY.within;
    if (isEnergised === this.shouldEnergise) return;
    if (!this.error) this.listener.warn(isEnergised ? 'found-on' : isAtExpiry ? 'timer-not-restarted' : 'found-off');
    await this.write(endpoint);
  }

  private async write(endpoint: Endpoint): Promise<void> {
    const { channel, settings } = this;
    this.state.mayBeEnergised = true;
    if (!this.shouldEnergise) return void (await channel.release(endpoint));
    await channel.energise(endpoint, settings.lease);
    if (channel.board.timer) this.firstExpiry = now() + 1000 * settings.lease;
  }

  private async keepChecking(signal: AbortSignal): Promise<void> {
    await this.firstRound;
    for (;;) {
      await sleepUntil(this.nextCheckAt(), signal);
      await this.attempt(() => this.check(this.channel.forUpkeep(signal)), signal);
    }
  }

  private nextCheckAt(): number {
    if (this.error) return now() + AGAIN_AFTER_FAILURE;
    if (now() < this.firstExpiry) return Math.min(now() + CHECK_EVERY, this.firstExpiry);
    return now() + (now() < this.firstExpiry + AROUND_EXPIRY.within ? AROUND_EXPIRY.every : CHECK_EVERY);
  }

  /** Apart from the checks, since a read can be delayed for seconds by a late reply. The checks report a failure. */
  private async keepRenewing(signal: AbortSignal): Promise<void> {
    const { channel, settings, state } = this;
    const period = RENEW_AT_SHARE * 1000 * settings.lease;
    for (let next = now() + period; ;) {
      await sleepUntil(next, signal);
      next = now() + period;
      if (state.isEnergised === undefined) continue;
      state.mayBeEnergised = true;
      try {
        await channel.renew(channel.forUpkeep(signal), settings.lease);
      } catch {
        next = Math.min(next, now() + AGAIN_AFTER_FAILURE);
      }
    }
  }

  private noteState(isEnergised: boolean): void {
    const { state } = this;
    const before = state.isEnergised;
    state.isEnergised = isEnergised;
    if (isEnergised || !this.shouldEnergise) state.mayBeEnergised = isEnergised;
    if (before !== undefined && before !== isEnergised) this.listener.switched();
  }
}
