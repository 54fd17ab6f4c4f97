import type { Node, NodeAPI } from 'node-red';
import type { Observation } from '../../plant/incoming/reading-filter';
import type { ReceivedReading } from '../../plant/incoming/received-reading';
import type { ValueMonitor } from '../../plant/incoming/value-monitor';
import { type DeployedSensor, deployedSensors } from '../sensor/deployed-sensors';

/** Finds the sensor node whose readings a node acts on, and warns once if they come too seldom. */
export class WatchedSensor {
  /** Missing until the first live reading after a deploy. */
  private source?: { id?: string };
  private hasWarned = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly monitor: () => ValueMonitor,
  ) {}

  get id(): string | undefined {
    return this.source ? this.source.id : sensorBefore(this.RED, this.node, this.monitor().topic)?.id;
  }

  /** Finds the sensor before it calls `act`, so that what follows from the reading can name it. */
  receive(reading: ReceivedReading, act: () => Observation | undefined): void {
    const monitor = this.monitor();
    const isFirst = !this.source;
    const from = isFirst ? sensorOf(reading) : undefined;
    if (isFirst) this.source = { id: from?.id };
    const observation = act();
    if (!observation || observation.kind === 'stale') {
      if (isFirst) this.source = undefined;
      return;
    }
    if (isFirst) monitor.interval = (from?.sensor?.settings.interval ?? 0) / 1000 || undefined;
    const warning = this.hasWarned ? undefined : monitor.intervalWarning;
    if (!warning) return;
    this.hasWarned = true;
    this.node.warn(`There is a fault between readings: ${warning}.`);
  }

  /** After a deploy, which may have changed the wires. */
  forget(): void {
    this.source = undefined;
    this.monitor().forgetSource();
  }
}

/** The sensor node that took a reading, if it is in this Node-RED. */
function sensorOf({ station, busId, probe, sensor: { address } }: ReceivedReading): DeployedSensor | undefined {
  if (station !== undefined) return undefined;
  const atAddress = [...deployedSensors().values()].filter(
    ({ sensor }) => sensor && sensor.bus.id === busId && String(sensor.probe.address) === address,
  );
  return atAddress.find(({ sensor }) => sensor?.settings.topic === probe) ?? atAddress.at(0);
}

/** For as long as no reading has come: the one sensor node with this topic, or else the one that is wired straight in. */
function sensorBefore(RED: NodeAPI, node: Node, topic: string | undefined): DeployedSensor | undefined {
  const all = [...deployedSensors().values()];
  const named = all.filter(({ sensor }) => topic !== undefined && sensor?.settings.topic === topic);
  const wired = all.filter(({ id }) => {
    const { wires } = (RED.nodes.getNode(id) ?? {}) as { wires?: string[][] };
    return wires?.at(0)?.includes(node.id);
  });
  return [named, wired].find((candidates) => candidates.length === 1)?.[0];
}
