import { calibrationsOf } from '../../probes/calibration/request';
import { describeCapabilities } from '../../probes/commands/describe-capabilities';
import { undoableChange } from '../../probes/commands/undo';
import type { Sensor } from '../../probes/sensors/sensor';
import type { DeployedSensor } from '../sensor/deployed-sensors';
import { lastCalibrationsOf } from './last-calibration';
import { alarmsByProbe } from './plant-summary';
import { isIdentified, summaryOf } from './probe-summary';
import type { ProbeDetail, UnclaimedCorrection } from './protocol';
import { simulationOf } from './simulation';
import type { Trends } from './trends';

function unclaimedOf({ probe, settings }: Sensor): UnclaimedCorrection[] {
  return probe.stored.unclaimed(calibrationsOf(settings.driver)).map(({ from, was, calibration, correction }) => {
    const { k, b, unit } = correction;
    return { from, was, quantity: calibration.quantity, k, b, unit };
  });
}

export function detailOf(deployed: DeployedSensor, trends: Trends): Omit<ProbeDetail, 'access' | 'attempt'> {
  const { sensor } = deployed;
  const common = { ...summaryOf(deployed, trends, alarmsByProbe()(deployed)), time: Date.now() };
  if (!sensor) return { ...common, units: {}, commands: [], calibrations: [] };
  const { commands, quantities } = describeCapabilities(sensor);
  return {
    ...common,
    serial: sensor.probe.serial,
    probeId: sensor.settings.probeId,
    units: sensor.settings.driver.units,
    commands,
    calibrations: quantities,

    progress: sensor.probe.guidedCalibration.snapshot(),
    lastCalibrations: isIdentified(sensor, deployed.reading !== undefined) ? lastCalibrationsOf(sensor) : undefined,
    undoable: undoableChange(sensor),
    unclaimed: common.reading?.flags.includes('correction-unclaimed') ? unclaimedOf(sensor) : undefined,
    simulation: simulationOf(sensor),
  };
}
