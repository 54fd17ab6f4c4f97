// What the build hands to the browser about each node type: the runtime's declarations, as JSON.
import type { Setting, Settings } from '../../common/settings/setting';
import type { Evidence } from '../../probes/devices/origin';

/** What commissioning needs to know of a device. */
export interface DeviceFacts {
  canChangeAddress?: boolean;
  /** A scan can tell that a probe is of this kind. */
  isRecognised?: boolean;
}

export interface ModelDeclaration extends DeviceFacts {
  label: string;
  evidence: readonly Evidence[];
  settings: Settings;
}

export interface NodeDeclaration extends DeviceFacts {
  /** With `models`, those of all models together. */
  settings: Settings;
  /** Of the device, for a node that reads only one. */
  label?: string;
  isSensor?: boolean;
  isConfig?: boolean;
  /** By the value of the setting `model`. */
  models?: Readonly<Record<string, ModelDeclaration>>;
}

export type NamedSetting = Setting & { name: string };

export function listOf(settings: Settings): NamedSetting[] {
  return Object.entries(settings).map(([name, setting]) => ({ ...setting, name }));
}

/** The properties of a node that store a setting. */
export function propertiesOf({ kind, name }: NamedSetting): string[] {
  return kind === 'source' ? [name, `${name}Type`] : [name];
}

export function inputId({ isConfig }: NodeDeclaration, property: string): string {
  return `${isConfig ? 'node-config-input' : 'node-input'}-${property}`;
}
