// Which node each found probe has already, or is waiting for it.
import { ADDRESS, isBlank } from '../../common/fields';
import type { Candidate } from './candidates';
import { Form, savedValues } from './form';
import { type EditorNode, RED } from './red';
import { chosen, isSensor, placeholderFor, type Values } from './settings';
import { parseNumber } from './validation';

export interface FoundProbe {
  address: number;
  /** Once it is settled what the probe is. */
  candidate?: Candidate;
}

export interface AssignedNode {
  node: EditorNode;
  /** It was only just dragged in, and lacks the bus, the address or the model that would make it this probe's. */
  isWaiting: boolean;
}

interface SensorNode {
  node: EditorNode;
  values: Values;
  address: number | undefined;
  isOnBus: boolean;
  /** Nothing says that it means another probe: its address is as it came, and was never deployed. */
  isUnassigned: boolean;
}

export function addressOf(type: string, values: Values): number | undefined {
  return parseNumber(isBlank(values.address) ? placeholderFor(type, 'address', values) : values.address, ADDRESS);
}

/** Those on the bus, and those on the shown flow that have no bus yet. An open form comes first. */
function sensorNodes(busId: string): SensorNode[] {
  const deployed = new Set(RED.nodes.originalFlow()?.map(({ id }) => id));
  const nodes: SensorNode[] = [];
  RED.nodes.eachNode((node) => {
    if (!isSensor(node.type)) return;
    const form = Form.of(node);
    const values = form?.values() ?? savedValues(node);
    // A form that is open beneath a bus's form gets that bus.
    const isOnBus = form !== undefined || values.bus === busId;
    if (!isOnBus && !(isBlank(values.bus) && node.z === RED.workspaces.active())) return;
    const address = addressOf(node.type, values);
    const isAsItCame = address === addressOf(node.type, { ...values, address: '' });
    const isUnassigned = isAsItCame && !deployed.has(node.id) && (form !== undefined || !isOnBus);
    nodes[form ? 'unshift' : 'push']({ node, values, address, isOnBus, isUnassigned });
  });
  return nodes;
}

/** The nodes of a bus, of any type, that have been set up for an address. */
export function nodesWithAddress(busId: string): { node: EditorNode; address: number }[] {
  const found = sensorNodes(busId).filter(({ isOnBus, isUnassigned }) => isOnBus && !isUnassigned);
  const all = found.map(({ node, address }) => ({ node, address }));
  RED.nodes.eachNode((node) => {
    if (node.bus === busId && !isSensor(node.type)) all.push({ node, address: addressOf(node.type, node) });
  });
  return all.flatMap(({ node, address }) => (address === undefined ? [] : [{ node, address }]));
}

function suits({ node, values }: SensorNode, { candidate }: FoundProbe): boolean {
  if (candidate?.type !== node.type) return false;
  return isBlank(values.model) || chosen(node.type, 'model', values) === candidate.settings.model;
}

export function assignNodes<Probe extends FoundProbe>(probes: Probe[], busId: string): Map<Probe, AssignedNode> {
  const assignments = new Map<Probe, AssignedNode>();
  const nodes = new Set(sensorNodes(busId));
  const pair = (matches: (sensor: SensorNode, probe: Probe) => boolean): void => {
    for (const sensor of nodes) {
      const probe = probes.find((each) => !assignments.has(each) && matches(sensor, each));
      if (!probe) continue;
      const lacksModel = probe.candidate?.settings.model !== undefined && isBlank(sensor.values.model);
      const isWaiting = suits(sensor, probe) && (!sensor.isOnBus || sensor.address !== probe.address || lacksModel);
      assignments.set(probe, { node: sensor.node, isWaiting });
      nodes.delete(sensor);
    }
  };
  pair((sensor, { address }) => sensor.isOnBus && !sensor.isUnassigned && sensor.address === address);
  pair((sensor, probe) => suits(sensor, probe) && sensor.address === probe.address);
  pair((sensor, probe) => suits(sensor, probe) && sensor.isUnassigned);
  return assignments;
}
