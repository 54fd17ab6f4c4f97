// Looks at, and adds to, the flow that is being edited.
import { ADDRESS, isBlank } from '../support/fields';
import type { Candidate } from './candidates';
import { startingValues } from './defaults';
import { RED } from './red';
import { isSensor } from './settings';
import { say, sayCount } from './text';
import { parseNumber } from './validation';

const LEFT = 200;
const SPACING = 80;

export function addressOf(given: unknown): number | undefined {
  return isBlank(given) ? 1 : parseNumber(given, ADDRESS);
}

/** The addresses that sensor nodes on a bus name, leaving one node out. */
export function addressesInUse(busId: string, exceptNodeId: string): Set<number | undefined> {
  const addresses = new Set<number | undefined>();
  RED.nodes.eachNode(({ id, type, bus, address }) => {
    if (isSensor(type) && bus === busId && id !== exceptNodeId) addresses.add(addressOf(address));
  });
  return addresses;
}

/** Puts the nodes beneath what is there, as one step to undo. */
export function addSensorNodes(busId: string, probes: (Candidate & { address: number })[]): void {
  // A bus that belongs to one flow can serve no other.
  const flow = RED.nodes.node(busId)?.z || RED.workspaces.active();
  if (!flow || RED.workspaces.isLocked(flow)) return RED.notify(say('find.noFlow'), 'error');
  if (flow !== RED.workspaces.active()) RED.workspaces.show(flow);

  let bottom = 0;
  RED.nodes.eachNode(({ z, y = 0 }) => {
    if (z === flow) bottom = Math.max(bottom, y);
  });
  const drafts = probes.map(({ type, settings, address }, index) => ({
    ...startingValues(type),
    ...settings,
    id: `found-${address}`,
    type,
    z: flow,
    bus: busId,
    address,
    x: LEFT,
    y: bottom + SPACING * (index + 1),
    wires: [[], []],
  }));

  const wasDirty = RED.nodes.dirty();
  const { nodes } = RED.nodes.import(drafts, { generateIds: true, markChanged: true });
  for (const node of nodes) RED.editor.validateNode(node);
  RED.history.push({ t: 'add', nodes: nodes.map(({ id }) => id), dirty: wasDirty });
  RED.nodes.dirty(true);
  RED.view.redraw(true);
  RED.view.reveal(nodes[0].id, false);
  RED.notify(sayCount('find.added', nodes.length), 'success');
}
