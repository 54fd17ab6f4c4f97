import type { Capabilities, QuantityCapabilities } from '../calibration/capabilities';
import { calibrationsOf } from '../calibration/request';
import type { Margin } from '../../common/quantities';
import { usualStandards } from '../calibration/usual-standards';
import type { CalibrationSpec, Device } from '../devices/device';
import type { Sensor } from '../sensors/sensor';
import { rescale } from '../../common/numbers';
import { supportedCommands } from './command';
import { SENSOR_COMMANDS } from './command-queue';
import { STABLE_FOR } from './guided';
import { standardUnits } from './read-standard';

export function describeCapabilities(sensor: Sensor): Capabilities {
  return {
    commands: supportedCommands(SENSOR_COMMANDS, sensor),
    quantities: calibrationsOf(sensor.settings.driver).map((each) => describeQuantity(sensor.device, each)),
  };
}

function describeQuantity(device: Device, calibration: CalibrationSpec): QuantityCapabilities {
  const { quantity, unit, ownUnit, scale, flash, onePointSets, buffers } = calibration;
  const units = standardUnits(device, calibration);
  const inNodeUnit = ({ absolute, relative }: Margin): Margin => ({ absolute: rescale(absolute, scale), relative });
  const methods: QuantityCapabilities['methods'] = [{ name: 'linear', stableFor: STABLE_FOR.linear }];
  if (buffers) methods.unshift({ name: 'buffers', stableFor: STABLE_FOR.buffers, buffers: [...buffers.buffers] });
  return {
    quantity,
    unit,
    units,
    ownUnit,
    storedIn: flash ? 'probe' : 'host',
    onePointSets,
    methods,
    standards: usualStandards(quantity, units),
    band: inNodeUnit(calibration.band),
    tolerance: inNodeUnit(calibration.tolerance),
  };
}
