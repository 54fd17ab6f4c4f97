import { readBackup, restore, takeBackup } from '../../calibration/backup';
import {
  type Coefficients,
  factoryCoefficients,
  readCoefficients,
  readFloatList,
  requirePlausible,
  requireUsable,
} from '../../calibration/coefficients';
import { writeOnce } from '../../calibration/flash';
import type { Order } from '../../calibration/subject';
import type { BeforeAndAfter, Workbench } from '../../calibration/workbench';
import { hasCode, WqError } from '../../support/errors';
import type { Sensor } from '../sensor';
import type { Commands } from './command';
import { readOrder } from './order';

/** A change from outside would spoil the points of a calibration that is under way. */
function change<T>({ probe }: Sensor, order: Order, task: (bench: Workbench) => Promise<T>): Promise<T> {
  probe.guide.requireIdle();
  return probe.workshop.work(order, task);
}

function set(sensor: Sensor, order: Order, given: Partial<Coefficients>): Promise<BeforeAndAfter> {
  const { calibration } = order.profile;
  return change(sensor, order, async (bench) => {
    const before = await bench.read(calibration);
    const after = { ...before, ...given };
    if ('k' in given || 'b' in given) {
      requireUsable(after);
      if (!order.force) requirePlausible(after, calibration);
    }
    return bench.adjust(order, [{ calibration, before, after }]);
  });
}

export const DIRECT: Commands<Sensor> = {
  getCalibration: {
    run(sensor, args, name) {
      const order = readOrder(sensor, args, name);
      const { calibration } = order.profile;
      return sensor.probe.workshop.work(order, async (bench) => ({
        ...(await bench.read(calibration)),
        storedIn: calibration.flash ? 'probe' : 'host',
        ...(calibration.buffers && { status: (await calibration.buffers.readStatus(bench.link)).text }),
      }));
    },
  },

  setCalibration: {
    changes: true,
    run(sensor, args, name) {
      const order = readOrder(sensor, args, name);
      const given = readCoefficients(args, order.profile.calibration);
      if (Object.keys(given).length === 0) args.missing('k', 'Give k, b or both; for pH, coefficients will also do.');
      return set(sensor, order, given);
    },
  },

  resetCalibration: {
    changes: true,
    run(sensor, args, name) {
      const order = readOrder(sensor, args, name);
      return set(sensor, order, factoryCoefficients(order.profile.calibration));
    },
  },

  setCapCoefficients: {
    changes: true,
    isSupported: ({ device }) => device.cap !== undefined,
    run(sensor, args, name) {
      const { cap } = sensor.device;
      const order = readOrder(sensor, args, name);
      const coefficients = (cap && readFloatList(args, cap.count, 'K0 to K7')) ?? args.missing('coefficients');
      return change(sensor, order, async ({ link, dossier }) => {
        dossier.ledger.requireRoom(1);
        await dossier.change(order, { after: { coefficients } }, async () => {
          if (await writeOnce(dossier.ledger, async () => cap?.write(link, coefficients))) return;
          throw new WqError(
            'VERIFY_FAILED',
            'the write got no reply, and cap coefficients cannot be read back. Check the line, and send the command again.',
          );
        });
        return { coefficients };
      });
    },
  },

  history: {
    async run({ probe, settings, signal }, args) {
      const limit = args.number('limit', { min: 1, whole: true }) ?? 100;
      try {
        await probe.confirmIdentity(probe.commandLink(signal), settings.probeId);
      } catch (error) {
        // The records of the probe that was last here are still worth having when it has died.
        if (probe.serial === undefined || !hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'BUS_DOWN')) throw error;
      }
      return { records: probe.workshop.dossier.records.newest(limit) };
    },
  },

  backup: {
    run(sensor, args, name) {
      const order = readOrder(sensor, args, name);
      return sensor.probe.workshop.work(order, (bench) => takeBackup(bench, order, sensor.probe.describe()));
    },
  },

  restore: {
    changes: true,
    run(sensor, args, name) {
      const order = readOrder(sensor, args, name);
      const backup = readBackup(args, order, sensor.device.type);
      return change(sensor, order, (bench) => restore(bench, order, sensor.probe.describe(), backup));
    },
  },
};
