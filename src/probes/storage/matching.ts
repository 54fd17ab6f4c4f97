import type { RosterEntry } from './formats';
import { type Identity, sameDevice, sameLine, samePlace } from './keys';
import type { Roster } from './roster';

// The rule that docs/storage.md states, for the settings of a probe. A serial number has the last word later.

/** A probe as the flow describes it, with the ids of the nodes that read it. */
export interface ConfiguredProbe {
  identity: Identity;
  nodes: readonly string[];
}

export interface Match {
  /** The entry that it is. */
  own?: RosterEntry;
  /** The entries that it may be. */
  possible: RosterEntry[];
  /** The entries that it could have been, had a person not said otherwise. */
  ruledOut: RosterEntry[];
  /** The entry that its nodes read before. */
  cameFrom?: RosterEntry;
}

/** A new label means a new probe. Another case or spacing may be only a slip. */
function labelsDiffer(a: Identity, b: Identity): boolean {
  const [first, second] = [a, b].map(({ label }) => label?.normalize('NFKC').toLowerCase().replace(/\s/g, ''));
  return first !== undefined && second !== undefined && first !== second;
}

function wasReadBy(entry: RosterEntry, { nodes }: ConfiguredProbe): boolean {
  return entry.nodes.some((id) => nodes.includes(id));
}

/** A probe's name is its label or, without one, its place. */
export function hasNameOf(entry: RosterEntry, name: Identity): boolean {
  return entry.label === name.label && (name.label !== undefined || samePlace(entry, name)) && sameDevice(entry, name);
}

/** `running` are the entries of the probes that the deploy left alone. */
export function matchProbes(probes: readonly ConfiguredProbe[], running: RosterEntry[], roster: Roster): Match[] {
  const entries = roster.entries.filter((entry) => !running.includes(entry));

  // Names pair probes with entries, the closest and then the latest first: a flow chooses before its copy.
  const pairs = entries
    .toReversed()
    .flatMap((entry) => probes.filter(({ identity }) => hasNameOf(entry, identity)).map((probe) => ({ entry, probe })))
    .sort((a, b) => closeness(b.entry, b.probe) - closeness(a.entry, a.probe));
  const chosen = new Map<ConfiguredProbe, RosterEntry | undefined>();
  const taken = new Set<RosterEntry>();
  for (const { entry, probe } of pairs) {
    if (chosen.has(probe) || taken.has(entry)) continue;
    const isSure = !isAmbiguous(entry, probe) && (probe.identity.label !== undefined || !isContested(entry, probe));
    chosen.set(probe, isSure ? entry : undefined);
    if (isSure) taken.add(entry);
  }

  const free = entries.filter((entry) => !taken.has(entry));
  const buses = new Set([...running, ...probes.map(({ identity }) => identity)].map(({ bus }) => bus));
  for (const entry of free) {
    if (probes.some(({ identity }) => replaces(identity, entry))) entry.declined = true;
  }
  return probes.map((probe) => {
    const { identity } = probe;
    const own = chosen.get(probe);
    const alike = free.filter((entry) => sameDevice(entry, identity));
    const former = alike.filter((entry) => wasReadBy(entry, probe));
    const inherited = (list: 'unclaimed' | 'leftBehind'): RosterEntry[] =>
      alike.filter(({ id }) => former.some((entry) => entry[list]?.includes(id)));
    // A probe without a known past may be one that has its name, or one that has no node any more.
    const named =
      own?.bus === undefined ? roster.entries.filter((each) => each !== own && hasNameOf(each, identity)) : [];
    const nearby = own?.bus === undefined ? alike.filter((entry) => isNearby(entry, identity)) : [];
    const possible = [...former, ...named, ...inherited('unclaimed'), ...nearby.filter((e) => !isGone(e, identity))];
    const isPossible = (entry: RosterEntry): boolean => possible.includes(entry) && !labelsDiffer(entry, identity);
    const all = [...new Set([...possible, ...nearby, ...inherited('leftBehind')])];
    return {
      own,
      possible: all.filter(isPossible),
      ruledOut: all.filter((e) => !isPossible(e)),
      cameFrom: former.at(-1),
    };
  });

  function closeness(entry: RosterEntry, probe: ConfiguredProbe): number {
    const wasRead = wasReadBy(entry, probe);
    const { identity } = probe;
    const signs = [
      wasRead,
      wasRead && roster.hasCorrection(entry),
      sameLine(entry, identity),
      entry.bus === identity.bus,
    ];
    return signs.reduce((sum, sign) => 2 * sum + Number(sign), 0);
  }

  /** Only a roster, which is lost, could tell which of several files with one name was in use. */
  function isAmbiguous(own: RosterEntry, { identity }: ConfiguredProbe): boolean {
    const isUnlisted = (e: RosterEntry): boolean => e.line === undefined && !e.simulated && hasNameOf(e, identity);
    return isUnlisted(own) && entries.filter(isUnlisted).length > 1;
  }

  /** A label is the user's word. An address is not, when nodes or buses have changed places around a correction. */
  function isContested(own: RosterEntry, probe: ConfiguredProbe): boolean {
    const { identity } = probe;
    const others = entries.filter((entry) => entry !== own && sameDevice(entry, identity));
    const former = others.filter((entry) => wasReadBy(entry, probe));
    const onThisLine = others.filter(
      (e) => hasNameOf(e, identity) && sameLine(e, identity) && !sameLine(own, identity),
    );
    if ([...former, ...onThisLine].some((entry) => roster.hasCorrection(entry))) return true;
    if (wasReadBy(own, probe)) return onThisLine.length > 0 && roster.hasCorrection(own);
    // Nodes that are back where they came from have brought no doubt with them.
    if (former.some(({ unclaimed, cameFrom }) => unclaimed.length > 0 && cameFrom !== own.id)) return true;
    const isWantedElsewhere =
      probes.some((other) => wasReadBy(own, other) && !hasNameOf(own, other.identity)) ||
      roster.entries.some((entry) => entry.unclaimed.includes(own.id) && !former.includes(entry));
    return isWantedElsewhere && !own.declined && roster.hasCorrection(own);
  }

  /** On its line, or at its address on a bus that is gone. */
  function isNearby(entry: RosterEntry, identity: Identity): boolean {
    const isOnLine = entry.bus === identity.bus || sameLine(entry, identity);
    if (entry.address === identity.address) return isOnLine || !buses.has(entry.bus);
    return isOnLine && !entry.declined && !labelsDiffer(entry, identity);
  }
}

/** Release 1.0 stored no bus with a label. */
function replaces(identity: Identity, entry: RosterEntry): boolean {
  const isThere = entry.bus === undefined ? entry.address === identity.address : samePlace(entry, identity);
  return isThere && labelsDiffer(entry, identity) && sameDevice(entry, identity);
}

/** It was replaced, or it is from a folder of release 1.0, which also has the files of probes that went long ago. */
function isGone(entry: RosterEntry, identity: Identity): boolean {
  const predatesRoster = entry.line === undefined && (!entry.simulated || entry.nodes.length === 0);
  return entry.declined === true || (predatesRoster && entry.address !== identity.address);
}
