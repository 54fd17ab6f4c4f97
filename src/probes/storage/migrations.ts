import { randomUUID } from 'node:crypto';
import { isRecord } from '../../common/fields';
import type { Key, RosterEntry } from './formats';
import { type Identity, identityIn, keyFor, marksKeyFor, sameKey } from './keys';
import { Records } from './records';
import type { Store } from './store';

export function newEntry(identity: Identity, key: Key): RosterEntry {
  return { id: randomUUID().slice(0, 8), ...identity, nodes: [], keys: [key], unclaimed: [] };
}

/**
 * Entries for the corrections and holds that the roster does not list: those stored by a release without one, and files
 * that were copied in. Their keys say what is known of them.
 */
export function entriesForUnlistedFiles(store: Store, listed: readonly RosterEntry[]): RosterEntry[] {
  const entries = [...listed];
  const isListed = (key: Key): boolean => entries.some(({ keys }) => keys.some((each) => sameKey(each, key)));

  for (const { probe: key } of store.readAll('corrections')) {
    const identity = identityIn(key);
    if (identity && !isListed(key)) entries.push(newEntry({ address: lastAddress(store, key), ...identity }, key));
  }
  for (const { probe, held, calibrating, serial } of store.readAll('marks')) {
    const place = identityIn(probe);
    if (!place || !(held || calibrating) || entries.some((entry) => sameKey(marksKeyFor(entry), probe))) continue;
    const key = keyFor({ ...place, serial });
    if (!isListed(key)) entries.push({ ...newEntry({ ...place, serial }, key), held });
  }
  return entries.slice(listed.length);
}

function lastAddress(store: Store, key: Key): number | undefined {
  const probe = store.attempt(() => new Records(store, [key]).newest(1, true).at(0)?.probe);
  return isRecord(probe) && typeof probe.address === 'number' ? probe.address : undefined;
}
