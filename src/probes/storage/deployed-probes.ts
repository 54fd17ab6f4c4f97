import { matchWaiting } from './deploy';
import type { RosterEntry } from './formats';
import { sameDevice } from './keys';
import { hasNameOf } from './matching';
import { type ProbeInUse, ProbesInUse } from './probes-in-use';
import type { Roster } from './roster';
import { RosterWatch } from './roster-watch';
import { followSerial } from './serial-numbers';
import type { Store } from './store';

const byDirectory = new Map<string | Store, DeployedProbes>();

/** Gives each probe that stores in one folder its entry of the roster. */
export class DeployedProbes {
  readonly probes = new ProbesInUse();
  readonly watch: RosterWatch;

  private constructor(store: Store) {
    this.watch = new RosterWatch(store, () => this.probes.forEach((probe) => (probe.entry = undefined)));
  }

  static in(store: Store): DeployedProbes {
    return byDirectory.get(store.directory ?? store) ?? new DeployedProbes(store);
  }

  get roster(): Roster {
    return this.watch.roster;
  }

  join(probe: ProbeInUse): void {
    this.probes.add(probe);
    this.watch.store = probe.store;
    byDirectory.set(probe.store.directory ?? probe.store, this);
  }

  leave(probe: ProbeInUse): void {
    const { probes, watch } = this;
    if (!probes.delete(probe)) return;
    if (probe.entry && !probes.isRead(probe.entry)) watch.closeFiles(probe.entry);
    if (probes.size > 0) return;
    watch.close();
    byDirectory.delete(probe.store.directory ?? probe.store);
  }

  /** Throws while the roster is damaged and some correction of such a device is stored, for it may be any probe's. */
  requireRoster({ identity }: ProbeInUse): void {
    if (this.roster.failure === undefined) return;
    const roster = this.watch.store.isUnreadable('roster', []) ? this.roster : this.watch.reload();
    const isNeeded = roster.entries.some((entry) => sameDevice(entry, identity) && roster.hasCorrection(entry));
    if (roster.failure !== undefined && isNeeded) throw roster.failure as Error;
  }

  entryOf(probe: ProbeInUse): RosterEntry {
    const isDeployed = probe.nodes.size > 0 && this.probes.has(probe);
    if (isDeployed) this.watch.checkIfDue();
    if (!probe.entry && isDeployed) {
      matchWaiting(this.probes, this.roster);
      this.watch.update();
    }
    return (probe.entry ??= this.lookUp(probe));
  }

  identified(probe: ProbeInUse): void {
    if (probe.nodes.size === 0) probe.entry = undefined;
    const presumed = this.entryOf(probe);
    if (probe.nodes.size === 0) return;
    const entries = [presumed, followSerial(probe, presumed, this.probes, this.roster)];
    // Without a correction or a hold, a crash meanwhile loses nothing that the probe will not tell again.
    if (entries.some((entry) => entry.hold ?? this.roster.hasCorrection(entry))) this.watch.update();
    else this.watch.updateLater();
  }

  /** The probe is known to be where its identity says. */
  moved(probe: ProbeInUse): void {
    if (!probe.entry || probe.nodes.size === 0) return;
    // Those of another bus still name the old address.
    for (const other of this.probes) if (other !== probe && other.entry === probe.entry) other.entry = undefined;
    this.probes.assign(probe.identity, probe.entry, this.roster);
    this.watch.update();
  }

  /** For a test read, which must not look like an edit of the flow. */
  private lookUp({ identity: settings, told, alwaysHasSerial }: ProbeInUse): RosterEntry {
    const { roster } = this;
    const identity = { ...settings, serial: told?.serial };
    const named = roster.entries.findLast((each) => hasNameOf(each, settings) && (!told || each.serial === undefined));
    return (
      roster.withSerial(identity) ?? (alwaysHasSerial && identity.serial ? undefined : named) ?? roster.draft(identity)
    );
  }
}
