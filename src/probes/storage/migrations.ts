import { isRecord } from '../../common/fields';
import type { Key, RosterEntry } from './formats';
import { type Identity, identityIn, keyFor, marksKeyFor, sameKey } from './keys';
import { Records } from './records';
import type { Store } from './store';

interface EntryList {
  readonly store: Store;
  readonly entries: RosterEntry[];
  withKey(key: Key): RosterEntry | undefined;
  draft(identity: Identity, key?: Key): RosterEntry;
}

/**
 * Lists the corrections and holds that the roster does not know: those of earlier releases, those that outlasted a
 * roster, and files that were copied in. Their keys say what is known of them. Returns the keys of the held marks.
 */
export function listUnknownFiles(roster: EntryList): Key[] {
  const { store } = roster;
  for (const { probe: key } of store.readAll(
    'corrections',
    roster.entries.flatMap(({ keys }) => keys),
  )) {
    const identity = identityIn(key);
    if (identity && !roster.withKey(key)) {
      roster.entries.unshift(roster.draft({ address: lastAddress(store, key), ...identity }, key));
    }
  }
  const held = store.readAll('marks').filter((marks) => marks.held);
  for (const { probe: key, serial, hold = { since: Date.now() } } of held) {
    const place = identityIn(key);
    const there = roster.entries.filter((entry) => sameKey(marksKeyFor(entry), key));
    if (!place || there.some((entry) => entry.hold)) continue;
    const owner = there.findLast((entry) => entry.held) ?? there.at(-1);
    const bySerial = roster.withKey(keyFor({ ...place, serial }));
    if (owner) owner.hold = hold;
    else if (bySerial && bySerial.bus === undefined) Object.assign(bySerial, place, { hold });
    else roster.entries.unshift({ ...roster.draft(bySerial ? place : { ...place, serial }), hold });
  }
  for (const entry of roster.entries) delete entry.held;
  return held.map(({ probe }) => probe);
}

function lastAddress(store: Store, key: Key): number | undefined {
  const probe = store.attempt(() => new Records(store, [key]).last()?.probe);
  return isRecord(probe) && typeof probe.address === 'number' ? probe.address : undefined;
}
