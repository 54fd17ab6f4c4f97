import type { Endpoint } from '../../line/master/endpoint';
import { readBack, writeOnce } from '../calibration/flash-writes';
import { hasCode, WqError } from '../../common/errors';
import { ADDRESS } from '../../common/fields';
import type { Probe } from '../sensors/probe';
import { isOccupied } from '../sensors/scan';
import type { Sensor } from '../sensors/sensor';
import type { Command } from './command';
import { readCalibrationRequest, REMARKS } from './calibration-request';

// The manuals allow no more, and every Yosemitech probe answers at 255.
const ASSIGNABLE = { ...ADDRESS, max: 247 };

async function answersAt(probe: Probe, endpoint: Endpoint): Promise<boolean> {
  try {
    return (await probe.device.identify?.(endpoint, probe.memory))?.serial === probe.serial;
  } catch (error) {
    if (hasCode(error, 'TIMEOUT')) return false;
    throw error;
  }
}

export const setAddress: Command<Sensor> = {
  takes: ['address', ...REMARKS],
  changes: true,
  isSupported: ({ device }) => device.writeAddress !== undefined,

  async run(sensor, args, name) {
    const { probe, device, bus, signal } = sensor;
    const address = args.number('address', ASSIGNABLE) ?? args.missing('address');
    const request = readCalibrationRequest(sensor, args, name);
    probe.guidedCalibration.requireIdle();
    // Before the probe is locked, for this takes seconds, and its readings can go on meanwhile.
    if (address !== probe.address && (await isOccupied(bus.master, address, signal))) {
      args.refuse(`address ${address} is taken: something answers there. Choose a free one.`);
    }

    return probe.sampler.exclusively(signal, () =>
      probe.calibrator.work(request, async (transaction) => {
        const { endpoint, ledger, log } = transaction;
        const previous = probe.address;
        if (address === previous) return { address, previous };
        ledger.requireRoom(1);
        await log.change(request, { before: { address: previous }, after: { address } }, async () => {
          await writeOnce(transaction, async () => device.writeAddress?.(endpoint, address));
          const moved = endpoint.at(address);
          if (await readBack(moved, () => answersAt(probe, moved))) return bus.move(probe, address);
          const found = (await readBack(endpoint, () => answersAt(probe, endpoint)))
            ? `it still answers at ${previous}. Send the command again; some probes move only after a power cycle.`
            : `it answers neither there nor at ${previous}. Check its power, then look for it with a scan.`;
          throw new WqError('VERIFY_FAILED', `the probe was told to move to address ${address}, but ${found}`);
        });
        return { address, previous };
      }),
    );
  },
};
