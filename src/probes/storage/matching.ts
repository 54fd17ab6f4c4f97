import type { RosterEntry } from './formats';
import { type Identity, sameDevice, sameLine, samePlace, sameType } from './keys';
import { indexRelated } from './related';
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
  const busy = new Set(running);
  const entries = roster.entries.filter((entry) => !busy.has(entry));
  const owned = pairByName(probes, entries, roster);
  const taken = new Set(owned.values());
  const free = entries.filter((entry) => !taken.has(entry));
  const buses = new Set([...running, ...probes.map(({ identity }) => identity)].map(({ bus }) => bus));
  for (const entry of free)
    if (probes.some(({ identity }) => isReplacedByLabel(entry, identity))) entry.declined = true;
  return probes.map((probe) => whatElseItCouldBe(probe, owned.get(probe), free, buses, roster));
}

/** Sentences 1 and 2: a probe gets the entry with its name. The closest pairs go first, so a flow precedes its copy. */
function pairByName(
  probes: readonly ConfiguredProbe[],
  entries: RosterEntry[],
  roster: Roster,
): Map<ConfiguredProbe, RosterEntry | undefined> {
  const closeness = ({ entry, probe }: { entry: RosterEntry; probe: ConfiguredProbe }): number => {
    const [wasRead, { identity }] = [wasReadBy(entry, probe), probe];
    const signs = [
      wasRead,
      wasRead && roster.hasCorrection(entry),
      sameLine(entry, identity),
      entry.bus === identity.bus,
    ];
    return signs.reduce((sum, sign) => 2 * sum + Number(sign), 0);
  };
  const probesNear = indexRelated(probes, ({ identity, nodes }) => ({ ...identity, nodes }));
  const entriesNear = indexRelated(entries, (entry) => entry);
  const doubting = roster.entries.filter(({ unclaimed }) => unclaimed.length > 0);
  const pairs = entries
    .toReversed()
    .flatMap((entry) =>
      probesNear(entry)
        .filter(({ identity }) => hasNameOf(entry, identity))
        .map((probe) => ({ entry, probe })),
    )
    .sort((a, b) => closeness(b) - closeness(a));
  const owned = new Map<ConfiguredProbe, RosterEntry | undefined>();
  const taken = new Set<RosterEntry>();
  for (const { entry, probe } of pairs) {
    if (owned.has(probe) || taken.has(entry)) continue;
    const others = entriesNear({ ...probe.identity, nodes: probe.nodes }).filter(
      (each) => each !== entry && sameDevice(each, entry),
    );
    const isOnlyAnAddress = probe.identity.label === undefined;
    const isInDoubt =
      isGuess(entry, others, roster) ||
      (isOnlyAnAddress && haveChangedPlaces(entry, probe, { others, doubting, probes: probesNear(entry) }, roster));
    owned.set(probe, isInDoubt ? undefined : entry);
    if (!isInDoubt) taken.add(entry);
  }
  return owned;
}

/** It was listed from a file's name, and only a lost roster could tell whether that is still the probe's. */
function isGuess(own: RosterEntry, others: RosterEntry[], roster: Roster): boolean {
  const isUnlisted = ({ line, simulated }: RosterEntry): boolean => line === undefined && !simulated;
  if (!isUnlisted(own)) return false;
  return (roster.wasLost && own.label === undefined) || others.some((each) => isUnlisted(each) && hasNameOf(each, own));
}

/** The exception in sentence 2: nodes or buses have changed places around a correction. */
function haveChangedPlaces(
  own: RosterEntry,
  probe: ConfiguredProbe,
  { others, doubting, probes }: { others: RosterEntry[]; doubting: RosterEntry[]; probes: ConfiguredProbe[] },
  roster: Roster,
): boolean {
  const { identity } = probe;
  const former = others.filter((entry) => wasReadBy(entry, probe));
  const onNewLine = sameLine(own, identity)
    ? []
    : others.filter((each) => hasNameOf(each, identity) && sameLine(each, identity));
  if ([...former, ...onNewLine].some((entry) => roster.hasCorrection(entry))) return true;
  if (wasReadBy(own, probe)) return onNewLine.length > 0 && roster.hasCorrection(own);
  // Nodes that are back where they came from have brought no doubt with them.
  if (former.some(({ unclaimed, cameFrom }) => unclaimed.length > 0 && cameFrom !== own.id)) return true;
  const isWantedElsewhere =
    probes.some((other) => wasReadBy(own, other) && !hasNameOf(own, other.identity)) ||
    doubting.some((entry) => entry.unclaimed.includes(own.id) && !former.includes(entry));
  return isWantedElsewhere && !own.declined && roster.hasCorrection(own);
}

/** Sentences 3 and 4: it could be what its nodes read before or, without a known past, a probe that has no node. */
function whatElseItCouldBe(
  probe: ConfiguredProbe,
  own: RosterEntry | undefined,
  free: RosterEntry[],
  buses: ReadonlySet<unknown>,
  roster: Roster,
): Match {
  const { identity } = probe;
  const alike = free.filter((entry) => sameDevice(entry, identity));
  const former = alike.filter((entry) => wasReadBy(entry, probe));
  const inherited = (list: 'unclaimed' | 'leftBehind'): RosterEntry[] =>
    alike.filter(({ id }) => former.some((entry) => entry[list]?.includes(id)));
  const hasPast = own?.bus !== undefined;
  const named = hasPast ? [] : roster.entries.filter((each) => each !== own && hasNameOf(each, identity));
  const nearby = hasPast ? [] : alike.filter((entry) => isNearby(entry, identity, buses));
  const stillThere = nearby.filter((entry) => !entry.declined && (roster.wasLost || !wentLongAgo(entry, identity)));
  // Another model of one node type may be a better description of the same probe.
  const isOtherModel = (each: RosterEntry): boolean =>
    sameType(each, identity) && !sameDevice(each, identity) && (samePlace(each, identity) || wasReadBy(each, probe));
  const otherModels = own ? [] : free.filter(isOtherModel);
  const possible = new Set([...former, ...named, ...otherModels, ...inherited('unclaimed'), ...stillThere]);
  const isPossible = (entry: RosterEntry): boolean => possible.has(entry) && !labelsDiffer(entry, identity);
  const all = [...new Set([...possible, ...nearby, ...inherited('leftBehind')])];
  return {
    own,
    possible: all.filter(isPossible),
    ruledOut: all.filter((each) => !isPossible(each)),
    cameFrom: former.at(-1),
  };
}

/** On its line, or at its address on a bus that is gone. */
function isNearby(entry: RosterEntry, identity: Identity, buses: ReadonlySet<unknown>): boolean {
  const isOnLine = entry.bus === identity.bus || sameLine(entry, identity);
  if (entry.address === identity.address) return isOnLine || !buses.has(entry.bus);
  return isOnLine && !entry.declined && !labelsDiffer(entry, identity);
}

/** Release 1.0 stored no bus with a label. */
function isReplacedByLabel(entry: RosterEntry, identity: Identity): boolean {
  const isThere = entry.bus === undefined ? entry.address === identity.address : samePlace(entry, identity);
  return isThere && labelsDiffer(entry, identity) && sameDevice(entry, identity);
}

/** A folder of release 1.0 also has the files of probes that went long ago. */
function wentLongAgo(entry: RosterEntry, identity: Identity): boolean {
  const predatesRoster = entry.line === undefined && (!entry.simulated || entry.nodes.length === 0);
  return predatesRoster && entry.address !== identity.address;
}
