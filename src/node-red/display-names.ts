// What people see for a node that has no name. Topics and exported names do not use these.
import { labelOf } from '../common/quantities';
import type { Bus } from '../probes/sensors/bus';
import type { AlarmSummary } from './alarm/deployed-alarms';
import type { DeployedSensor } from './sensor/deployed-sensors';

/** Such as `pH probe 3`, by its main value and its address. */
export function sensorName({ name, sensor, nodeType }: Pick<DeployedSensor, 'name' | 'sensor' | 'nodeType'>): string {
  if (name) return name;
  if (!sensor) return `Unnamed probe (${nodeType})`;
  return `${labelOf(sensor.settings.driver.headline)} probe ${sensor.settings.address}`;
}

export function busName({ id, settings, transport, isSimulated }: Bus): string {
  // The settings of a bus without a name have its id in that place.
  if (settings.name && settings.name !== id) return settings.name;
  return isSimulated ? 'Simulator' : `Line on ${transport.label}`;
}

export function alarmName(
  name: string,
  { quantity, low, high }: Pick<AlarmSummary, 'quantity' | 'low' | 'high'>,
): string {
  if (name || quantity === undefined) return name || 'Unnamed alarm';
  if (low !== undefined && high !== undefined) return `${labelOf(quantity)} outside ${low} to ${high}`;
  if (low !== undefined) return `${labelOf(quantity)} below ${low}`;
  return high === undefined ? `${labelOf(quantity)} alarm` : `${labelOf(quantity)} above ${high}`;
}
