import { calibrationsOf } from '../../probes/calibration/request';
import { readStandard } from '../../probes/commands/read-standard';
import type { Sensor } from '../../probes/sensors/sensor';
import { Fields } from '../../common/fields';
import type { GuidedArguments } from './protocol';

const MOST_TOLERANCES = 3;

/** Such a band passes a reading that is still on its way, so one tap must not choose it. It is in the standard's unit. */
export function isTooWide(band: number, { device, settings }: Sensor, command: GuidedArguments): boolean {
  const calibrations = calibrationsOf(settings.driver);
  const calibration = calibrations.find(({ quantity }) => quantity === command.quantity) ?? calibrations[0];
  try {
    const standard = readStandard(new Fields(command, 'BAD_INPUT'), device, calibration, true);
    const { absolute, relative } = calibration.tolerance;
    // Oxygen in mg/L has no scale without a sample.
    const tolerance = Math.max(absolute * (standard.scaleAt({}) || 0), relative * Math.abs(standard.nominal));
    return tolerance > 0 && band > MOST_TOLERANCES * tolerance;
  } catch {
    return false;
  }
}
