import type { Method } from '../calibration/method';
import { Settling } from '../calibration/settle';
import type { Standard } from '../calibration/standard';
import type { PointResult } from '../calibration/take-point';
import type { Driver } from '../devices/device';
import type { Sensor } from '../sensors/sensor';
import { WqError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { readCalibrationRequest, readRemarks, refuseReview, REMARKS } from './calibration-request';
import type { Commands } from './command';
import { logWarnings } from './log-warnings';
import { readMargin, readStandard } from './read-standard';
import { samplesIn } from './standard-samples';

/** Seconds. */
export const STABLE_FOR = { linear: 20, buffers: 60 };
const TIMEOUT = 300;
const WAIT = { min: 0, max: 1800, unit: 's' };
const IN_A_STANDARD = ['reference', 'buffer', 'unit', 'quantity', 'band', 'stableFor', 'timeout', ...REMARKS];

function readSettling(
  sensor: Sensor,
  args: Fields,
  driver: Driver,
  standard: Standard,
  method: Method['name'] | undefined,
): Settling {
  const band = readMargin(args, 'band', standard, driver.calibration);
  if (band === 0) args.refuse('band must be above 0.');
  const source = samplesIn(standard, sensor, driver, method ? 'calibrating' : 'checking');
  return new Settling(source, driver.calibration, standard, {
    stableFor: 1000 * (args.number('stableFor', WAIT) ?? STABLE_FOR[method ?? 'linear']),
    timeout: 1000 * (args.number('timeout', WAIT) ?? TIMEOUT),
    band,
  });
}

async function takePoint(sensor: Sensor, command: string, take: () => Promise<PointResult>): Promise<PointResult> {
  const result = await sensor.probe.sampler.whileAwake(sensor.signal, take);
  logWarnings(sensor, result.state === 'review' ? `${command} (not written yet)` : command, result.warnings);
  return result;
}

export const GUIDED: Commands<Sensor> = {
  calibrate: {
    takes: [...IN_A_STANDARD, 'more', 'method', 'force', 'review'],
    changes: true,
    run(sensor, args, name) {
      const { guidedCalibration } = sensor.probe;
      const request = readCalibrationRequest(sensor, args, name);
      const { calibration } = request.driver;
      const method =
        args.choice('method', ['linear', 'buffers']) ??
        guidedCalibration.methodName ??
        (calibration.buffers && args.raw('buffer') === undefined ? 'buffers' : 'linear');
      const standard = readStandard(args, sensor.device, calibration, method === 'buffers');
      if (method === 'buffers' && !calibration.buffers) {
        throw new WqError(
          'UNSUPPORTED',
          `only pH has the method "buffers", in a probe that works it out itself. ${calibration.quantity} can do: linear.`,
        );
      }
      const step = { request, standard, more: args.boolean('more') };
      const settling = readSettling(sensor, args, request.driver, standard, method);
      const review = args.boolean('review');
      return takePoint(sensor, name, () => guidedCalibration.calibrate(step, method, settling, review));
    },
  },

  applyCalibration: {
    takes: REMARKS,
    changes: true,
    run(sensor, args, name) {
      refuseReview(args, name);
      if (args.raw('reference') !== undefined || args.raw('buffer') !== undefined) {
        args.refuse(`${name} writes what is under review, and takes no standard. To change it, send calibrate again.`);
      }
      const remarks = readRemarks(args);
      return takePoint(sensor, name, () => sensor.probe.guidedCalibration.apply(remarks));
    },
  },

  checkCalibration: {
    takes: [...IN_A_STANDARD, 'tolerance'],
    // It leaves the probe alone, but it flags the readings and adds a record.
    changes: true,
    run(sensor, args, name) {
      const { guidedCalibration, sampler } = sensor.probe;
      const request = readCalibrationRequest(sensor, args, name);
      const { calibration } = request.driver;
      const standard = readStandard(args, sensor.device, calibration, false);
      const tolerance = readMargin(args, 'tolerance', standard, calibration);
      const settling = readSettling(sensor, args, request.driver, standard, undefined);
      return sampler.whileAwake(sensor.signal, () => guidedCalibration.check(request, tolerance, settling));
    },
  },

  cancelCalibration: {
    takes: [],
    changes: true,
    run: async ({ probe }) => ({
      cancelled: await probe.guidedCalibration.cancel('cancelCalibration was sent.', { reason: 'user' }),
    }),
  },
};
