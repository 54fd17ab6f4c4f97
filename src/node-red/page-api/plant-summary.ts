import { labelOf } from '../../common/quantities';
import { type DeployedAlarm, deployedAlarms } from '../alarm/deployed-alarms';
import { deployedControls } from '../control/deployed-controls';
import { type DeployedSensor, deployedSensors } from '../sensor/deployed-sensors';
import { alarmName, sensorName } from '../display-names';
import type { ListedAlarm, ListedControl, ProbeAlarm, Watched } from './plant-protocol';

function watched(sensorId: string | undefined): Watched {
  const deployed = deployedSensors().get(sensorId ?? '');
  return deployed ? { sensorName: sensorName(deployed), group: deployed.sensor?.settings.group } : {};
}

function listed(alarm: DeployedAlarm): ListedAlarm {
  const { id, name } = alarm;
  const { state = 'waiting', isOn, ...summary } = alarm.summary();
  const { lastOccurrence: last, quantity, sensorId } = summary;
  const isLock = deployedControls().has(id);
  return {
    id,
    name: isLock ? controlName(name, quantity) : alarmName(name, summary),
    state,
    on: isOn,
    active: last && last.until === undefined ? (isLock ? 'locked' : last.state) : undefined,
    ...(isLock && { isLock }),
    ...summary,
    ...watched(sensorId),
  };
}

function controlName(name: string, quantity: string | undefined): string {
  return name || (quantity ? `${labelOf(quantity)} control` : 'Unnamed control');
}

export function listedAlarms(): ListedAlarm[] {
  return [...deployedAlarms().values()].map(listed);
}

export function listedControls(): ListedControl[] {
  return [...deployedControls().values()].map((control) => {
    const summary = control.summary();
    return {
      id: control.id,
      name: controlName(control.name, summary.quantity),
      ...summary,
      ...watched(summary.sensorId),
    };
  });
}

/** Gives each sensor node's alarms. Two nodes that read one probe show the same water, so they share them. */
export function alarmsByProbe(): (deployed: DeployedSensor) => ProbeAlarm[] {
  const keyOf = (deployed?: DeployedSensor): unknown => deployed?.sensor?.probe ?? deployed;
  const byProbe = new Map<unknown, ProbeAlarm[]>();
  for (const { id, name, active, quantity, unit, low, high, sensorId = '' } of listedAlarms()) {
    const key = keyOf(deployedSensors().get(sensorId));
    if (key) byProbe.set(key, [...(byProbe.get(key) ?? []), { id, name, active, quantity, unit, low, high }]);
  }
  return (deployed) => byProbe.get(keyOf(deployed)) ?? [];
}
