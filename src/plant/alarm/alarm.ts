import { now, Timer } from '../../common/time';
import type { Observation } from '../incoming/reading-filter';
import type { ReceivedReading } from '../incoming/received-reading';
import { ValueMonitor } from '../incoming/value-monitor';
import { DelayCounter } from './delay-counter';
import { describeLevel, type Level, levelOf, type Limit, LIMITS } from './limits';
import type { Acknowledgement, Occurrence, SavedAlarm } from './saved-alarm';
import type { AlarmSettings } from './settings';

export type AlarmState = Level | 'paused' | 'fault';

/** The message that an alarm sends. */
export interface AlarmReport {
  state: AlarmState;
  /** Whether the alarm is on. */
  payload: boolean;
  reason: string;
  acknowledged: boolean;
  topic?: string;
  value?: number;
  unit?: string;
  /** The readings come from a simulated probe. */
  simulated?: true;
}

export interface AlarmListener {
  /** After anything that happened, and before any report of it. */
  updated(): void;
  /** At each change of state, and each repeat. */
  report(report: AlarmReport): void;
}

/** Turns readings, and the lack of them, into the states of one alarm. It is off only while its level is `ok`. */
export class Alarm {
  /** Missing until there is something to say. */
  state?: AlarmState;
  reason = 'waiting for a good value';
  /** When `ok`, `low`, `high` or `fault` began, in ms since 1970. A pause does not change it. */
  since: number;
  lastOccurrence?: Occurrence;
  readonly monitor: ValueMonitor;
  private level: SavedAlarm['level'];
  private levelTopic?: string;
  private isFaulty: boolean;
  private value?: number;
  private readonly delays: Record<Limit, DelayCounter>;
  /** From when a value clears the alarm, if all stay back inside. */
  private clearsAt?: number;
  private reported?: { state: AlarmState; at: number };
  private readonly timer = new Timer(() => this.update());

  constructor(
    private readonly settings: AlarmSettings,
    saved: SavedAlarm,
    private readonly listener: AlarmListener,
  ) {
    this.monitor = new ValueMonitor(settings, saved);
    this.level = saved.level;
    this.levelTopic = saved.levelTopic;
    this.isFaulty = saved.isFaulty ?? false;
    this.since = saved.since ?? Date.now();
    this.lastOccurrence = saved.lastOccurrence;
    const counter = (limit: Limit): DelayCounter => new DelayCounter(1000 * settings.delay, saved.delays?.[limit]);
    this.delays = { low: counter('low'), high: counter('high') };
    // An alarm that was on says so again at once. That all is well takes a new value.
    this.state = this.activeState;
    if (this.level === 'lost') this.reason = 'its stored state could not be read, and no good value has come since';
    else if (this.state) this.reason = 'the alarm was on before it was started again, and no good value has come since';
  }

  get isAcknowledged(): boolean {
    return !this.lastOccurrence || this.lastOccurrence.acknowledgement !== undefined;
  }

  /** Missing as long as the state is. */
  get report(): AlarmReport | undefined {
    const { state, value, reason } = this;
    const { topic, unit } = this.monitor;
    return (
      state && {
        state,
        payload: this.isFaulty || this.level !== 'ok',
        reason,
        acknowledged: this.isAcknowledged,
        ...(topic !== undefined && { topic }),
        ...(value !== undefined && { value }),
        ...(value !== undefined && unit !== undefined && { unit }),
        ...(this.monitor.isSimulated && { simulated: true }),
      }
    );
  }

  save(): SavedAlarm {
    const { level, levelTopic, isFaulty, since, lastOccurrence } = this;
    const delays = { low: this.delays.low.count, high: this.delays.high.count };
    return { level, levelTopic, isFaulty, since, lastOccurrence, delays, ...this.monitor.save() };
  }

  begin(): void {
    this.update();
  }

  /** Returns what the reading meant, or undefined if it has another topic. */
  receive(reading: ReceivedReading): Observation | undefined {
    const observation = this.monitor.receive(reading);
    if (!observation) return undefined;
    if (observation.kind === 'value') this.compare(observation.value);
    else if (observation.kind === 'pause') this.pause(observation.why);
    else if (observation.kind === 'fault') this.fail(observation.why);
    else if (observation.kind === 'unusable') this.stopClearing(observation.why);
    this.update();
    return observation;
  }

  /** Takes what came in place of a reading as the reason for a fault, should one follow. */
  note(why: string): void {
    this.monitor.note(why);
    this.update();
  }

  acknowledge(by: Omit<Acknowledgement, 'time'>): void {
    if (!this.lastOccurrence || this.isAcknowledged) return;
    this.lastOccurrence = { ...this.lastOccurrence, acknowledgement: { time: Date.now(), ...by } };
    this.listener.updated();
  }

  /** For when the stored state turns out to be doubtful. A value that has come since still counts. */
  forgetStoredOk(): void {
    if (this.level !== 'ok' || this.value !== undefined) return;
    this.level = this.reported = undefined;
    this.update();
  }

  close(): void {
    this.timer.clear();
  }

  private get activeState(): Occurrence['state'] | undefined {
    return this.isFaulty ? 'fault' : LIMITS.find((limit) => limit === this.level);
  }

  private get repeatAt(): number {
    return this.reported && this.settings.repeat > 0 ? this.reported.at + 1000 * this.settings.repeat : Infinity;
  }

  private compare(value: number): void {
    const { delay, clearDelay } = this.settings;
    const level = levelOf(value, this.level, this.settings);
    const earlier = LIMITS.find((limit) => limit === this.level);
    const description = this.describe(level, value);
    this.value = value;
    for (const limit of LIMITS) this.delays[limit].run(limit === level ? 1 : -1);

    if (level === 'ok' && earlier) {
      this.clearsAt ??= now() + 1000 * clearDelay;
      // It takes a value to clear, not a timer: one bubble followed by silence is no evidence.
      if (now() >= this.clearsAt) this.enter('ok', value);
      else this.reason = `${description}, back inside for less than ${clearDelay} s`;
      return;
    }
    this.clearsAt = undefined;
    // From one limit to the other there is no state to wait in: ok would be false, and the old one the opposite.
    const isImmediate = level === earlier || (earlier && !this.isFaulty) || this.level === 'lost';
    if (level === 'ok' || isImmediate) this.enter(level, value);
    else this.reason = `${description}, for less than ${delay} s`;
  }

  private enter(level: Level, value: number): void {
    if (level !== 'ok') this.delays[level].set('full');
    this.state = this.level = level;
    this.levelTopic = this.monitor.topic;
    this.reason = this.describe(level, value);
    this.isFaulty = false;
    this.clearsAt = undefined;
  }

  private describe(level: Level, value: number): string {
    return describeLevel(level, value, this.monitor.unit, this.settings);
  }

  /** Only good values work towards switching off. */
  private stopClearing(why: string): void {
    if (this.clearsAt !== undefined) this.reason = why;
    this.clearsAt = undefined;
    for (const limit of LIMITS) this.delays[limit].stopCountingDown();
  }

  private pause(why: string): void {
    // That another probe's water was fine says nothing about this one's.
    if (this.level === 'ok' && this.levelTopic !== this.monitor.topic) this.level = undefined;
    this.state = 'paused';
    this.reason = this.level === undefined ? `${why}, and the alarm is on until a good value comes` : why;
    this.value = this.clearsAt = undefined;
    for (const limit of LIMITS) this.delays[limit].run(0);
  }

  private fail(reason: string): void {
    this.state = 'fault';
    this.reason = reason;
    this.isFaulty = true;
    this.value = this.clearsAt = undefined;
    for (const limit of LIMITS) this.delays[limit].set('empty');
  }

  private update(): void {
    const time = now();
    const { silenceFault } = this.monitor;
    if (silenceFault) this.fail(silenceFault);
    const reached = LIMITS.find((limit) => time >= this.delays[limit].fullAt);
    if (reached && this.value !== undefined) this.enter(reached, this.value);
    this.recordOccurrence();

    const { report } = this;
    const isDue = report && (report.state !== this.reported?.state || time >= this.repeatAt);
    if (isDue) this.reported = { state: report.state, at: time };
    const { low, high } = this.delays;
    const silenceAt = silenceFault ? Infinity : this.monitor.deadline;
    this.timer.set(Math.min(silenceAt, low.fullAt, high.fullAt, this.repeatAt));
    this.listener.updated();
    if (isDue) this.listener.report(report);
  }

  /** A pause or a restart does not make an alarm a new one. */
  private recordOccurrence(): void {
    const { activeState: state, lastOccurrence: last, reason } = this;
    if (state === (last?.until === undefined ? last?.state : undefined)) return;
    this.since = Date.now();
    this.lastOccurrence = state ? { state, reason, since: this.since } : last && { ...last, until: this.since };
  }
}
