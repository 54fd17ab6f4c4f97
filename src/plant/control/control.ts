import { now, Timer } from '../../common/time';
import type { Observation } from '../incoming/reading-filter';
import type { ReceivedReading } from '../incoming/received-reading';
import { type Downtime, restoreMonitor } from '../incoming/saved-monitor';
import { ValueMonitor } from '../incoming/value-monitor';
import { RunLimits } from './limits';
import { ControlRules, off } from './rules';
import type { SavedControl } from './saved-control';
import type { ControlSettings } from './settings';
import type { ControlMode, ControlState, Decision } from './types';

/** Running time is counted at least this often. */
const COUNT_EVERY = 60_000;

/** The message that a control sends. */
export interface ControlReport {
  payload: boolean;
  state: ControlState;
  mode: ControlMode;
  reason: string;
  topic?: string;
  value?: number;
  unit?: string;
  /** The readings come from a simulated probe. */
  simulated?: true;
}

export interface ControlListener {
  /** The state must be stored before the output can run on. The answer is `stored`, now or later. */
  needsCredit(): void;
  /** The output has been on for the last `duration` ms. */
  ran(duration: number): void;
  /** After anything that happened, and before any report of it. */
  updated(): void;
  /** At each change of the output, the state or the mode, and each repeat. */
  report(report: ControlReport): void;
}

/** One pump, aerator or valve: applies its rules as readings come and time passes, within its limits, and reports the result. */
export class Control {
  mode: ControlMode = 'auto';
  /** On the monotonic clock. */
  modeEnd = Infinity;
  /** It started with a lock that it had not stored. */
  isLockNew = false;
  /** A restart or a change of its settings has ended a run by hand. */
  wasRunByHand = false;
  monitor: ValueMonitor;
  readonly rules: ControlRules;
  readonly limits: RunLimits;
  private listener?: ControlListener;
  private storageProblem?: string;
  /** The output would be on, if it had the credit. */
  private wantsToRun = false;
  private countedAt = now();
  private reported?: { key: string; at: number };
  private phase: 'new' | 'ready' | 'updating' | 'closed' = 'new';
  private readonly timer = new Timer(() => this.update());

  /** With `badSetting` it stays in a fault, and cannot be run by hand. */
  constructor(
    readonly settings: ControlSettings,
    readonly badSetting?: string,
  ) {
    this.monitor = new ValueMonitor(settings);
    this.limits = new RunLimits(settings);
    this.rules = new ControlRules(
      settings,
      badSetting ?? `it is waiting for the first good ${settings.quantity} value`,
    );
  }

  get decision(): Decision {
    return this.rules.decision;
  }

  get report(): ControlReport {
    const { on, state, reason } = this.decision;
    const { topic, unit } = this.monitor;
    const { input } = this.rules;
    const value = input.kind === 'value' ? input.value : undefined;
    return {
      payload: on,
      state,
      mode: this.mode,
      reason,
      ...(topic !== undefined && { topic }),
      ...(value !== undefined && { value }),
      ...(value !== undefined && unit !== undefined && { unit }),
      ...(this.monitor.isSimulated && { simulated: true }),
    };
  }

  /** The milliseconds that it ran in the last 24 hours. */
  get runningTime(): number {
    this.count();
    return this.limits.daily.total;
  }

  /** The stored state cannot be read. It may have contained a lock. */
  loseState(why: string): void {
    if (!this.limits.hasLimits && !(this.badSetting && this.settings.onFault === 'off')) return;
    this.limits.lockFor('storage', `its stored state could not be read: ${why}`);
    this.isLockNew = true;
  }

  /** Adds a saved state to this one. Nothing in it can release a lock or lower a count. */
  restore(saved: SavedControl, downtime: Downtime): void {
    const { limits, rules } = this;
    // The system clock may have been changed during a restart, so that time frees nothing that a limit has counted.
    const passed = downtime.isRestart ? 0 : downtime.duration;
    limits.lock ??= saved.lock;
    limits.sinceSetpoint += saved.sinceSetpoint + saved.reserved;
    limits.daily.restore(saved.daily, passed);
    if (saved.reserved > 0) limits.daily.add(saved.reserved);
    if (saved.off) {
      this.setMode('off', ((saved.off.left ?? Infinity) - Math.max(downtime.duration, 0)) / 1000);
    }
    if (this.phase !== 'new') return;
    this.wasRunByHand ||= saved.isByHand === true;
    rules.switchedAt = now() - (saved.offFor ?? Infinity) - passed;
    rules.regulator.periodEnd = now() + Math.min(saved.periodLeft, 1000 * this.settings.period) - passed;
    const isSameTarget = saved.target === this.target;
    rules.regulator.isDemanding = isSameTarget && saved.isDemanding === true;
    const { topic, unit, pausedFor } = restoreMonitor({ ...saved }, downtime);
    this.monitor = new ValueMonitor(this.settings, { topic, pausedFor, unit: isSameTarget ? unit : undefined });
  }

  /** While it runs, this assumes the worst for a crash that may follow: a reserve is used up, and the output just stopped. */
  save(): SavedControl {
    this.count();
    const { limits, mode, modeEnd, settings } = this;
    const { regulator, switchedAt } = this.rules;
    const { topic, unit, pausedFor } = this.monitor.save();
    const isClosed = this.phase === 'closed';
    const mayRunSoon = !isClosed && this.wantsToRun;
    const offFor = switchedAt === -Infinity ? undefined : now() - switchedAt;
    const longestPeriod = settings.method === 'pulse' && regulator.periodEnd > -Infinity ? 1000 * settings.period : 0;
    return {
      target: this.target,
      lock: limits.lock,
      off: mode === 'off' ? { left: modeEnd === Infinity ? undefined : Math.max(modeEnd - now(), 0) } : undefined,
      isByHand: mode === 'on',
      sinceSetpoint: Math.ceil(limits.sinceSetpoint),
      daily: limits.daily.save(),
      reserved: mayRunSoon ? limits.reserve : 0,
      isDemanding: regulator.isDemanding,
      offFor: isClosed ? (this.decision.on ? 0 : offFor) : mayRunSoon || offFor !== undefined ? 0 : undefined,
      periodLeft: isClosed ? Math.max(regulator.periodEnd - now(), 0) : longestPeriod,
      topic,
      unit,
      pausedFor,
    };
  }

  /** The outcome of writing what `save` gave. */
  stored(outcome: { reserved: number } | { problem: string }): void {
    this.limits.credit = 'reserved' in outcome ? outcome.reserved : 0;
    this.storageProblem = 'problem' in outcome ? outcome.problem : undefined;
    this.update();
  }

  /** Also after `close`, when a deploy has not changed the node. The output has then stayed as it was. */
  begin(listener: ControlListener): void {
    this.listener = listener;
    this.reported = undefined;
    this.isLockNew = this.wasRunByHand = false;
    this.phase = 'ready';
    this.update();
  }

  /** Returns what the reading meant, or undefined if it has another topic. */
  receive(reading: ReceivedReading): Observation | undefined {
    const observation = this.monitor.receive(reading);
    if (!observation) return undefined;
    this.count();
    this.rules.observe(observation, this.monitor.unit);
    if (this.rules.isAtSetpoint) this.limits.sinceSetpoint = 0;
    this.update();
    return observation;
  }

  /** Like the other commands, it takes effect at the next `update`. */
  setMode(mode: ControlMode, seconds = Infinity): void {
    this.count();
    this.mode = mode;
    this.limits.isByHand = mode === 'on';
    this.modeEnd = mode === 'auto' ? Infinity : now() + 1000 * seconds;
  }

  update(): void {
    if (this.phase !== 'ready') return;
    this.phase = 'updating';
    const startedAt = now();
    this.count();
    if (now() >= this.modeEnd) this.setMode('auto');
    const { silenceFault } = this.monitor;
    if (silenceFault && !this.badSetting) this.rules.observe({ kind: 'fault', why: silenceFault });
    this.rules.switchTo(this.decideWithinLimits());
    // This may store the state, and find that it cannot.
    const { storageProblem } = this;
    this.listener?.updated();
    this.phase = 'ready';
    if (this.storageProblem !== storageProblem) return this.update();

    const { on, state } = this.decision;
    const key = `${on} ${state} ${this.mode}`;
    const isDue = key !== this.reported?.key || now() >= this.repeatAt;
    if (isDue) this.reported = { key, at: now() };
    this.timer.set(this.nextUpdateAt(startedAt));
    if (isDue) this.listener?.report(this.report);
  }

  sendAgain(): void {
    this.reported = undefined;
    this.update();
  }

  close(): void {
    this.count();
    this.phase = 'closed';
    this.timer.clear();
  }

  /** After `close`, for a node that is removed. Nothing is counted or permitted from now on, so a limit or an interlock means off. */
  leaveOutputSafe(): void {
    const { limits, settings, decision } = this;
    const isFree = !limits.hasLimits && !limits.lock && !settings.interlock && this.mode !== 'off';
    const on = isFree && settings.onFault === 'on';
    if (on === decision.on) return;
    this.rules.switchTo({ on, state: 'fault', reason: 'the node was removed or disabled' });
    this.listener?.report(this.report);
  }

  private get target(): string {
    const { quantity, action, setpoint, band, method } = this.settings;
    return `${action} ${quantity} to ${setpoint}, band ${band}, ${method}`;
  }

  private get repeatAt(): number {
    return this.reported && this.settings.repeat > 0 ? this.reported.at + 1000 * this.settings.repeat : Infinity;
  }

  /** Brings the running time up to now. */
  count(): void {
    const ran = now() - this.countedAt;
    this.countedAt += ran;
    if (!this.decision.on || ran <= 0 || this.phase === 'closed') return;
    this.limits.add(ran, this.rules.isAtSetpoint);
    this.listener?.ran(ran);
  }

  private decideWithinLimits(): Decision {
    const { limits } = this;
    const wanted = this.decide();
    if (wanted.on || this.decision.on) limits.lockIfUsedUp();
    if (limits.lock && this.mode === 'on') this.setMode('auto');
    this.wantsToRun = wanted.on && !limits.lock;
    if (this.wantsToRun && limits.needsCredit) this.listener?.needsCredit();
    const decision = this.decide();
    const lacksCredit = decision.on && limits.hasLimits && limits.credit <= 0;
    return lacksCredit ? off('waiting', 'its state is being stored') : decision;
  }

  private decide(): Decision {
    const { limits, mode, storageProblem } = this;
    return this.rules.decide({
      lock: limits.lock,
      mode,
      storageProblem: limits.hasLimits ? storageProblem : undefined,
    });
  }

  /** A time that has passed `since` the update began must not be missed. */
  private nextUpdateAt(since: number): number {
    const { monitor, modeEnd, rules, limits } = this;
    const times = [monitor.deadline, modeEnd, ...rules.changesAt];
    const check = this.decision.on ? Math.min(limits.timeToCheck(), COUNT_EVERY) : Infinity;
    return Math.min(...times.filter((time) => time > since), this.countedAt + Math.max(check, 1), this.repeatAt);
  }
}
