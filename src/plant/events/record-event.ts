import type { NewEvent } from './event';

const listeners = new Set<(event: NewEvent) => void>();

/** Adds an event to the station's log. It never throws, and never waits for the disk. */
export function recordEvent(event: NewEvent): void {
  for (const listener of listeners) listener(event);
}

/** Returns the way to stop listening. The listener must not throw. */
export function onEvent(listener: (event: NewEvent) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
