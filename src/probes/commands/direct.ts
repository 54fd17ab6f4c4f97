import type { Coefficients } from '../devices/device';
import { readBackup, restore, takeBackup } from '../calibration/backup';
import {
  factoryCoefficients,
  readCoefficients,
  readFloatList,
  requirePlausible,
  requireUsable,
} from '../calibration/coefficients';
import { writeOnce } from '../calibration/flash-writes';
import { adopt, showUnclaimed } from '../calibration/adoption';
import { type CalibrationRequest, calibrationsOf } from '../calibration/request';
import type { BeforeAndAfter, Transaction } from '../calibration/transaction';
import { WqError } from '../../common/errors';
import type { Sensor } from '../sensors/sensor';
import type { Commands } from './command';
import { readCalibrationRequest, REMARKS } from './calibration-request';

/** A change from outside would spoil the points of a calibration that is under way. */
export function change<T>(
  { probe }: Sensor,
  request: CalibrationRequest,
  task: (transaction: Transaction) => Promise<T>,
): Promise<T> {
  probe.guidedCalibration.requireIdle();
  return probe.calibrator.work(request, task);
}

function set(sensor: Sensor, request: CalibrationRequest, given: Partial<Coefficients>): Promise<BeforeAndAfter> {
  const { calibration } = request.driver;
  return change(sensor, request, async (transaction) => {
    const before = await transaction.read(calibration);
    const after = { ...before, ...given };
    if ('k' in given || 'b' in given) {
      requireUsable(after);
      if (!request.force) requirePlausible(after, calibration);
    }
    return transaction.adjust(request, [{ calibration, before, after }]);
  });
}

export const DIRECT: Commands<Sensor> = {
  getCalibration: {
    takes: ['quantity'],
    run(sensor, args, name) {
      const request = readCalibrationRequest(sensor, args, name);
      const { calibration } = request.driver;
      return sensor.probe.calibrator.work(request, async (transaction) => {
        const unclaimed = transaction.stored.unclaimed(calibrationsOf(request.driver)).map(showUnclaimed);
        return {
          ...(await transaction.read(calibration)),
          storedIn: calibration.flash ? 'probe' : 'host',
          ...(calibration.buffers && { status: (await calibration.buffers.readStatus(transaction.endpoint)).text }),
          ...(unclaimed.length > 0 && { unclaimed }),
        };
      });
    },
  },

  setCalibration: {
    takes: ['k', 'b', 'coefficients', 'quantity', 'force', ...REMARKS],
    changes: true,
    run(sensor, args, name) {
      const request = readCalibrationRequest(sensor, args, name);
      const given = readCoefficients(args, request.driver.calibration);
      if (Object.keys(given).length === 0) args.missing('k', 'Give k, b or both; for pH, coefficients will also do.');
      return set(sensor, request, given);
    },
  },

  resetCalibration: {
    takes: ['quantity', ...REMARKS],
    changes: true,
    run(sensor, args, name) {
      const request = readCalibrationRequest(sensor, args, name);
      const own = request.driver.calibration;
      return change(sensor, request, async (transaction) => {
        // Unless a quantity is named, it declines all that is unclaimed, for all of that flags the readings.
        const unclaimed = args.raw('quantity') ? [] : transaction.stored.unclaimed(calibrationsOf(request.driver));
        const adjustments = [];
        for (const calibration of new Set([own, ...unclaimed.map((each) => each.calibration)])) {
          adjustments.push({
            calibration,
            before: await transaction.read(calibration),
            after: factoryCoefficients(calibration),
          });
        }
        return transaction.adjust(request, adjustments);
      });
    },
  },

  adoptCalibration: {
    takes: ['from', 'quantity', ...REMARKS],
    changes: true,
    isSupported: ({ settings }) => calibrationsOf(settings.driver).some(({ flash }) => !flash),
    run(sensor, args, name) {
      const request = readCalibrationRequest(sensor, args, name);
      const [from, onlyOwn] = [args.text('from'), args.raw('quantity') !== undefined];
      return change(sensor, request, (transaction) => adopt(transaction, request, from, onlyOwn));
    },
  },

  setCapCoefficients: {
    takes: ['coefficients', ...REMARKS],
    changes: true,
    isSupported: ({ device }) => device.cap !== undefined,
    run(sensor, args, name) {
      const { cap } = sensor.device;
      const request = readCalibrationRequest(sensor, args, name);
      const coefficients = (cap && readFloatList(args, cap.count, 'K0 to K7')) ?? args.missing('coefficients');
      return change(sensor, request, async (transaction) => {
        const { endpoint, ledger, log } = transaction;
        ledger.requireRoom(1);
        await log.change(request, { after: { coefficients } }, async () => {
          if (await writeOnce(transaction, async () => cap?.write(endpoint, coefficients))) return;
          throw new WqError(
            'VERIFY_FAILED',
            'the write got no reply that confirms it, and cap coefficients cannot be read back. Check the line, and send the command again.',
          );
        });
        return { coefficients };
      });
    },
  },

  backup: {
    takes: [],
    run(sensor, args, name) {
      const request = readCalibrationRequest(sensor, args, name);
      return sensor.probe.calibrator.work(request, (transaction) =>
        takeBackup(transaction, request, sensor.probe.describe()),
      );
    },
  },

  restore: {
    takes: ['backup', 'force', ...REMARKS],
    changes: true,
    run(sensor, args, name) {
      const request = readCalibrationRequest(sensor, args, name);
      const backup = readBackup(args, request, sensor.device);
      return change(sensor, request, (transaction) => restore(transaction, request, sensor.probe.describe(), backup));
    },
  },
};
