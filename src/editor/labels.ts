import { ownKey } from './names';
import { type EditorNode, RED } from './red';
import { matchChoice, type NodeType, settingsOf, type Values } from './settings';
import { asText, say } from './text';

export function paletteLabel(type: NodeType): string {
  return RED._(ownKey(type, 'palette'));
}

/** What a sensor node with these settings measures, in a word or two. */
export function probeLabel(type: NodeType, { measures }: Values): string {
  const setting = settingsOf(type).find(({ name }) => name === 'measures');
  if (setting?.kind !== 'choice') return RED._(ownKey(type, 'probe'));
  return RED._(ownKey(type, `probe.${matchChoice(measures, setting.choices({})) ?? String(setting.fallback)}`));
}

function busLabel({ transport, path, host, port }: EditorNode): string {
  if (matchChoice(transport, ['simulator'])) return say('label.simulator');
  const isTcp = matchChoice(transport, ['rtu-tcp', 'modbus-tcp']);
  return (isTcp && host ? `${asText(host)}:${asText(port) || 502}` : asText(path)) || paletteLabel('wq-bus');
}

export function nodeLabel(node: EditorNode): string {
  const type = node.type as NodeType;
  if (node.name) return asText(node.name);
  if (type === 'wq-bus') return busLabel(node);
  if (type === 'wq-bus-tool') return paletteLabel(type);
  return say('label.sensor', { probe: probeLabel(type, node), address: asText(node.address).trim() || 1 });
}

export function outputLabel(type: NodeType, index: number): string {
  return say(type === 'wq-bus-tool' || index === 1 ? 'label.results' : 'label.readings');
}
