import type { SettlingTimes } from '../calibration/settle';
import type { CalibrationSpec } from '../devices/device';
import { WqError } from '../support/errors';
import type { Fields, NumberRule } from '../support/fields';
import { rescale } from '../support/numbers';
import { unitFactor, unitsOf } from '../water/units';
import type { Sensor } from '../sensors/sensor';
import type { Commands } from './command';
import { readCalibrationRequest } from './calibration-request';

function readSeconds(args: Fields, name: string, fallback: number, max: number): number {
  return 1000 * (args.number(name, { min: 0, max, unit: 's' }) ?? fallback);
}

const LONGEST_WAIT = 1800;

/** An amount in the unit that the command names, or else the node's, turned into the probe's own. */
function readAmount(args: Fields, name: string, calibration: CalibrationSpec, rule: NumberRule): number | undefined {
  const { quantity, unit, scale } = calibration;
  const given = args.choice('unit', unitsOf(quantity)) ?? unit;
  const amount = args.number(name, rule);
  return amount && rescale(amount, unitFactor(quantity, given, unit) / scale);
}

function readReference(args: Fields, calibration: CalibrationSpec): number {
  return (
    readAmount(args, 'reference', calibration, calibration.references) ??
    args.missing('reference', `Give the standard's value in ${calibration.unit}.`)
  );
}

function readSettlingTimes(args: Fields, stableFor: number): SettlingTimes {
  return {
    stableFor: readSeconds(args, 'stableFor', stableFor, LONGEST_WAIT),
    timeout: readSeconds(args, 'timeout', 300, LONGEST_WAIT),
  };
}

export const GUIDED: Commands<Sensor> = {
  calibrate: {
    changes: true,
    run(sensor, args, name) {
      const { guidedCalibration, sampler } = sensor.probe;
      const request = readCalibrationRequest(sensor, args, name);
      const { calibration } = request.driver;
      const step = { request, reference: readReference(args, calibration), more: args.boolean('more') };
      const method =
        args.choice('method', ['linear', 'buffers']) ??
        guidedCalibration.methodName ??
        (calibration.buffers ? 'buffers' : 'linear');
      if (method === 'buffers' && !calibration.buffers) {
        throw new WqError('UNSUPPORTED', `only pH has the method "buffers". ${calibration.quantity} can do: linear.`);
      }
      const times = readSettlingTimes(args, method === 'buffers' ? 60 : 20);
      const sampleSource = sensor.sampleSource(request.driver, 'calibrating');
      return sampler.whileAwake(sensor.signal, () =>
        guidedCalibration.calibrate(step, method, { sampleSource, times }),
      );
    },
  },

  checkCalibration: {
    // It leaves the probe alone, but it flags the readings and adds a record.
    changes: true,
    run(sensor, args, name) {
      const { guidedCalibration, sampler } = sensor.probe;
      const request = readCalibrationRequest(sensor, args, name);
      const { calibration } = request.driver;
      const step = { request, reference: readReference(args, calibration) };
      const tolerance = readAmount(args, 'tolerance', calibration, { min: 0 });
      const standard = {
        sampleSource: sensor.sampleSource(request.driver, 'checking'),
        times: readSettlingTimes(args, 20),
      };
      return sampler.whileAwake(sensor.signal, () => guidedCalibration.check(step, tolerance, standard));
    },
  },

  cancelCalibration: {
    changes: true,
    run: async ({ probe }) => ({ cancelled: await probe.guidedCalibration.cancel('cancelCalibration was sent.') }),
  },
};
