import type { Document } from '../../common/files';
import type { CalibratedProbe } from './request';

type Listener = (probe: CalibratedProbe, record: Document) => void;

const listeners = new Set<Listener>();

/** For each finished record, and in the same form for each hold and release. The listener must not throw. */
export function onAnnouncement(listener: Listener): void {
  listeners.add(listener);
}

export function announce(probe: CalibratedProbe, record: Document): void {
  for (const listener of listeners) listener(probe, record);
}
