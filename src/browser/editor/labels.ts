import { readProfile } from '../../probes/devices/custom/read-profile';
import { faultIn } from './profile/fault';
import type { EditorNode } from './red';
import { chosen, declarationOf, isSensor, matchChoice, modelOf, placeholderFor, type Values } from './settings';
import { asText, say, sayFor } from './text';

export function paletteLabel(type: string): string {
  return sayFor(type, 'palette');
}

/** What a sensor node with these settings measures, in a few words. */
export function probeLabel(type: string, values: Values): string {
  const { settings } = declarationOf(type);
  const model = modelOf(type, values);
  if (model?.settings.profile && !faultIn(values.profile)) {
    return sayFor(type, 'measuring', { quantity: readProfile(values.profile).quantity });
  }
  if (model) return model.label;
  if (settings.measures?.kind !== 'choice') return sayFor(type, 'probe');
  return sayFor(type, `probe.${chosen(type, 'measures', values) ?? settings.measures.default}`);
}

function busLabel(node: EditorNode): string {
  const { transport, path, host, port } = node;
  if (matchChoice(transport, ['simulator'])) return say('label.simulator');
  const isTcp = matchChoice(transport, ['rtu-tcp', 'modbus-tcp']);
  return (
    (isTcp && host ? `${asText(host)}:${asText(port) || placeholderFor('wq-bus', 'port', node)}` : asText(path)) ||
    paletteLabel('wq-bus')
  );
}

function alarmLabel(node: EditorNode): string {
  const [quantity, low, high] = [node.quantity, node.low, node.high].map((value) => asText(value).trim());
  if (!quantity) return paletteLabel(node.type);
  return sayFor(node.type, `label.${low && high ? 'outside' : low ? 'low' : high ? 'high' : 'fault'}`, {
    quantity,
    low,
    high,
  });
}

function controlLabel(node: EditorNode): string {
  const [quantity, setpoint] = [node.quantity, node.setpoint].map((value) => asText(value).trim());
  const action = chosen(node.type, 'action', node);
  return quantity && setpoint && action
    ? sayFor(node.type, `label.${action}`, { quantity, setpoint })
    : paletteLabel(node.type);
}

export function nodeLabel(node: EditorNode): string {
  const { type } = node;
  if (node.name) return asText(node.name);
  if (type === 'wq-bus') return busLabel(node);
  if (type === 'wq-alarm') return alarmLabel(node);
  if (type === 'wq-control') return controlLabel(node);
  if (type === 'wq-export') return sayFor(type, `label.${chosen(type, 'format', node) ?? 'unknown'}`);
  const typed = (name: string): string => asText(node[name]).trim() || placeholderFor(type, name, node);
  if (type === 'wq-relay') return sayFor(type, 'label', { channel: typed('channel'), address: typed('address') });
  if (!isSensor(type)) return paletteLabel(type);
  return say('label.sensor', {
    probe: probeLabel(type, node),
    address: typed('address'),
  });
}

export function outputLabel(type: string, index: number): string {
  if (isSensor(type)) return say(index === 1 ? 'label.results' : 'label.readings');
  return sayFor(type, 'output', { defaultValue: say('label.results') });
}
