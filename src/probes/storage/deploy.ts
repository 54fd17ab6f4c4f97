import type { RosterEntry } from './formats';
import { holdIn, holdSources, inheritHold } from './holds';
import { describeProbe, type Identity, marksKeyFor, sameKey, samePlace, sameType } from './keys';
import { type ConfiguredProbe, hasNameOf, type Match, matchProbes } from './matching';
import type { ProbeInUse, ProbesInUse } from './probes-in-use';
import { indexRelated } from './related';
import type { Roster } from './roster';
import { followSerial } from './serial-numbers';

// Writes into the roster what the rule says of a deploy.

/** A probe that has the settings and the nodes of an entry goes on as if it had never stopped. Most do. */
function resumeUnchanged(probes: ProbesInUse, roster: Roster): void {
  const describe = ({ device, simulated, bus, line, address, label }: Identity, nodes: string[]): string =>
    JSON.stringify([device, simulated, bus, line, address, label, nodes.toSorted()]);
  const entries = new Map(roster.entries.map((entry) => [describe(entry, entry.nodes), entry]));
  for (const probe of probes.deployed.filter(({ entry }) => !entry)) {
    const { identity, nodes } = probe;
    const entry = entries.get(describe(identity, [...nodes.keys()]));
    // A hold may have to be assumed, and a serial number that it has told may contradict the entry.
    if (entry && !probe.told && !holdIn(identity, roster.store)) probe.entry = entry;
  }
}

/** Matches all that wait for it together, since one edit may have moved several. */
export function matchWaiting(probes: ProbesInUse, roster: Roster): void {
  const { store } = roster;
  resumeUnchanged(probes, roster);
  const waiting = new Set(probes.deployed.filter(({ entry }) => !entry));
  const groups: ProbeInUse[][] = [];
  for (const { identity } of waiting) {
    groups.push(probes.at(identity));
    for (const probe of groups[groups.length - 1]) {
      probe.entry = undefined;
      waiting.delete(probe);
    }
  }
  const configured = groups.map((group) => describeGroup(group, roster));
  const running = probes.deployed.flatMap(({ entry }) => entry ?? []);
  const matches = matchProbes(configured, running, roster);
  const inUse = new Set([...running, ...matches.map(({ own }) => own)]);
  // Every hold is looked up before any entry is moved.
  const entriesNear = indexRelated(roster.entries, (entry) => entry);
  const holds = configured.map(({ identity, nodes }, index) => {
    const entries = entriesNear({ ...identity, nodes });
    const sources = holdSources(configured[index], matches[index], inUse, { store, entries });
    const elsewhere = sources.map(marksKeyFor).filter((key) => !sameKey(key, marksKeyFor(identity)));
    if (elsewhere.some((key) => key && store.attempt(() => store.read('marks', key))?.calibrating)) {
      for (const { flags } of groups[index]) flags.continueCalibrating();
    }
    return inheritHold(identity, sources, store);
  });
  configured.forEach(({ identity }, index) => {
    const entry = applyMatch(identity, matches[index], probes, roster);
    if (!holds[index] || holds[index] === entry.hold) return;
    entry.hold = holds[index];
    for (const probe of groups[index]) probe.earlyHold = entry.hold;
  });
  for (const probe of groups.flat()) if (probe.entry) followSerial(probe, probe.entry, probes, roster);
}

/** Where the buses of a group give different labels, one that has a correction counts. */
function describeGroup(group: readonly ProbeInUse[], roster: Roster): ConfiguredProbe {
  const identities = group.map(({ identity }) => identity).sort((a, b) => String(a.bus).localeCompare(String(b.bus)));
  const isCorrected = (identity: Identity): boolean =>
    roster.entries.some((entry) => hasNameOf(entry, identity) && roster.hasCorrection(entry));
  return {
    identity: (group.length > 1 && identities.find(isCorrected)) || identities[0],
    nodes: group.flatMap((p) => [...p.nodes.keys()]),
  };
}

function applyMatch(
  identity: Identity,
  { own, possible, ruledOut, cameFrom }: Match,
  probes: ProbesInUse,
  roster: Roster,
): RosterEntry {
  const { store } = roster;
  const entry = own ?? roster.draft(identity);
  const corrected = (entries: RosterEntry[]): RosterEntry[] => entries.filter((each) => roster.hasCorrection(each));
  if (own?.line !== undefined && own.line !== identity.line && roster.hasCorrection(own)) {
    store.warn(
      `The correction of ${describeProbe(own)} applies to ${describeProbe(identity)} now. Send resetCalibration if that is another probe.`,
    );
  }
  const otherDevices = (own ? [] : roster.entries).filter(
    (e) => e.line && samePlace(e, identity) && !sameType(e, identity),
  );
  for (const other of corrected(otherDevices)) {
    store.warn(
      `The correction of ${describeProbe(other)} was made for ${other.device.at(-1)}, and is not applied to ${identity.device.at(-1)}. Calibrate it again.`,
    );
  }
  // It has its probe back, so the others stop waiting for it. A copy with the same label still has to choose.
  for (const other of own ? roster.entries : []) {
    if (other.unclaimed.length > 0 && (other.label === undefined || other.label !== entry.label))
      other.unclaimed = other.unclaimed.filter((id) => id !== entry.id);
  }
  const left = corrected(ruledOut).filter(({ id }) => !entry.leftBehind?.includes(id));
  if (left.length > 0) entry.leftBehind = [...left.map(({ id }) => id), ...(entry.leftBehind ?? [])];
  entry.unclaimed = [...new Set([...corrected(possible).map(({ id }) => id), ...entry.unclaimed])];
  if (cameFrom && roster.hasCorrection(cameFrom)) entry.cameFrom = cameFrom.id;
  for (const probe of probes.assign(identity, entry, roster)) probe.owesWarning ||= left.length > 0;
  return entry;
}
