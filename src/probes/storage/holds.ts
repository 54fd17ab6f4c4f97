import { describeProbe } from './describe-probe';
import type { RosterEntry } from './formats';
import { type Identity, marksKeyFor, sameKey } from './keys';
import { type Match, otherDevicesAt, sameDevice, samePlace } from './matching';
import type { Member } from './member';
import { StoredFlags } from './stored-flags';

// A hold is stored for an address, so that it outlasts the exchange of a probe. When a probe turns up somewhere else,
// its hold has to be fetched. One that only may be its own is fetched too, for a hold does no more than cast doubt.

export interface HeldPlace {
  place: Identity;
  held: boolean;
  calibrating: boolean;
  /** The place is on another line, whose flow may only be disabled. */
  staysHeld?: boolean;
}

export function entriesAt(place: Identity, entries: readonly RosterEntry[]): RosterEntry[] {
  return entries.filter((entry) => sameDevice(entry, place) && samePlace(entry, place));
}

/** Where the entry was last seen, if that is not where the member is, and it is marked. */
export function heldPlaceOf(entry: RosterEntry, { identity, store }: Member): HeldPlace[] {
  const key = marksKeyFor(entry);
  const here = marksKeyFor(identity);
  if (!key || sameKey(key, here)) return [];
  // A release without a roster forgot a hold at a new import. Marks that it stored since then have the last word.
  const isOutdated = entry.line === undefined && entry.bus !== identity.bus;
  if (isOutdated && here && store.attempt(() => store.has('marks', here))) return [];
  const { held = false, calibrating = false } = store.attempt(() => store.read('marks', key)) ?? {};
  return held || calibrating ? [{ held, calibrating, place: { ...entry } }] : [];
}

/**
 * `free` are the entries that have no probe, and `deployed` all probes in use. The hold of a known serial number waits
 * for that to turn up, unless its address is read as another type or model.
 */
export function holdsToFetch(
  member: Member,
  { own, possible, cameFrom }: Match,
  free: readonly RosterEntry[],
  deployed: readonly Member[],
): HeldPlace[] {
  const found = own ? heldPlaceOf(own, member) : [];
  for (const entry of otherDevicesAt(member.identity, free)) {
    if (!memberAt(entry, deployed)) found.push(...heldPlaceOf(entry, member));
  }
  for (const entry of possible.filter((each) => each.serial === undefined && free.includes(each))) {
    const places = heldPlaceOf(entry, member);
    const staysHeld = entry !== cameFrom && entry.line !== undefined && !samePlace(entry, member.identity);
    if (entry === cameFrom || entry.address === member.identity.address)
      found.push(...places.map((place) => ({ ...place, staysHeld })));
    else if (places.some(({ held }) => held) && !memberAt(entry, deployed)) {
      member.store.warn(
        `The hold of ${describeProbe(entry)} has no node any more. Send hold if ${describeProbe(member.identity)} is that probe.`,
      );
    }
  }
  return found;
}

export function fetchHold(from: HeldPlace, { identity, flags, entry, store, orderedHold }: Member): void {
  const isNews = from.held && orderedHold === undefined && !flags.isHeld;
  flags.takeOver({ ...from, held: isNews });
  if (entry && from.held && flags.isHeld) entry.held = true;
  if (!isNews) return;
  store.warn(
    `The hold of ${describeProbe(from.place)} applies to ${describeProbe(identity)} now. Send release if it should not.`,
  );
}

export function memberAt(place: Identity, members: Iterable<Member>): Member | undefined {
  return [...members].find(({ identity }) => sameKey(marksKeyFor(identity), marksKeyFor(place)));
}

/** The place keeps its hold while a probe is read there, which may be the one that was meant. */
export function moveHold(from: HeldPlace, to: Member, members: Iterable<Member>): void {
  fetchHold(from, to);
  if (!from.staysHeld && !memberAt(from.place, members)) StoredFlags.clear(to.store, marksKeyFor(from.place));
}
