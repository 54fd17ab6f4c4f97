import type { Node, NodeAPI } from 'node-red';
import type { ReceivedReading } from '../plant/incoming/received-reading';
import { type DeployedSensor, deployedSensors } from './deployed-sensors';

/** The sensor node that took a reading, if it is in this Node-RED. */
export function sensorOf({ station, busId, probe, sensor: { address } }: ReceivedReading): DeployedSensor | undefined {
  if (station !== undefined) return undefined;
  const atAddress = [...deployedSensors().values()].filter(
    ({ sensor }) => sensor && sensor.bus.id === busId && String(sensor.probe.address) === address,
  );
  return atAddress.find(({ sensor }) => sensor?.settings.topic === probe) ?? atAddress.at(0);
}

/** For as long as no reading has come: the one sensor node with this topic, or else the one that is wired straight in. */
export function sensorBefore(RED: NodeAPI, node: Node, topic: string | undefined): DeployedSensor | undefined {
  const all = [...deployedSensors().values()];
  const named = all.filter(({ sensor }) => topic !== undefined && sensor?.settings.topic === topic);
  const wired = all.filter(({ id }) => {
    const { wires } = (RED.nodes.getNode(id) ?? {}) as { wires?: string[][] };
    return wires?.at(0)?.includes(node.id);
  });
  return [named, wired].find((candidates) => candidates.length === 1)?.[0];
}
