import type { RosterEntry } from './formats';
import { keyFor, samePlace } from './keys';
import type { ProbeInUse, ProbesInUse } from './probes-in-use';
import type { Roster } from './roster';

// A probe is matched by its settings before it has answered. Its serial number then has the last word.

/** Returns the entry that the probe has once its serial number is taken into account. */
export function followSerial(
  probe: ProbeInUse,
  presumed: RosterEntry,
  probes: ProbesInUse,
  roster: Roster,
): RosterEntry {
  const { told, alwaysHasSerial, earlyHold } = probe;
  if (told) probe.earlyHold = undefined;
  if (!told || presumed.serial === told.serial) return presumed;
  const identity = { ...probe.identity, serial: told.serial };
  const known = roster.withSerial(identity);
  const isAnonymous = presumed.serial === undefined;
  const isEmpty = isAnonymous && !roster.hasFiles(presumed);
  const mayBeItsOwn = isAnonymous && !isEmpty && (!alwaysHasSerial || roster.hasCorrection(presumed));
  if (mayBeItsOwn && (!known || (samePlace(known, identity) && !roster.hasCorrection(known)))) {
    // What was stored before the serial number was known follows it from now on.
    if (known) roster.remove(known);
    const hold = presumed.hold ?? known?.hold;
    return Object.assign(presumed, { serial: told.serial, keys: [...presumed.keys, keyFor(identity)], hold });
  }
  const entry = known ?? roster.draft(identity);
  const { unclaimed, cameFrom, leftBehind } = presumed;
  if (isEmpty) roster.remove(presumed);
  if (isEmpty && !known) Object.assign(entry, { unclaimed, cameFrom, leftBehind });
  if ((mayBeItsOwn || told.serial === undefined) && roster.hasCorrection(presumed)) entry.unclaimed.push(presumed.id);
  entry.hold ??= isAnonymous ? presumed.hold : earlyHold;
  // Those that were taken for this probe by their place are someone else.
  for (const other of probes.deployed.filter((each) => each.entry === entry && each.told?.serial !== entry.serial)) {
    probes.assign(other.identity, roster.draft(other.identity), roster);
  }
  // Only the latest entry of a place is taken for the probe there.
  roster.remove(entry);
  probes.assign(probe.identity, entry, roster);
  return entry;
}
