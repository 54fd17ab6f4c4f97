import { calibrationsOf } from '../../probes/calibration/request';
import type { Sensor } from '../../probes/sensors/sensor';
import { now } from '../../common/time';
import type { DeployedSensor } from '../sensor/deployed-sensors';
import { busName, sensorName } from '../display-names';
import { failureOf } from './answers';
import type { ProbeAlarm } from './plant-protocol';
import type { Due, ProbeSummary } from './protocol';
import { freshFor, type Trends } from './trends';

export function summaryOf(deployed: DeployedSensor, trends: Trends, alarms: ProbeAlarm[] = []): ProbeSummary {
  const { id, sensor, reading, error } = deployed;
  const lastAt = trends.of(deployed)?.lastAt;
  const age = lastAt === undefined ? undefined : Math.round(now() - lastAt);
  // A stopped node has no error, nor has one whose line has just come back. Yet its reading may be hours old.
  const isOld = sensor !== undefined && sensor.settings.interval > 0 && (age ?? 0) > freshFor(sensor);
  return {
    id,
    name: deployed.name || (sensor?.settings.topic ?? deployed.nodeType),
    displayName: sensorName(deployed),
    ...(alarms.length > 0 && { alarms }),
    label: sensor?.device.label ?? deployed.nodeType,
    ...(error ? failureOf(error) : !isOld && { reading }),
    age,
    running: sensor && runningOf(sensor, reading !== undefined),
  };
}

function runningOf(sensor: Sensor, wasRead: boolean): ProbeSummary['running'] {
  const { bus, probe, settings } = sensor;
  const { hold } = probe.stored;
  return {
    group: settings.group,
    line: busName(bus),
    address: probe.address,
    isSimulated: bus.isSimulated,
    headline: settings.driver.headline,
    measured: calibrationsOf(settings.driver).map(({ quantity }) => quantity),
    isOnRequest: settings.interval === 0,
    freshFor: freshFor(sensor),
    warmup: wasRead ? undefined : settings.warmup,
    isHeld: hold !== undefined,
    hold: hold && { ...hold, age: Date.now() - hold.since },
    isStopped: probe.sampler.isPaused,
    isCalibrating: probe.guidedCalibration.snapshot() !== undefined,
    due: dueOf(sensor, wasRead),
  };
}

/** Its records are under its serial number, and until that is known it would seem never to have been calibrated. */
export function isIdentified({ probe, device }: Sensor, wasRead: boolean): boolean {
  return device.identify === undefined || probe.serial !== undefined || wasRead;
}

function dueOf(sensor: Sensor, wasRead: boolean): Due | undefined {
  const { probe, settings } = sensor;
  const { calibrationInterval, driver } = settings;
  if (calibrationInterval === undefined || !isIdentified(sensor, wasRead)) return undefined;
  // A long history is searched in the background.
  if (!probe.calibrator.log.calibratedAt(driver.calibration.quantity).isKnown) return undefined;
  const { calibratedAt, calibrationDue } = probe.calibrator.dueStatus(driver.calibration, calibrationInterval);
  return { isDue: calibrationDue, calibratedAt, dueAt: calibratedAt && calibratedAt + calibrationInterval };
}
