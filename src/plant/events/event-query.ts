import { setImmediate as nextTurn } from 'node:timers/promises';
import type { EventKind, LoggedEvent } from './event';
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

const SORT_AT_ONCE = 1000;

/** Collects the newest events that match a query. It sorts day by day, so that a full log does not block Node-RED. */
export class EventSelection {
  private readonly days = new Map<string, Map<string, StoredEvent>>();

  constructor(private readonly query: EventQuery) {}

  add(events: readonly StoredEvent[]): void {
    for (const event of events) {
      if (!matches(event, this.query)) continue;
      const date = event.time.slice(0, 10);
      const day = this.days.get(date) ?? new Map<string, StoredEvent>();
      // A folder that was copied has the same events as the original.
      this.days.set(date, day.set(`${event.time} ${event.order} ${event.source}`, event));
    }
    let count = 0;
    for (const [date, day] of this.newestDaysFirst()) {
      if (count > this.query.limit) this.days.delete(date);
      count += day.size;
    }
  }

  async result(): Promise<{ events: LoggedEvent[]; hasMore: boolean }> {
    const events: LoggedEvent[] = [];
    let pauseAt = SORT_AT_ONCE;
    for (const [, day] of this.newestDaysFirst()) {
      for (const event of [...day.values()].sort(newestFirst))
        events.push({ ...event, order: undefined } as LoggedEvent);
      day.clear();
      if (events.length < pauseAt) continue;
      pauseAt = events.length + SORT_AT_ONCE;
      await nextTurn();
    }
    return { events: events.slice(0, this.query.limit), hasMore: events.length > this.query.limit };
  }

  private newestDaysFirst(): [string, Map<string, StoredEvent>][] {
    return [...this.days].sort(([a], [b]) => (a < b ? 1 : -1));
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
  return b.order - a.order;
}
