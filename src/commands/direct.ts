import type { Coefficients } from '../devices/device';
import { readBackup, restore, takeBackup } from '../calibration/backup';
import {
  factoryCoefficients,
  readCoefficients,
  readFloatList,
  requirePlausible,
  requireUsable,
} from '../calibration/coefficients';
import { writeOnce } from '../calibration/flash';
import type { CalibrationRequest } from '../calibration/request';
import type { BeforeAndAfter, Transaction } from '../calibration/transaction';
import { hasCode, WqError } from '../support/errors';
import type { Sensor } from '../sensors/sensor';
import type { Commands } from './command';
import { readCalibrationRequest, REMARKS } from './calibration-request';

/** A change from outside would spoil the points of a calibration that is under way. */
function change<T>(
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
      return sensor.probe.calibrator.work(request, async (transaction) => ({
        ...(await transaction.read(calibration)),
        storedIn: calibration.flash ? 'probe' : 'host',
        ...(calibration.buffers && { status: (await calibration.buffers.readStatus(transaction.endpoint)).text }),
      }));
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
      return set(sensor, request, factoryCoefficients(request.driver.calibration));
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
      return change(sensor, request, async ({ endpoint, files }) => {
        files.ledger.requireRoom(1);
        await files.change(request, { after: { coefficients } }, async () => {
          if (await writeOnce(files.ledger, async () => cap?.write(endpoint, coefficients))) return;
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
    takes: ['limit'],
    async run({ probe, settings, signal }, args) {
      const limit = args.number('limit', { min: 1, whole: true }) ?? 100;
      try {
        await probe.identify(probe.commandEndpoint(signal), settings.probeId);
      } catch (error) {
        // The records of the probe that was last here are still worth having when it has died.
        if (probe.serial === undefined || !hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'BUS_DOWN')) throw error;
      }
      return { records: probe.calibrator.files.records.newest(limit) };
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
      const backup = readBackup(args, request, sensor.device.type);
      return change(sensor, request, (transaction) => restore(transaction, request, sensor.probe.describe(), backup));
    },
  },
};
