export type ControlState = 'idle' | 'running' | 'waiting' | 'paused' | 'fault' | 'blocked' | 'locked' | 'manual';

export const MODES = ['auto', 'on', 'off'] as const;

export type ControlMode = (typeof MODES)[number];

/** A time in which a control's output was on, in ms since 1970. */
export interface Run {
  from: number;
  to: number;
}

/** What the output should be, and why. */
export interface Decision {
  on: boolean;
  state: ControlState;
  reason: string;
}
