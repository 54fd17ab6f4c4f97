import { deployedBuses } from '../bus-node';
import { deployedSensors } from '../sensor/deployed-sensors';
import { busName, sensorName } from '../display-names';
import type { LineSummary } from './protocol';

export function lineSummaries(): LineSummary[] {
  return deployedBuses()
    .filter(({ isOpen }) => isOpen)
    .map((bus) => {
      const names: LineSummary['names'] = {};
      for (const deployed of deployedSensors().values()) {
        if (deployed.sensor?.bus === bus) (names[deployed.sensor.probe.address] ??= []).push(sensorName(deployed));
      }
      const { id, transport, master } = bus;
      return {
        id,
        name: busName(bus),
        label: transport.label,
        error: master.error?.message,
        names,
        ...master.stats(),
      };
    });
}
