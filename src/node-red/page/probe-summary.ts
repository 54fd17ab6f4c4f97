import type { Sensor } from '../../sensors/sensor';
import { now } from '../../support/time';
import type { DeployedSensor } from '../deployed-sensors';
import { failureOf } from './answers';
import type { ProbeSummary } from './protocol';
import { freshFor, type Trends } from './trends';

export function nameOf({ name, sensor, nodeType }: DeployedSensor): string {
  return name || (sensor?.settings.topic ?? nodeType);
}

export function summaryOf(deployed: DeployedSensor, trends: Trends): ProbeSummary {
  const { id, sensor, reading, error } = deployed;
  const lastAt = trends.of(deployed)?.lastAt;
  return {
    id,
    name: nameOf(deployed),
    label: sensor?.device.label ?? deployed.nodeType,
    ...(error ? failureOf(error) : { reading }),
    age: lastAt === undefined ? undefined : Math.round(now() - lastAt),
    running: sensor && stateOf(sensor),
  };
}

function stateOf(sensor: Sensor): ProbeSummary['running'] {
  const { bus, probe, settings } = sensor;
  return {
    line: bus.settings.name || bus.transport.label,
    address: probe.address,
    isSimulated: bus.isSimulated,
    headline: settings.driver.headline,
    isOnRequest: settings.interval === 0,
    freshFor: freshFor(sensor),
    isHeld: probe.stored.flagsSince(now()).includes('held'),
    isStopped: probe.sampler.isPaused,
    isCalibrating: probe.guidedCalibration.methodName !== undefined,
  };
}
