// Adds to, and changes, the flow that is being edited.
import type { Candidate } from './candidates';
import { startingValues } from './defaults';
import { Form } from './form';
import { type EditorNode, type HistoryEvent, RED } from './red';
import { say, sayCount } from './text';

const LEFT = 200;
const SPACING = 80;

export interface Change {
  node: EditorNode;
  settings: Record<string, string>;
  /** The probe itself has changed, so the node keeps this even if its form is cancelled. */
  isFact?: boolean;
}

/** A node whose form is open is changed there, and is saved or not with it. */
function change({ node, settings, isFact }: Change): HistoryEvent[] {
  const form = Form.of(node);
  if (form) {
    // Node-RED itself puts a bus into the form that it was made from.
    form.set(Object.fromEntries(Object.entries(settings).filter(([name]) => name !== 'bus')));
    if (!isFact || !RED.nodes.node(node.id)) return [];
  }
  const changes = Object.fromEntries(Object.keys(settings).map((name) => [name, node[name]]));
  const event: HistoryEvent = { t: 'edit', node, changes, changed: node.changed, dirty: RED.nodes.dirty() };
  Object.assign(node, settings, { changed: true, dirty: true, resize: true });
  if (settings.bus) RED.nodes.updateConfigNodeUsers(node);
  RED.editor.validateNode(node);
  RED.events.emit('nodes:change', node);
  return [event];
}

function record(events: HistoryEvent[]): void {
  if (events.length === 0) return;
  RED.history.push({ t: 'multi', events, dirty: RED.nodes.dirty() });
  RED.nodes.dirty(true);
  RED.view.redraw(true);
}

export function changeNodes(changes: Change[]): void {
  record(changes.flatMap(change));
}

/** Puts new nodes beneath what is there and makes the changes, as one step to undo. */
export function addSensorNodes(busId: string, probes: (Candidate & { address: number })[], changes: Change[]): void {
  // A bus that belongs to one flow can serve no other.
  const flow = RED.nodes.node(busId)?.z || RED.workspaces.active();
  if (!flow || RED.workspaces.isLocked(flow)) return RED.notify(say('find.noFlow'), 'error');
  if (probes.length === 0) return changeNodes(changes);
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

  const dirty = RED.nodes.dirty();
  const { nodes } = RED.nodes.import(drafts, { generateIds: true, markChanged: true });
  for (const node of nodes) RED.editor.validateNode(node);
  record([{ t: 'add', nodes: nodes.map(({ id }) => id), dirty }, ...changes.flatMap(change)]);
  RED.view.reveal(nodes[0].id, false);
  RED.notify(sayCount('find.added', nodes.length), 'success');
  // Such as a sonde, which cannot say what is fitted.
  const unfinished = nodes.filter(({ valid }) => valid === false).length;
  if (unfinished > 0) RED.notify(sayCount('find.unfinished', unfinished), 'warning');
}
