import type { Endpoint } from '../../line/master/endpoint';
import { isStillWorking } from '../../line/modbus/exceptions';
import { hasCode, messageOf, WqError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { now } from '../../common/time';
import { readBack } from '../calibration/flash-writes';
import type { AddressChange, Device, Driver, ProbeMemory } from '../devices/device';
import { isOccupied } from '../sensors/scan';
import type { Bus } from '../sensors/bus';
import type { Probe } from '../sensors/probe';
import type { Sensor } from '../sensors/sensor';
import type { Command } from './command';
import { readCalibrationRequest, REMARKS } from './calibration-request';

/** The steps of giving one probe another address, with or without a node. */
export class AddressMove {
  readonly address: number;
  private readonly method: AddressChange;

  /** `memory.identity` must be that of the probe before it moves. `args` has the new `address`. */
  constructor(
    private readonly bus: Bus,
    private readonly device: Device,
    private readonly driver: () => Driver,
    private readonly memory: ProbeMemory,
    private readonly args: Fields,
  ) {
    const method = device.addressChange ?? driver().addressChange;
    if (!method) {
      const advice =
        'profile' in device.settings
          ? 'Add setAddress to its profile, with the register from its manual.'
          : "Use its maker's software, or its keys if it has any.";
      throw new WqError('UNSUPPORTED', `the register for the address of this probe is not known. ${advice}`);
    }
    this.method = method;
    this.address = args.number('address', { min: 1, max: method.max, whole: true }) ?? args.missing('address');
  }

  /** It only reads. `old` is the probe's present address. */
  async requireSafe(old: Endpoint): Promise<void> {
    const { address } = this;
    const { master } = this.bus;
    if (this.bus.hasRelayAt(address))
      this.args.refuse(`address ${address} belongs to a relay node. Choose a free one.`);
    const since = now();
    await this.ask(old);
    if ((await master.listenForSurplus(old.address, since, old.signal)) === 'different') {
      const detail = `more than one device answers at address ${old.address}, and all of them would move. Leave only one connected.`;
      throw new WqError('BAD_REPLY', detail);
    }
    // Some probes ignore every request but their own.
    if ((await isOccupied(master, address, old.signal)) || (await this.isAnswered(old.at(address)))) {
      this.args.refuse(`address ${address} is taken: something answers there. Choose a free one.`);
    }
  }

  /** Resolves with whether the probe confirmed it. One that moves at once may not. */
  async write(old: Endpoint): Promise<boolean> {
    // The checks took seconds, in which a probe may have fallen asleep, or been swapped.
    if (!(await this.isAt(old))) {
      throw new WqError('TIMEOUT', `the probe no longer answers at address ${old.address}. Nothing was written.`);
    }
    try {
      await this.method.write(old, this.address);
      return true;
    } catch (error) {
      if (isStillWorking(error)) return true;
      if (hasCode(error, 'TIMEOUT', 'BAD_REPLY')) return false;
      throw error;
    }
  }

  /** Resolves once the probe has answered at its new address. */
  async verify(old: Endpoint, wasConfirmed: boolean): Promise<void> {
    const moved = old.at(this.address);
    if (await readBack(moved, () => this.isAt(moved), Boolean)) return;
    const told = `the probe was told to move to address ${this.address}, but`;
    if (!(await readBack(old, () => this.isAt(old)))) {
      const detail = `${told} it answers neither there nor at ${old.address}. Check its power, then look for it with a scan.`;
      throw new WqError('VERIFY_FAILED', detail);
    }
    const stayed = `${told} it still answers at ${old.address}.`;
    if (!wasConfirmed) throw new WqError('VERIFY_FAILED', `${stayed} It did not confirm the change. Try again.`);
    const needs = this.method.applies === 'after a power cycle' ? 'needs' : 'may need';
    const detail = `${stayed} It ${needs} a power cycle: switch it off and on, and then send the same command again.`;
    throw new WqError('VERIFY_FAILED', detail, { reason: 'needs-power-cycle' });
  }

  /** After a power cycle: whether the probe has left its old address, and answers at the new one. */
  async hasArrived(old: Endpoint): Promise<boolean> {
    return (await this.isAt(old.at(this.address))) && !(await this.isAt(old));
  }

  /** Makes the new address outlast a power cut, for a probe that has to be told so. */
  async save(old: Endpoint): Promise<void> {
    try {
      await this.method.save?.(old.at(this.address));
    } catch (error) {
      const detail = `the probe answers at address ${this.address} now, but may go back to ${old.address} at a power cut, because the change could not be saved. Switch it off and on, and look for it with a scan. ${messageOf(error)}`;
      throw hasCode(error, 'CANCELLED') ? error : new WqError('VERIFY_FAILED', detail);
    }
  }

  /** Resolves with the serial number, if the device has one. */
  private async ask(endpoint: Endpoint): Promise<string | undefined> {
    const serial = (await this.device.identify?.(endpoint, this.memory))?.serial;
    if (serial === undefined) await this.device.info(endpoint, this.memory, this.driver());
    return serial;
  }

  private isAt(endpoint: Endpoint): Promise<boolean> {
    return this.ask(endpoint).then((serial) => serial === this.memory.identity.serial, falseIfSilent);
  }

  private isAnswered(endpoint: Endpoint): Promise<boolean> {
    return this.ask(endpoint).then(() => true, falseIfSilent);
  }
}

function falseIfSilent(error: unknown): false {
  if (hasCode(error, 'TIMEOUT', 'OFFLINE')) return false;
  throw error;
}

/** The address that a probe has been given, and will take at its next power cycle. */
const pending = new WeakMap<Probe, number>();

export const setAddress: Command<Sensor> = {
  takes: ['address', ...REMARKS],
  changes: true,
  isSupported: ({ device, settings }) => (device.addressChange ?? settings.driver.addressChange) !== undefined,

  async run(sensor, args, name) {
    const { probe, device, bus, signal, settings } = sensor;
    const move = new AddressMove(bus, device, () => settings.driver, probe.memory, args);
    const request = readCalibrationRequest(sensor, args, name);
    const [address, previous, old] = [move.address, probe.address, probe.commandEndpoint(signal)];
    const change = { before: { address: previous }, after: { address } };
    const follow = (): Promise<void> => {
      pending.delete(probe);
      bus.move(probe, address);
      return move.save(old);
    };
    probe.guidedCalibration.requireIdle();

    if (pending.get(probe) === address && (await move.hasArrived(old))) {
      await probe.sampler.exclusively(signal, () => probe.calibrator.log.change(request, change, follow));
      return { address, previous };
    }
    // Before the probe is locked, for this takes seconds, and its readings can go on meanwhile.
    if (address !== previous) await move.requireSafe(old);

    return probe.sampler.exclusively(signal, () =>
      probe.calibrator.work(request, async ({ endpoint, ledger, log }) => {
        if (address === probe.address) return { address, previous };
        ledger.requireRoom(1);
        await log.change(request, change, async () => {
          ledger.countWrite();
          await move.verify(endpoint, await move.write(endpoint)).catch((error: unknown) => {
            if (error instanceof WqError && error.data.reason === 'needs-power-cycle') pending.set(probe, address);
            throw error;
          });
          await follow();
        });
        return { address, previous };
      }),
    );
  },
};
