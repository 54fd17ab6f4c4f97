import type { ReceivedReading } from '../incoming/received-reading';
import { Timer, now } from '../../common/time';
import { Intake } from './intake';
import { describeLevel, type Level, levelOf } from './limits';
import type { Memory } from './memory';
import type { AlarmSettings } from './settings';
import { Silence } from './silence';

export type AlarmState = Level | 'paused' | 'fault';

export interface Report {
  state: AlarmState;
  /** Whether the alarm is on. */
  payload: boolean;
  reason: string;
  topic?: string;
  value?: number;
  unit?: string;
}

export interface WatchListener {
  /** At each change of state, and each repeat. */
  report(report: Report): void;
  /** After anything that happened. There is no state until there is something to say. */
  show(state: AlarmState | undefined, reason: string): void;
}

/** A value beyond a limit, waiting out the delay. Only a good value back inside ends it: a pause just stops its clock. */
interface Excursion {
  level: Level;
  elapsed: number;
  runningSince?: number;
}

/** One alarm: turns readings, and the lack of them, into states. */
export class Watch {
  private state?: AlarmState;
  private reason = 'waiting for a good value';
  private level?: Level;
  private value?: number;
  private isFaulty: boolean;
  private excursion?: Excursion;
  private reported?: { state: AlarmState; at: number };
  private readonly intake: Intake;
  private readonly silence: Silence;
  private readonly timer = new Timer(() => this.update());

  constructor(
    private readonly settings: AlarmSettings,
    memory: Memory,
    private readonly listener: WatchListener,
  ) {
    this.intake = new Intake(settings, memory);
    this.silence = new Silence(settings, memory.pausedFor);
    this.level = memory.level;
    this.isFaulty = memory.isFaulty;
    this.excursion = memory.excursion;
    // An alarm that was on says so again at once. That all is well takes a new value.
    if (!this.isOn) return;
    this.state = this.isFaulty ? 'fault' : this.level;
    this.reason = 'the alarm was on before it was started again, and no good value has come since';
  }

  get memory(): Memory {
    const { level, isFaulty, excursion } = this;
    return {
      level,
      isFaulty,
      topic: this.intake.topic,
      unit: this.intake.unit,
      excursion: excursion && { level: excursion.level, elapsed: elapsedIn(excursion) },
      pausedFor: this.silence.pausedFor,
    };
  }

  begin(): void {
    this.update();
  }

  hear(reading: ReceivedReading): void {
    const observation = this.intake.observe(reading);
    if (!observation) return;
    if (observation.kind === 'value') this.judge(observation.value);
    else if (observation.kind === 'pause') this.pause(observation.why);
    else if (observation.kind === 'stale') this.silence.note(observation.why);
    else this.silence.heardUnusable(observation.why);
    if (observation.kind === 'fault') this.fail(observation.why);
    this.update();
  }

  /** Takes what came in place of a reading as the reason for a fault, should one follow. */
  note(why: string): void {
    this.silence.note(why);
    this.update();
  }

  forgetSource(): void {
    this.intake.forgetSource();
  }

  close(): void {
    this.timer.clear();
  }

  private get isOn(): boolean {
    return this.isFaulty || this.level === 'low' || this.level === 'high';
  }

  private get delayEnd(): number {
    const { runningSince = Infinity, elapsed = 0 } = this.excursion ?? {};
    return runningSince + 1000 * this.settings.delay - elapsed;
  }

  private judge(value: number): void {
    this.silence.heardValue();
    this.value = value;
    const level = levelOf(value, this.level, this.settings);
    // From one limit to the other there is no state to wait in: ok would be false, and the old one the opposite.
    const hasCrossedOver = this.isOn && !this.isFaulty;
    if (level === 'ok' || level === this.level || hasCrossedOver) return this.reach(level, value);
    if (this.excursion?.level !== level) this.excursion = { level, elapsed: 0 };
    this.excursion.runningSince ??= now();
    this.reason = `${describeLevel(level, value, this.intake.unit, this.settings)}, for less than ${this.settings.delay} s`;
  }

  private reach(level: Level, value: number): void {
    this.state = this.level = level;
    this.reason = describeLevel(level, value, this.intake.unit, this.settings);
    this.isFaulty = false;
    this.excursion = undefined;
  }

  private pause(why: string): void {
    this.silence.heardPause(why);
    this.state = 'paused';
    this.reason = why;
    this.value = undefined;
    this.excursion &&= { level: this.excursion.level, elapsed: elapsedIn(this.excursion) };
  }

  private fail(reason: string): void {
    this.state = 'fault';
    this.reason = reason;
    this.isFaulty = true;
    this.value = this.excursion = undefined;
  }

  private update(): void {
    const time = now();
    const isSilent = time >= this.silence.deadline;
    if (isSilent) this.fail(this.silence.reason);
    if (this.excursion && this.value !== undefined && time >= this.delayEnd) {
      this.reach(this.excursion.level, this.value);
    }
    const { state, reason } = this;
    const isDue = state !== undefined && (state !== this.reported?.state || time >= this.repeatAt);
    if (isDue) this.reported = { state, at: time };
    this.timer.set(Math.min(isSilent ? Infinity : this.silence.deadline, this.delayEnd, this.repeatAt));
    this.listener.show(state, reason);
    if (isDue) this.listener.report(this.report(state));
  }

  private get repeatAt(): number {
    return this.reported && this.settings.repeat > 0 ? this.reported.at + 1000 * this.settings.repeat : Infinity;
  }

  private report(state: AlarmState): Report {
    const { value, reason } = this;
    const { topic, unit } = this.intake;
    return {
      state,
      payload: this.isOn,
      reason,
      ...(topic !== undefined && { topic }),
      ...(value !== undefined && { value }),
      ...(value !== undefined && unit !== undefined && { unit }),
    };
  }
}

function elapsedIn({ elapsed, runningSince }: Excursion): number {
  return runningSince === undefined ? elapsed : elapsed + now() - runningSince;
}
