import type { Hold, RosterEntry } from './formats';
import { describeProbe, type Identity, marksKeyFor, samePlace } from './keys';
import type { ConfiguredProbe, Match } from './matching';
import type { Roster } from './roster';
import type { Store } from './store';

// A hold is part of a probe's entry, and also applies at the place where that probe was last seen. Where an edit leaves
// it unclear which probe is which, the hold is copied. Only `release` removes one.

export function holdAt(place: Identity, { entries }: Roster): Hold | undefined {
  return entries.find((entry) => entry.hold && samePlace(entry, place))?.hold;
}

export function releaseAt(place: Identity, { entries, store }: Roster): void {
  for (const entry of entries.filter((each) => samePlace(each, place))) {
    const key = marksKeyFor(entry);
    if (key) store.setAsideIfUnreadable('marks', key);
    delete entry.hold;
  }
}

/** Marks that cannot be read may contain a hold. */
export function holdIn(place: Identity & { hold?: Hold }, store: Store): Hold | undefined {
  const key = marksKeyFor(place);
  if (place.hold || !key || !store.isUnreadable('marks', key)) return place.hold;
  return { since: Date.now(), note: `The file ${store.path('marks', key)} could not be read.` };
}

/** The entries whose hold may be meant for a probe. That of a serial number waits for the number to turn up. */
export function holdSources(
  { identity, nodes }: ConfiguredProbe,
  { own, possible }: Match,
  inUse: ReadonlySet<unknown>,
  { store, entries }: Pick<Roster, 'store' | 'entries'>,
): RosterEntry[] {
  const marksHere = marksKeyFor(identity);
  if (!marksHere) return [];
  // Release 1.0 forgot a hold at a new import. Marks that it stored since then have the last word.
  const isOutdated = ({ line, bus }: RosterEntry): boolean =>
    line === undefined && bus !== identity.bus && store.attempt(() => store.has('marks', marksHere)) === true;
  const readBefore = entries.filter((entry) => entry.nodes.some((id) => nodes.includes(id)));
  // An entry that has lost its nodes to another one has passed its hold on.
  const unplaced = possible.filter((e) => !inUse.has(e) && (e.address === identity.address || e.nodes.length > 0));
  const others = [...readBefore, ...unplaced, ...entries.filter((entry) => samePlace(entry, identity))];
  return [...(own ? [own] : []), ...others.filter((entry) => entry.serial === undefined && !isOutdated(entry))];
}

/** Finds the hold for a probe that has just been deployed, and says so if it comes from somewhere else. */
export function inheritHold(identity: Identity, sources: readonly RosterEntry[], store: Store): Hold | undefined {
  const places: (Identity & { hold?: Hold })[] = [...sources, identity];
  const source = places.find((place) => holdIn(place, store));
  if (source && !places.some((place) => samePlace(place, identity) && holdIn(place, store))) {
    store.warn(
      `The hold of ${describeProbe(source)} applies to ${describeProbe(identity)} now. Send release if it should not.`,
    );
  }
  return source && holdIn(source, store);
}
