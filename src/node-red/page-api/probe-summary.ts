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
  return {
    line: bus.settings.name || bus.transport.label,
    address: probe.address,
    isSimulated: bus.isSimulated,
    headline: settings.driver.headline,
    isOnRequest: settings.interval === 0,
    freshFor: freshFor(sensor),
    isHeld: isHeld(sensor),
    isStopped: probe.sampler.isPaused,
    isCalibrating: probe.guidedCalibration.snapshot() !== undefined,
    due: dueOf(sensor, wasRead),
  };
}

export function isHeld({ probe }: Sensor): boolean {
  return probe.stored.flagsSince(now()).includes('held');
}

function dueOf(
  { probe, device, settings: { calibrationInterval, driver } }: Sensor,
  wasRead: boolean,
): Due | undefined {
  // Its records are under its serial number, and until that is known it would seem never to have been calibrated.
  const isUnknown = device.identify !== undefined && probe.serial === undefined && !wasRead;
  if (calibrationInterval === undefined || isUnknown) return undefined;
  const { calibratedAt, calibrationDue } = probe.calibrator.dueStatus(driver.calibration, calibrationInterval);
  return { isDue: calibrationDue, calibratedAt, dueAt: calibratedAt && calibratedAt + calibrationInterval };
}
