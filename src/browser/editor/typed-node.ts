import type { TypedNode } from '../../node-red/editor-api/protocol';
import { type Form, savedValues } from './form';
import { type EditorNode, RED, type Variable } from './red';
import type { Values } from './settings';
import { asText } from './text';

const PLAIN_TYPES = ['str', 'num', 'bool'];

/** The variables that a node would see, the nearest last. The runtime does not know those that are not deployed. */
function variablesFor(node: EditorNode): Variable[] {
  const scopes: (EditorNode | null | undefined)[] = [];
  for (let group = RED.nodes.group(node.g ?? ''); group; group = RED.nodes.group(group.g ?? '')) scopes.unshift(group);
  scopes.unshift(RED.nodes.workspace(node.z ?? '') ?? RED.nodes.subflow(node.z ?? ''));
  RED.nodes.eachConfig((config) => {
    if (config.type === 'global-config') scopes.unshift(config);
  });
  return scopes.flatMap((scope) => scope?.env ?? []);
}

export function typedNode(node: EditorNode, settings: Values): TypedNode {
  // A flow's other variables may be large, and a request is limited to 64 KiB.
  const used = variablesFor(node).filter(({ name }) => JSON.stringify(settings).includes(name));
  const env = used.map(({ name, type, value }) => {
    const isPlain = PLAIN_TYPES.includes(type) && !asText(value).includes('${');
    return [name, isPlain ? asText(value) : null] as const;
  });
  return { id: node.id, type: node.type, settings, env: Object.fromEntries(env) };
}

/** The bus of a form: the one that it edits, or the one that is chosen in it. */
export function busOf(form: Form): TypedNode | undefined {
  if (form.type === 'wq-bus') return typedNode(form.node, form.values());
  const bus = RED.nodes.node(asText(form.values().bus));
  return bus?.type === 'wq-bus' ? typedNode(bus, savedValues(bus)) : undefined;
}
