import type { Link } from '../../bus/link';
import { afterWrite, writeOnce } from '../../calibration/flash';
import { hasCode, WqError } from '../../support/errors';
import { ADDRESS } from '../../support/fields';
import type { Probe } from '../probe';
import { isOccupied } from '../scan';
import type { Sensor } from '../sensor';
import type { Command } from './command';
import { readOrder } from './order';

async function answersAt(probe: Probe, link: Link): Promise<boolean> {
  try {
    return (await probe.device.identify?.(link))?.serial === probe.serial;
  } catch (error) {
    if (hasCode(error, 'TIMEOUT')) return false;
    throw error;
  }
}

export const setAddress: Command<Sensor> = {
  changes: true,
  isSupported: ({ device }) => device.writeAddress !== undefined,

  async run(sensor, args, name) {
    const { probe, device, station, signal } = sensor;
    const address = args.number('address', ADDRESS) ?? args.missing('address');
    const order = readOrder(sensor, args, name);
    probe.guide.requireIdle();
    // Before the probe is locked, for this takes seconds, and its readings can go on meanwhile.
    if (address !== probe.address && (await isOccupied(station.bus, address, signal))) {
      args.refuse(`address ${address} is taken: something answers there. Choose a free one.`);
    }

    return probe.sampler.exclusively(signal, () =>
      probe.workshop.work(order, async ({ link, dossier }) => {
        const previous = probe.address;
        if (address === previous) return { address, previous };
        dossier.ledger.requireRoom(1);
        await dossier.change(order, { before: { address: previous }, after: { address } }, async () => {
          await writeOnce(dossier.ledger, async () => device.writeAddress?.(link, address));
          if (await afterWrite(() => answersAt(probe, link.at(address)))) return station.move(probe, address);
          const found = (await afterWrite(() => answersAt(probe, link)))
            ? `it still answers at ${previous}. Send the command again; some probes move only after a power cycle.`
            : `it answers neither there nor at ${previous}. Check its power, then look for it with a scan.`;
          throw new WqError('VERIFY_FAILED', `the probe was told to move to address ${address}, but ${found}`);
        });
        return { address, previous };
      }),
    );
  },
};
