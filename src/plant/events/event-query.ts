import type { EventKind } from './event';
import type { StoredEvent } from './event-files';

export interface EventQuery {
  /** Milliseconds since 1970. Both ends are included. */
  from: number;
  to: number;
  /** All, unless given. */
  kinds?: readonly EventKind[];
  source?: string;
  probe?: string;
  /** Part of the name, the text or the operator, in any letter case. */
  text?: string;
  limit: number;
}

/** Collects the newest events that match a query. */
export class EventSelection {
  /** Newest first, and one more than the limit if there are more. */
  events: StoredEvent[] = [];

  constructor(private readonly query: EventQuery) {}

  add(events: readonly StoredEvent[]): void {
    const matching = events.filter((event) => matches(event, this.query)).sort(newestFirst);
    if (matching.length === 0) return;
    // A folder that was copied has the same events as the original.
    this.events = this.events
      .concat(matching)
      .sort(newestFirst)
      .filter((event, index, all) => index === 0 || newestFirst(event, all[index - 1]) !== 0)
      .slice(0, this.query.limit + 1);
  }
}

function matches(event: StoredEvent, { from, to, kinds, source, probe, text }: EventQuery): boolean {
  const time = Date.parse(event.time);
  if (time < from || time > to || kinds?.includes(event.kind) === false) return false;
  if (source !== undefined && event.source !== source) return false;
  if (probe !== undefined && event.probe !== probe && event.source !== probe) return false;
  return (
    text === undefined ||
    `${event.name}\n${event.text}\n${event.operator ?? ''}`.toLowerCase().includes(text.toLowerCase())
  );
}

function newestFirst(a: StoredEvent, b: StoredEvent): number {
  if (a.time !== b.time) return a.time < b.time ? 1 : -1;
  return b.order - a.order || a.source.localeCompare(b.source);
}
