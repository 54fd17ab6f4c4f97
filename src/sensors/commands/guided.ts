import type { Patience } from '../../calibration/settle';
import type { Calibratable } from '../../devices/device';
import { WqError } from '../../support/errors';
import type { Fields, NumberRule } from '../../support/fields';
import { rescale } from '../../support/numbers';
import { unitFactor, unitsOf } from '../../water/units';
import type { Sensor } from '../sensor';
import { readSeconds } from '../settings';
import type { Commands } from './command';
import { readOrder } from './order';

const LONGEST_WAIT = 1800;

/** An amount in the unit that the command names, or else the node's, turned into the probe's own. */
function readAmount(args: Fields, name: string, calibration: Calibratable, rule: NumberRule): number | undefined {
  const { quantity, unit, scale } = calibration;
  const given = args.choice('unit', unitsOf(quantity)) ?? unit;
  const amount = args.number(name, rule);
  return amount && rescale(amount, unitFactor(quantity, given, unit) / scale);
}

function readReference(args: Fields, calibration: Calibratable): number {
  return (
    readAmount(args, 'reference', calibration, calibration.references) ??
    args.missing('reference', `Give the standard's value in ${calibration.unit}.`)
  );
}

function readPatience(args: Fields, stableFor: number): Patience {
  return {
    stableFor: readSeconds(args, 'stableFor', stableFor, LONGEST_WAIT),
    timeout: readSeconds(args, 'timeout', 300, LONGEST_WAIT),
  };
}

export const GUIDED: Commands<Sensor> = {
  calibrate: {
    changes: true,
    run(sensor, args, name) {
      const { guide, sampler } = sensor.probe;
      const order = readOrder(sensor, args, name);
      const { calibration } = order.profile;
      const step = { order, reference: readReference(args, calibration), more: args.boolean('more') };
      const method =
        args.choice('method', ['linear', 'buffers']) ??
        guide.methodName ??
        (calibration.buffers ? 'buffers' : 'linear');
      if (method === 'buffers' && !calibration.buffers) {
        throw new WqError('UNSUPPORTED', `only pH has the method "buffers". ${calibration.quantity} can do: linear.`);
      }
      const patience = readPatience(args, method === 'buffers' ? 60 : 20);
      const gauge = sensor.gauge(order.profile, 'calibrating');
      return sampler.whileAwake(sensor.signal, () => guide.calibrate(step, method, { gauge, patience }));
    },
  },

  checkCalibration: {
    // It leaves the probe alone, but it flags the readings and adds a record.
    changes: true,
    run(sensor, args, name) {
      const { guide, sampler } = sensor.probe;
      const order = readOrder(sensor, args, name);
      const { calibration } = order.profile;
      const step = { order, reference: readReference(args, calibration) };
      const tolerance = readAmount(args, 'tolerance', calibration, { min: 0 });
      const standard = { gauge: sensor.gauge(order.profile, 'checking'), patience: readPatience(args, 20) };
      return sampler.whileAwake(sensor.signal, () => guide.check(step, tolerance, standard));
    },
  },

  cancelCalibration: {
    changes: true,
    run: async ({ probe }) => ({ cancelled: await probe.guide.cancel('cancelCalibration was sent.') }),
  },
};
