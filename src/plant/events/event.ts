// The browser imports this file: keep Node.js out.

export const EVENT_KINDS = [
  'alarm',
  'acknowledgement',
  'hold',
  'calibration',
  'probe',
  'line',
  'control',
  'relay',
  'restart',
] as const;

export type EventKind = (typeof EVENT_KINDS)[number];

/** Something that an operator may want to look up later. */
export interface NewEvent {
  kind: EventKind;
  /** The id of the node where it happened. */
  source: string;
  /** That node's readable name at the time. */
  name: string;
  /** A plain sentence. */
  text: string;
  /** One word for programs, such as `low`, `ok`, `released` or `done`. */
  state?: string;
  operator?: string;
  /** The id of the sensor node that it concerns. */
  probe?: string;
  quantity?: string;
}

export interface LoggedEvent extends NewEvent {
  /** ISO 8601, in UTC. */
  time: string;
  /** How many events of this kind and source came just before it, and were too many to record. */
  skipped?: number;
}
