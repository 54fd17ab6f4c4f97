import type { SampleSource } from '../calibration/settle';
import { CELSIUS, type Standard } from '../calibration/standard';
import type { Driver } from '../devices/device';
import type { Sensor } from '../sensors/sensor';
import { WqError } from '../../common/errors';
import { fold } from '../../common/spelling';
import { oxygenSolubility } from '../../common/water/oxygen';
import { OXYGEN_PER_PERCENT } from './read-standard';

/** The node's samples, with what the standard needs to know of each. */
export function samplesIn(standard: Standard, sensor: Sensor, driver: Driver, title: string): SampleSource {
  const source = withCelsius(sensor.sampleSource(driver, title), driver);
  return standard.isOtherQuantity ? withOxygenPerPercent(source, sensor) : source;
}

/** A custom profile may give its temperature in any unit, and buffers and records go by °C. */
function withCelsius(source: SampleSource, { units }: Driver): SampleSource {
  const unit = fold(units.temperature ?? '').replace(/^(degrees?|deg|o)/, '');
  return {
    ...source,
    async sample(signal) {
      const measurement = await source.sample(signal);
      const { temperature = NaN } = measurement.values;
      const isFahrenheit = ['f', 'fahrenheit'].includes(unit);
      const celsius = ['', 'c', 'celsius'].includes(unit) ? temperature : isFahrenheit ? (temperature - 32) / 1.8 : NaN;
      return Number.isNaN(celsius) ? measurement : measurement.add({ [CELSIUS]: celsius });
    },
  };
}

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
