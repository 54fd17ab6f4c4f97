import type { LoggedEvent } from '../../plant/events/event';

export { EVENT_KINDS, type EventKind, type LoggedEvent } from '../../plant/events/event';

/**
 * The answer of `GET water-quality/events`. The query may have `from` and `to` (the last 24 hours), `kind` (one, or
 * several with commas), `source`, `probe`, `text`, `limit` (1000; all for CSV), `format` and `separator`.
 */
export interface Events {
  /** Newest first. */
  events: LoggedEvent[];
  /** The limit has left out older events. */
  hasMore: boolean;
  /** Why events cannot be stored or read at present. */
  problem?: string;
}
