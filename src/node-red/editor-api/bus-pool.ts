import type { NodeAPI } from 'node-red';
import type { BusSettings } from '../../line/master/settings';
import { Bus, type BusLog, type BusUser } from '../../probes/sensors/bus';
import { quote, WqError } from '../../common/errors';
import { deployedBuses } from '../bus-node';
import { storeFor } from '../store-location';

export interface BusLease {
  bus: Bus;
  isDeployed: boolean;
  /** Ends the lease before its signal does. Resolves once a line that nobody else uses is closed. */
  end(): Promise<void>;
}

function lineSettings({ transport, format, timeout, retries, gap, echo }: BusSettings): Record<string, unknown> {
  return { transport, ...format, timeout, retries, echo, gap: Number(gap.toFixed(2)) };
}

function differences(running: Bus, requested: Bus): string[] {
  const [has, wanted] = [lineSettings(running.settings), lineSettings(requested.settings)];
  const names = Object.keys(has).filter((name) => has[name] !== wanted[name]);
  // The least gap follows from the line's speed, so it would only repeat that difference.
  const causes = names.length > 1 ? names.filter((name) => name !== 'gap') : names;
  return causes.map((name) => `${name} ${String(has[name])} (the form has ${String(wanted[name])})`);
}

/** Gives the editor a bus: the deployed one that has the line open, or else one that lasts as long as its requests. */
export class BusPool {
  private readonly temporary = new Set<Bus>();

  constructor(
    private readonly RED: NodeAPI,
    private readonly log: BusLog,
  ) {}

  /** The lease ends with `signal`. A deployed simulator is shared only if `canShareSimulator` agrees. */
  acquire(
    id: string,
    settings: BusSettings,
    signal: AbortSignal,
    canShareSimulator: (bus: Bus) => boolean = () => true,
  ): BusLease {
    signal.throwIfAborted();
    const requested = new Bus(
      id,
      settings,
      storeFor(this.RED, settings, (text) => this.log.warn(text)),
      this.log,
    );
    const deployed = requested.isSimulated
      ? this.deployedSimulator(requested, canShareSimulator)
      : this.busOnSameLine(requested, deployedBuses());
    const bus = deployed ?? this.busOnSameLine(requested, [...this.temporary]) ?? requested;
    if (!deployed) this.temporary.add(bus);

    const user: BusUser = { busChanged: () => undefined };
    bus.join(user);
    let ending: Promise<void> | undefined;
    const end = (): Promise<void> => (ending ??= this.release(bus, user));
    signal.addEventListener('abort', () => void end(), { once: true });
    return { bus, isDeployed: deployed !== undefined, end };
  }

  private release(bus: Bus, user: BusUser): Promise<void> {
    // By then a test read's sensor, which ends on the same signal, has left too.
    queueMicrotask(() => {
      if (!bus.isOpen) this.temporary.delete(bus);
    });
    return bus.leave(user).catch((error: unknown) => bus.store.warn(error));
  }

  private deployedSimulator(requested: Bus, suits: (bus: Bus) => boolean): Bus | undefined {
    return deployedBuses().find(
      (bus) => bus.id === requested.id && bus.isOpen && differences(bus, requested).length === 0 && suits(bus),
    );
  }

  private busOnSameLine(requested: Bus, buses: Bus[]): Bus | undefined {
    const line = requested.transport.lineId();
    if (line === undefined) return undefined;
    const open = buses.filter((bus) => bus.isOpen && bus.transport.lineId() === line);
    // Of two buses on one port only one is up; on a gateway both are, and the form's own is the better one.
    const working = open.filter((bus) => !bus.master.error);
    const other = working.find(({ id }) => id === requested.id) ?? working.at(0) ?? open.at(0);
    const differing = other ? differences(other, requested).join(', ') : '';
    if (!other || !differing) return other;
    const { label } = requested.transport;
    throw new WqError(
      'BUSY',
      this.temporary.has(other)
        ? `another scan or test read has ${label} open with ${differing}. Stop it, or wait for its end.`
        : `the deployed bus ${quote(other.settings.name)} has ${label} open with ${differing}. Deploy the new settings first, or put the old ones back.`,
    );
  }
}
