const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

export const SPANS = {
  '10 min': 10 * MINUTE,
  '1 hour': HOUR,
  '24 hours': DAY,
  '7 days': 7 * DAY,
  '30 days': 30 * DAY,
  '1 year': 365 * DAY,
};

export type SpanName = keyof typeof SPANS;

export const SHORTEST = MINUTE;
export const LONGEST = 400 * DAY;

/** The time that a chart shows. Without `to` it ends at the present, and moves on with it. */
export interface TimeWindow {
  span: number;
  to?: number;
}

export function spanNameOf({ span, to }: TimeWindow): SpanName | undefined {
  return to === undefined ? (Object.keys(SPANS) as SpanName[]).find((name) => SPANS[name] === span) : undefined;
}

export function boundsOf({ span, to }: TimeWindow, now: number): [from: number, to: number] {
  return [(to ?? now) - span, to ?? now];
}

/** A window that is too short or too long keeps its middle, and one that reaches the present follows it. */
export function windowBetween(from: number, to: number, now: number): TimeWindow {
  const span = Math.round(Math.min(Math.max(Math.abs(to - from), SHORTEST), LONGEST));
  const end = Math.max(Math.round((from + to + span) / 2), span);
  return end >= now - span / 100 ? { span } : { span, to: end };
}

/** A factor below 1 zooms in. */
export function zoomed(window: TimeWindow, factor: number, now: number): TimeWindow {
  const [from, to] = boundsOf(window, now);
  const [middle, half] = [(from + to) / 2, (factor * window.span) / 2];
  const next = windowBetween(middle - half, middle + half, now);
  return window.to === undefined ? { span: next.span } : next;
}

/** By a share of its length. */
export function shifted(window: TimeWindow, share: number, now: number): TimeWindow {
  const [from, to] = boundsOf(window, now);
  return windowBetween(from + share * window.span, to + share * window.span, now);
}
