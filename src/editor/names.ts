// The ids and locale keys on which the markup and the browser code must agree.
import type { NodeType, Setting } from './settings';

export function inputId(type: NodeType, property: string): string {
  return `${type === 'wq-bus' ? 'node-config-input' : 'node-input'}-${property}`;
}

export function ownKey(type: NodeType, key: string): string {
  return `node-red-contrib-water-quality/${type}:${key}`;
}

/** Text that several nodes use is in the locale file of the bus, which they all need anyway. */
export function sharedKey(key: string): string {
  return ownKey('wq-bus', key);
}

export function settingKey(type: NodeType, setting: Setting, part: string): string {
  return ownKey(setting.hasOwnText ? type : 'wq-bus', `setting.${setting.name}.${part}`);
}
