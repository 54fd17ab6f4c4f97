import type { Method } from '../calibration/method';
import { type SampleSource, Settling } from '../calibration/settle';
import type { Standard } from '../calibration/standard';
import type { Driver } from '../devices/device';
import type { Sensor } from '../sensors/sensor';
import { WqError } from '../support/errors';
import type { Fields } from '../support/fields';
import { oxygenSolubility } from '../water/oxygen';
import { readCalibrationRequest, REMARKS } from './calibration-request';
import type { Commands } from './command';
import { OXYGEN_PER_PERCENT, readMargin, readStandard } from './read-standard';

/** Seconds. */
export const STABLE_FOR = { linear: 20, buffers: 60 };
const TIMEOUT = 300;
const WAIT = { min: 0, max: 1800, unit: 's' };
const IN_A_STANDARD = ['reference', 'buffer', 'unit', 'quantity', 'band', 'stableFor', 'timeout', ...REMARKS];

/** Adds to each sample what a percent of saturation is in mg/L, as the node's readings have it. */
function withOxygenPerPercent(source: SampleSource, { compensator }: Sensor): SampleSource {
  return {
    ...source,
    async sample(signal) {
      const measurement = await source.sample(signal);
      const { values, flags } = await compensator.current();
      if (flags.length > 0) {
        throw new WqError(
          'CALIBRATION_REJECTED',
          `mg/L depends on the pressure and the salinity, and they are in doubt (${flags.join(', ')}). Send setCompensation, or give the reference in %.`,
        );
      }
      const { temperature = NaN, saturation = NaN, oxygen = NaN } = measurement.values;
      // A probe's own mg/L for each percent, except near zero, where that ratio is only noise.
      const own = saturation > 1 ? oxygen / saturation : NaN;
      const solubility = oxygenSolubility(values.temperature ?? temperature, values.pressure, values.salinity);
      return measurement.add({ [OXYGEN_PER_PERCENT]: own > 0 ? own : solubility / 100 });
    },
  };
}

function readSettling(
  sensor: Sensor,
  args: Fields,
  driver: Driver,
  standard: Standard,
  method: Method['name'] | undefined,
): Settling {
  const band = readMargin(args, 'band', standard, driver.calibration);
  if (band === 0) args.refuse('band must be above 0.');
  const source = sensor.sampleSource(driver, method ? 'calibrating' : 'checking');
  return new Settling(
    standard.isOtherQuantity ? withOxygenPerPercent(source, sensor) : source,
    driver.calibration,
    standard,
    {
      stableFor: 1000 * (args.number('stableFor', WAIT) ?? STABLE_FOR[method ?? 'linear']),
      timeout: 1000 * (args.number('timeout', WAIT) ?? TIMEOUT),
      band,
    },
  );
}

export const GUIDED: Commands<Sensor> = {
  calibrate: {
    takes: [...IN_A_STANDARD, 'more', 'method', 'force'],
    changes: true,
    run(sensor, args, name) {
      const { guidedCalibration, sampler } = sensor.probe;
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
      return sampler.whileAwake(sensor.signal, () => guidedCalibration.calibrate(step, method, settling));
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
    run: async ({ probe }) => ({ cancelled: await probe.guidedCalibration.cancel('cancelCalibration was sent.') }),
  },
};
