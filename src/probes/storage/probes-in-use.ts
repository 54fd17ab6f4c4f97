import type { Hold, RosterEntry } from './formats';
import { type Identity, sameDevice, samePlace } from './keys';
import type { Roster } from './roster';
import type { Store } from './store';
import type { StoredFlags } from './stored-flags';

/** A probe that is in use. One without nodes is only being tested from the editor. */
export interface ProbeInUse {
  readonly identity: Identity;
  readonly address: number;
  readonly nodes: ReadonlyMap<string, unknown>;
  readonly store: Store;
  readonly flags: StoredFlags;
  /** Set once the probe has told its serial number, or that it has none. */
  readonly told?: { serial?: string };
  /** Every probe of its kind has a serial number, so mere records that were stored without one are another's. */
  readonly alwaysHasSerial: boolean;
  /** A hold that it got before it told who it is. */
  earlyHold?: Hold;
  /** Undefined until it has been matched, and again after any change. */
  entry?: RosterEntry;
  /** The edit that brought it left a correction behind, and the log has yet to say so. */
  owesWarning?: boolean;
}

/** The probes that store in one folder. */
export class ProbesInUse extends Set<ProbeInUse> {
  get deployed(): ProbeInUse[] {
    return [...this].filter(({ nodes }) => nodes.size > 0);
  }

  isRead(entry: RosterEntry): boolean {
    return this.deployed.some((probe) => probe.entry === entry);
  }

  /** Several buses may name one gateway and address. They reach one probe, and share its entry. */
  at(place: Identity): ProbeInUse[] {
    const found: ProbeInUse[] = [];
    for (const probe of this) if (probe.address === place.address && probe.nodes.size > 0) found.push(probe);
    return found.filter(({ identity }) => samePlace(identity, place) && sameDevice(identity, place));
  }

  /** Gives the entry to the probes at this place, and returns them. */
  assign(identity: Identity, entry: RosterEntry, roster: Roster): ProbeInUse[] {
    const group = this.at(identity);
    for (const probe of group) probe.entry = entry;
    roster.place(
      entry,
      identity,
      group.flatMap(({ nodes }) => [...nodes.keys()]),
    );
    return group;
  }
}
