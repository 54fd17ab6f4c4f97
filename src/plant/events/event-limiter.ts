import { now } from '../../common/time';
import type { LoggedEvent } from './event';

const BURST = 30;
const ONE_MORE_EVERY = 3_600_000;
/** Beyond its allowance, a source gets one entry in this time. */
const SUMMARY_EVERY = 600_000;

interface Source<Event> {
  allowance: number;
  countedAt: number;
  storedAt: number;
  /** Its latest event, if that has not been stored. */
  delayed?: Event;
}

/** Thins out the events of a source that keeps changing, and always keeps its latest one. */
export class EventLimiter<Event extends LoggedEvent> {
  private readonly sources = new Map<string, Source<Event>>();

  /** `isRepeated` is true for an event beyond the allowance of its source. */
  constructor(private readonly store: (event: Event, isRepeated: boolean) => void) {}

  get delayed(): Event[] {
    return [...this.sources.values()].flatMap(({ delayed }) => delayed ?? []);
  }

  add(event: Event): void {
    // What people do is never left out.
    if (event.operator !== undefined || event.kind === 'calibration') return this.store(event, false);
    const key = `${event.kind} ${event.source}`;
    const source = this.sources.get(key) ?? { allowance: BURST, countedAt: now(), storedAt: now() };
    this.sources.set(key, source);
    source.allowance = Math.min(source.allowance + (now() - source.countedAt) / ONE_MORE_EVERY, BURST);
    source.countedAt = now();
    source.delayed = source.delayed ? { ...event, skipped: (source.delayed.skipped ?? 0) + 1 } : event;
    const isAllowed = source.allowance >= 1;
    if (isAllowed) source.allowance--;
    if (isAllowed || isDue(source)) this.release(source, !isAllowed);
  }

  releaseDue(): void {
    for (const source of this.sources.values()) if (isDue(source)) this.release(source, true);
  }

  releaseAll(): void {
    for (const source of this.sources.values()) this.release(source, true);
  }

  private release(source: Source<Event>, isRepeated: boolean): void {
    if (!source.delayed) return;
    this.store(source.delayed, isRepeated);
    source.delayed = undefined;
    source.storedAt = now();
  }
}

function isDue({ storedAt }: Source<unknown>): boolean {
  return now() - storedAt >= SUMMARY_EVERY;
}
