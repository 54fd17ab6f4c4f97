import type { RosterEntry } from './formats';
import { type Identity, sameKey } from './keys';

// Which entry of the roster is a probe that a deploy has just brought? Only its settings are known at that point. A
// serial number, where the probe has one, has the last word later.

export interface Newcomer {
  readonly identity: Identity;
  readonly nodes: ReadonlyMap<string, unknown>;
}

export interface Scene {
  entries: readonly RosterEntry[];
  newcomers: readonly Newcomer[];
  /** The entries of the probes that go on running. */
  running: readonly RosterEntry[];
  hasCorrection(entry: RosterEntry): boolean;
}

export interface Match {
  /** The entry that it is. */
  own?: RosterEntry;
  /** The entries that it may be. */
  possible: RosterEntry[];
  /** Those among them that it is taken not to be. */
  unlikely: RosterEntry[];
  /** That which its nodes read before, if it is among those. */
  cameFrom?: RosterEntry;
}

export function sameDevice(a: Identity, b: Identity): boolean {
  return sameKey(a.device, b.device) && Boolean(a.simulated) === Boolean(b.simulated);
}

function sameLine(a: Identity, b: Identity): boolean {
  return a.line !== undefined && a.line === b.line;
}

function sameBusOrLine(a: Identity, b: Identity): boolean {
  return a.bus === b.bus || sameLine(a, b);
}

export function samePlace(a: Identity, b: Identity): boolean {
  return a.address === b.address && sameBusOrLine(a, b);
}

/** A new label means a new probe. Another case or spacing may be only a slip. */
export function labelsDiffer(a: Identity, b: Identity): boolean {
  const [first, second] = [a, b].map(({ label }) => label?.normalize('NFKC').toLowerCase().replace(/\s/g, ''));
  return first !== undefined && second !== undefined && first !== second;
}

/** It was listed from the files of a release without a roster, and no node has read it since. */
function predatesRoster({ line, simulated, nodes }: RosterEntry): boolean {
  return line === undefined && (!simulated || nodes.length === 0);
}

/** What was read at this place as another type or model. */
export function otherDevicesAt(place: Identity, entries: readonly RosterEntry[]): RosterEntry[] {
  return entries.filter((entry) => entry.line !== undefined && samePlace(entry, place) && !sameDevice(entry, place));
}

function wasReadBy(entry: RosterEntry, { nodes }: Newcomer): boolean {
  return entry.nodes.some((id) => nodes.has(id));
}

/** Whether the settings name this entry: by its label, or without one by its place. */
function isNamedBy(entry: RosterEntry, identity: Identity): boolean {
  return (
    sameDevice(entry, identity) &&
    entry.label === identity.label &&
    (entry.label !== undefined || samePlace(entry, identity))
  );
}

function closeness(entry: RosterEntry, newcomer: Newcomer): number {
  const { identity } = newcomer;
  const signs = [wasReadBy(entry, newcomer), sameLine(entry, identity), entry.bus === identity.bus];
  return signs.reduce((sum, sign) => 2 * sum + Number(sign), 0);
}

/** The closest first, and of equals the latest. */
export function entriesNamedBy(newcomer: Newcomer, entries: readonly RosterEntry[]): RosterEntry[] {
  return entries
    .filter((entry) => isNamedBy(entry, newcomer.identity))
    .reverse()
    .sort((a, b) => closeness(b, newcomer) - closeness(a, newcomer));
}

export function matchNewcomers(scene: Scene): Map<Newcomer, Match> {
  const named = new Map(scene.newcomers.map((newcomer) => [newcomer, entriesNamedBy(newcomer, scene.entries)]));
  const bestCloseness = (newcomer: Newcomer): number =>
    Math.max(-1, ...(named.get(newcomer)?.map((entry) => closeness(entry, newcomer)) ?? []));
  /** Where each entry that has a probe is now. */
  const taken = new Map<RosterEntry, Identity>(scene.running.map((entry) => [entry, entry]));
  const owned = new Map<Newcomer, RosterEntry>();

  // Of a flow and its copy, the original chooses first.
  for (const newcomer of scene.newcomers.toSorted((a, b) => bestCloseness(b) - bestCloseness(a))) {
    const { identity } = newcomer;
    const candidates = named.get(newcomer) ?? [];
    // Two buses on one gateway reach the same probe.
    const own = candidates.find((entry) => samePlace(taken.get(entry) ?? identity, identity));
    if (!own || isInDoubt(own, candidates, newcomer, scene)) continue;
    owned.set(newcomer, own);
    taken.set(own, identity);
  }

  return new Map(
    scene.newcomers.map((newcomer) => {
      const own = owned.get(newcomer);
      const free = scene.entries.filter((entry) => !taken.has(entry) && sameDevice(entry, newcomer.identity));
      const former = free.filter((entry) => wasReadBy(entry, newcomer));
      const inherited = free.filter(({ id }) => former.some(({ unclaimed }) => unclaimed.includes(id)));
      // An older release stored no place with a label, so its hold has an entry of its own.
      const unsure =
        own?.bus !== undefined
          ? []
          : [...(named.get(newcomer) ?? []), ...free.filter((entry) => couldBe(entry, newcomer, scene))];
      const passedOver = free.filter(({ id }) => former.some(({ leftBehind }) => leftBehind?.includes(id)));
      const possible = [...new Set([...former, ...unsure, ...inherited, ...passedOver])].filter((each) => each !== own);
      const unlikely = possible.filter(
        (entry) =>
          passedOver.includes(entry) ||
          labelsDiffer(entry, newcomer.identity) ||
          (!inherited.includes(entry) && isOfAnotherProbe(entry, newcomer, scene)),
      );
      return [newcomer, { own, possible, unlikely, cameFrom: former.at(-1) }];
    }),
  );
}

/** A label is the user's word. An address is not, when nodes or buses have changed places around it. */
function isInDoubt(own: RosterEntry, named: readonly RosterEntry[], newcomer: Newcomer, scene: Scene): boolean {
  const { identity } = newcomer;
  if (identity.label !== undefined) return false;
  const rivals = scene.entries.filter((entry) => entry !== own && sameDevice(entry, identity));
  if (wasReadBy(own, newcomer)) {
    const onThisLine = sameLine(own, identity)
      ? []
      : named.filter((entry) => entry !== own && sameLine(entry, identity));
    return onThisLine.length > 0 && [own, ...onThisLine].some((entry) => scene.hasCorrection(entry));
  }
  const former = rivals.filter((entry) => wasReadBy(entry, newcomer) && !scene.running.includes(entry));
  // Nodes that are back where they came from have brought nothing with them.
  const bringsOne = (entry: RosterEntry): boolean =>
    scene.hasCorrection(entry) || (entry.unclaimed.length > 0 && entry.cameFrom !== own.id);
  if (former.some(bringsOne)) return true;
  const isWantedElsewhere =
    scene.newcomers.some((other) => wasReadBy(own, other) && !isNamedBy(own, other.identity)) ||
    rivals.some((entry) => entry.unclaimed.includes(own.id) && !former.includes(entry));
  return isWantedElsewhere && !own.declined && scene.hasCorrection(own);
}

/** For a probe that is new to the roster: whether it could be this one, which no node reads any more. */
function couldBe(entry: RosterEntry, { identity }: Newcomer, { newcomers, running }: Scene): boolean {
  if (entry.declined) return false;
  if (sameBusOrLine(entry, identity)) return entry.address === identity.address || !labelsDiffer(entry, identity);
  const buses = [...running, ...newcomers.map((each) => each.identity)];
  return entry.address === identity.address && !buses.some(({ bus }) => bus === entry.bus);
}

/** A folder without a roster holds the corrections of probes that went long ago. They cast no doubt on the others. */
function isOfAnotherProbe(entry: RosterEntry, { identity }: Newcomer, { newcomers }: Scene): boolean {
  if (!predatesRoster(entry)) return false;
  const hasSuccessor = newcomers.some(
    ({ identity: other }) => sameDevice(entry, other) && entry.address === other.address && labelsDiffer(entry, other),
  );
  return entry.label === undefined ? entry.address !== identity.address : identity.label === undefined && hasSuccessor;
}
