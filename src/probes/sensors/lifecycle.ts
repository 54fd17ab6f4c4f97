import { now } from '../../common/time';

/**
 * - `unknown`: it has not said who it is, or it is of the wrong kind
 * - `offline`: requests to it have failed, so it may have lost power or been swapped
 * - `identified`: it is the right kind, and has to be started
 * - `warming`: it was started, and its values are not used yet
 * - `measuring`: its values are used
 * - `stopped`: it has confirmed a stop
 */
export type LifecycleState = 'unknown' | 'offline' | 'identified' | 'warming' | 'measuring' | 'stopped';

/**
 * - `identify`, `swap`, `refuse`: it gave the same serial number as before, another one, or one of the wrong kind
 * - `lose`: an outage of the probe or its line
 * - `start`, `stop`: it was started, or confirmed a stop
 * - `warm`: a warm-up is over
 * - `restart`: it has restarted by itself, or has only now given its first answer
 * - `idle`: it may not be measuring, for it gave zeros, or a stop was sent
 */
export type LifecycleEvent = 'identify' | 'swap' | 'refuse' | 'lose' | 'start' | 'warm' | 'restart' | 'idle' | 'stop';

type Transitions = Partial<Record<LifecycleEvent, LifecycleState>>;

const RUNNING: Transitions = {
  swap: 'identified',
  refuse: 'unknown',
  lose: 'offline',
  start: 'warming',
  restart: 'warming',
  idle: 'identified',
};

/** An event that a row does not list leaves the state as it is. */
const TRANSITIONS: Readonly<Record<LifecycleState, Transitions>> = {
  unknown: { identify: 'identified', swap: 'identified', lose: 'offline' },
  offline: { identify: 'identified', swap: 'identified', refuse: 'unknown' },
  identified: { refuse: 'unknown', lose: 'offline', start: 'warming', stop: 'stopped' },
  warming: { ...RUNNING, warm: 'measuring' },
  measuring: RUNNING,
  // An outage does not start it, so its next start must still be seen to work.
  stopped: { swap: 'identified', refuse: 'unknown', start: 'warming' },
};

/** Whether a probe is identified, started and warm. */
export class Lifecycle {
  private current: LifecycleState = 'unknown';
  private latestStart = -Infinity;

  get state(): LifecycleState {
    return this.current;
  }

  /** When the latest warm-up began. Each node adds its own `warmup` to this. */
  get startedAt(): number {
    return this.latestStart;
  }

  get isRunning(): boolean {
    return this.current === 'warming' || this.current === 'measuring';
  }

  get isIdentified(): boolean {
    return this.current !== 'unknown' && this.current !== 'offline';
  }

  on(event: LifecycleEvent, at: number = now()): void {
    const next = TRANSITIONS[this.current][event];
    if (next === 'warming') this.latestStart = at;
    this.current = next ?? this.current;
  }
}
