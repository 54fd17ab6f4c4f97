import type { Sensor } from '../../probes/sensors/sensor';
import { now } from '../../common/time';
import type { DeployedSensor } from '../deployed-sensors';
import { failureOf } from './answers';
import type { Due, ProbeSummary } from './protocol';
import { freshFor, type Trends } from './trends';

export function nameOf({ name, sensor, nodeType }: DeployedSensor): string {
  return name || (sensor?.settings.topic ?? nodeType);
}

export function summaryOf(deployed: DeployedSensor, trends: Trends): ProbeSummary {
  const { id, sensor, reading, error } = deployed;
  const lastAt = trends.of(deployed)?.lastAt;
  const age = lastAt === undefined ? undefined : Math.round(now() - lastAt);
  // A stopped node has no error, nor has one whose line has just come back. Yet its reading may be hours old.
  const isOld = sensor !== undefined && sensor.settings.interval > 0 && (age ?? 0) > freshFor(sensor);
  return {
    id,
    name: nameOf(deployed),
    label: sensor?.device.label ?? deployed.nodeType,
    ...(error ? failureOf(error) : !isOld && { reading }),
    age,
    running: sensor && stateOf(sensor, reading !== undefined),
  };
}

function stateOf(sensor: Sensor, wasRead: boolean): ProbeSummary['running'] {
  const { bus, probe, settings } = sensor;
  const { hold } = probe.stored;
  return {
    line: bus.settings.name || bus.transport.label,
    address: probe.address,
    isSimulated: bus.isSimulated,
    headline: settings.driver.headline,
    isOnRequest: settings.interval === 0,
    freshFor: freshFor(sensor),
    isHeld: hold !== undefined,
    hold: hold && { ...hold, age: Date.now() - hold.since },
    isStopped: probe.sampler.isPaused,
    isCalibrating: probe.guidedCalibration.snapshot() !== undefined,
    due: dueOf(sensor, wasRead),
  };
}

function dueOf(
  { probe, device, settings: { calibrationInterval, driver } }: Sensor,
  wasRead: boolean,
): Due | undefined {
  // Its records are under its serial number, and until that is known it would seem never to have been calibrated.
  const isUnknown = device.identify !== undefined && probe.serial === undefined && !wasRead;
  if (calibrationInterval === undefined || isUnknown) return undefined;
  // A long history is searched in the background.
  if (!probe.calibrator.log.calibratedAt(driver.calibration.quantity).isKnown) return undefined;
  const { calibratedAt, calibrationDue } = probe.calibrator.dueStatus(driver.calibration, calibrationInterval);
  return { isDue: calibrationDue, calibratedAt, dueAt: calibratedAt && calibratedAt + calibrationInterval };
}
