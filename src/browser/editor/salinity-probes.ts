import { nodeLabel } from './labels';
import { type EditorNode, RED } from './red';
import { chosen, isSensor } from './settings';
import { say } from './text';

function measuresSalinity(node: EditorNode): boolean {
  if (!isSensor(node.type)) return false;
  // A sonde and a profile list their quantities.
  const kind = [chosen(node.type, 'measures', node), node.model, node.fitted, node.profile];
  return /conductivity|salinity/i.test(JSON.stringify(kind));
}

/** The type `probe` of the typed input for salinity. It starts with no probe chosen, since the first may be in another tank. */
export function salinityProbeType(savedId: string): object {
  const options: { value: string; label: string }[] = [];
  RED.nodes.eachNode((node) => {
    const flow = RED.nodes.workspace(node.z ?? '');
    const isShown = node.z === RED.workspaces.active();
    if (node.id !== savedId && !(measuresSalinity(node) && (flow || isShown))) return;
    options.push({ value: node.id, label: isShown ? nodeLabel(node) : `${nodeLabel(node)} (${String(flow?.label)})` });
  });
  if (savedId && !options.some(({ value }) => value === savedId)) options.push({ value: savedId, label: savedId });
  const blank = { value: '', label: say(options.length > 0 ? 'form.choose' : 'form.noProbes') };
  return { value: 'probe', label: say('form.probe'), options: [blank, ...options] };
}
