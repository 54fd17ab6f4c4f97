import type { BusSettings } from '../../bus/settings';
import { Station, type StationLog, type StationUser } from '../../sensors/station';
import { quote, WqError } from '../../support/errors';
import { deployedStations } from '../bus-node';

export interface Loan {
  station: Station;
  isDeployed: boolean;
}

function lineSettings({ transport, format, timeout, retries, gap, echo }: BusSettings): Record<string, unknown> {
  return { transport, ...format, timeout, retries, echo, gap: Number(gap.toFixed(2)) };
}

function differences(running: Station, typed: Station): string[] {
  const [has, wanted] = [lineSettings(running.settings), lineSettings(typed.settings)];
  const names = Object.keys(has).filter((name) => has[name] !== wanted[name]);
  // The least gap follows from the line's speed, so it would only repeat that difference.
  const causes = names.length > 1 ? names.filter((name) => name !== 'gap') : names;
  return causes.map((name) => `${name} ${String(has[name])} (the form has ${String(wanted[name])})`);
}

/** Lends the editor a line: the deployed bus that has it open, or else one that lives as long as its requests. */
export class Lines {
  private readonly temporary = new Set<Station>();

  constructor(
    private readonly userDir: string | undefined,
    private readonly log: StationLog,
  ) {}

  /** The loan ends with `signal`. A deployed simulator is lent only if `suitsSimulator` agrees. */
  borrow(
    id: string,
    settings: BusSettings,
    signal: AbortSignal,
    suitsSimulator: (station: Station) => boolean = () => true,
  ): Loan {
    signal.throwIfAborted();
    const typed = new Station(id, settings, this.userDir, this.log);
    const deployed = typed.isSimulated
      ? this.deployedSimulator(typed, suitsSimulator)
      : this.holderOf(typed, deployedStations());
    const station = deployed ?? this.holderOf(typed, [...this.temporary]) ?? typed;
    if (!deployed) this.temporary.add(station);

    const user: StationUser = { busChanged: () => undefined };
    station.join(user);
    signal.addEventListener('abort', () => this.giveBack(station, user), { once: true });
    return { station, isDeployed: deployed !== undefined };
  }

  private giveBack(station: Station, user: StationUser): void {
    station.leave(user).catch((error: unknown) => station.store.warn(error));
    // By then a test read's sensor, which ends on the same signal, has left too.
    queueMicrotask(() => {
      if (!station.isOpen) this.temporary.delete(station);
    });
  }

  private deployedSimulator(typed: Station, suits: (station: Station) => boolean): Station | undefined {
    return deployedStations().find(
      (station) =>
        station.id === typed.id && station.isOpen && differences(station, typed).length === 0 && suits(station),
    );
  }

  private holderOf(typed: Station, stations: Station[]): Station | undefined {
    const line = typed.transport.lineId();
    if (line === undefined) return undefined;
    const open = stations.filter((station) => station.isOpen && station.transport.lineId() === line);
    // Of two buses on one port only one is up; on a gateway both are, and the form's own is the better one.
    const working = open.filter((station) => !station.bus.error);
    const holder = working.find(({ id }) => id === typed.id) ?? working.at(0) ?? open.at(0);
    const differing = holder ? differences(holder, typed).join(', ') : '';
    if (!holder || !differing) return holder;
    const { label } = typed.transport;
    throw new WqError(
      'BUSY',
      this.temporary.has(holder)
        ? `another scan or test read has ${label} open with ${differing}. Stop it, or wait for its end.`
        : `the deployed bus ${quote(holder.settings.name)} has ${label} open with ${differing}. Deploy the new settings first, or put the old ones back.`,
    );
  }
}
