import { now } from '../../common/time';
import type { Observation } from '../incoming/reading-filter';
import type { Lock } from './limits';
import { Regulator } from './regulator';
import type { ControlSettings } from './settings';
import type { ControlMode, ControlState, Decision } from './types';

/** What is known of the water. */
type Input = { kind: 'value'; value: number } | { kind: 'fault'; why: string } | Pause;

/** `keeps` is what `onHold: keep` goes on with. */
interface Pause {
  kind: 'pause';
  why: string;
  keeps: 'regulating' | 'on' | 'off';
}

/** What comes before the water. */
export interface Overrides {
  lock?: Lock;
  mode: ControlMode;
  /** Why limits cannot be stored. */
  storageProblem?: string;
}

/** Says what the output should be now. `decide` has the rules, in their order of precedence. */
export class ControlRules {
  input: Input;
  decision: Decision = off('fault', 'it has not started');
  /** When the output last changed. */
  switchedAt = -Infinity;
  readonly regulator: Regulator;
  private permit?: { isAllowed: boolean; end: number };
  private unit?: string;

  /** It begins in a fault, for this reason. */
  constructor(
    private readonly settings: ControlSettings,
    why: string,
  ) {
    this.regulator = new Regulator(settings);
    this.input = { kind: 'fault', why };
  }

  get isAtSetpoint(): boolean {
    return this.input.kind === 'value' && this.regulator.isAtSetpoint;
  }

  /** When the decision may change although nothing new is heard. */
  get changesAt(): number[] {
    return [this.permit?.end ?? Infinity, this.maySwitchAt, ...this.regulator.changesAt];
  }

  observe(observation: Observation, unit?: string): void {
    if (observation.kind === 'value') {
      this.input = observation;
      this.unit = unit;
      this.regulator.receive(observation.value);
    } else if (observation.kind === 'pause') {
      this.input = { kind: 'pause', why: observation.why, keeps: this.whatToKeep() };
    } else if (observation.kind === 'fault') {
      this.input = { kind: 'fault', why: observation.why };
    }
  }

  setPermit(isAllowed: boolean): void {
    this.permit = { isAllowed, end: now() + 1000 * this.settings.silentAfter };
  }

  switchTo(decision: Decision): void {
    if (decision.on !== this.decision.on) this.switchedAt = now();
    this.decision = decision;
  }

  decide({ lock, mode, storageProblem }: Overrides): Decision {
    const { settings, input, permit } = this;
    if (lock) return off('locked', `${lock.reason}. Find the cause, and then reset it`);
    if (mode === 'off') return off('manual', 'it was switched off by hand');
    if (storageProblem) {
      return off('fault', `it stays off, because its limits cannot be stored: ${storageProblem}`);
    }
    if (settings.interlock) {
      if (!permit) return off('blocked', 'the interlock has had no permit yet');
      if (!permit.isAllowed) return off('blocked', 'the interlock does not permit it to run');
      if (now() >= permit.end) return off('blocked', `the interlock has had no permit for ${settings.silentAfter} s`);
    }
    if (mode === 'on') return { on: true, state: 'manual', reason: 'it was switched on by hand' };
    if (input.kind === 'fault') return { on: settings.onFault === 'on', state: 'fault', reason: input.why };
    if (input.kind === 'value') return this.regulate();
    const action = settings.onHold === 'keep' ? input.keeps : settings.onHold;
    return { on: action === 'regulating' ? this.regulate().on : action === 'on', state: 'paused', reason: input.why };
  }

  /** When `minOn` or `minOff` allows the output to change. */
  private get maySwitchAt(): number {
    return this.switchedAt + 1000 * (this.decision.on ? this.settings.minOn : this.settings.minOff);
  }

  private whatToKeep(): Pause['keeps'] {
    const { input, settings, regulator, decision } = this;
    if (input.kind === 'pause') return input.keeps;
    if (input.kind === 'fault') return settings.onFault;
    if (settings.method === 'pulse') return 'regulating';
    return regulator.isDemanding && decision.state !== 'waiting' ? 'on' : 'off';
  }

  private regulate(): Decision {
    const { regulator, settings } = this;
    const isOn = this.decision.on;
    const maySwitch = now() >= this.maySwitchAt;
    const reason = regulator.describe(this.unit);
    if (regulator.wantsToRun(isOn || maySwitch)) return { on: true, state: 'running', reason };
    if (isOn && !maySwitch) {
      return { on: true, state: 'running', reason: `it runs for at least ${settings.minOn} s (minOn): ${reason}` };
    }
    if (!regulator.hasWork) return off('idle', reason);
    return off('waiting', maySwitch ? reason : `it stays off for at least ${settings.minOff} s (minOff): ${reason}`);
  }
}

export function off(state: ControlState, reason: string): Decision {
  return { on: false, state, reason };
}
