// Looks things up in the declarations, for values as they are typed: in any spelling, blank, or a variable.
import { defaultOf } from '../../common/settings/read';
import type { ChoiceSetting, Condition } from '../../common/settings/setting';
import { canonical, isBlank } from '../../common/fields';
import { listOf, type ModelDeclaration, type NamedSetting, type NodeDeclaration } from './declaration';

/** Put in by the build. */
declare const NODE_DECLARATIONS: Readonly<Record<string, NodeDeclaration>>;

export type Values = Readonly<Record<string, unknown>>;

export function declarationOf(type: string): NodeDeclaration {
  return NODE_DECLARATIONS[type];
}

export function sensorTypes(): string[] {
  return Object.keys(NODE_DECLARATIONS).filter((type) => declarationOf(type).isSensor);
}

export function isSensor(type: string): boolean {
  return sensorTypes().includes(type);
}

/** The choice that the runtime would take a value for. */
export function matchChoice<T extends string>(value: unknown, choices: readonly T[]): T | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  return choices.find((choice) => canonical(choice) === canonical(String(value)));
}

export function isVariable(value: unknown): boolean {
  return typeof value === 'string' && /^\$(\{\S+\}|\(\S+\))$/.test(value);
}

export function modelOf(type: string, values: Values): ModelDeclaration | undefined {
  const { models = {} } = declarationOf(type);
  return models[matchChoice(values.model, Object.keys(models)) ?? ''];
}

/** Every setting that a node of this type can have. */
export function allSettingsOf(type: string): NamedSetting[] {
  return listOf(declarationOf(type).settings);
}

/** Whether a setting is the same for all of a node's models, if it has any. */
export function isCommon(type: string, name: string): boolean {
  const { settings, models = {} } = declarationOf(type);
  return Object.values(models).every(
    (model) => JSON.stringify(model.settings[name]) === JSON.stringify(settings[name]),
  );
}

/** The settings of a node with these values. Until its model is known, so are not that model's defaults and needs. */
export function settingsOf(type: string, values: Values): NamedSetting[] {
  const model = modelOf(type, values);
  if (model) return listOf(model.settings);
  const models = Object.values(declarationOf(type).models ?? {});
  return allSettingsOf(type)
    .filter(({ name }) => isVariable(values.model) || models.every(({ settings }) => name in settings))
    .map((setting) =>
      isCommon(type, setting.name) ? setting : ({ ...setting, default: undefined, isRequired: false } as NamedSetting),
    );
}

export function settingOf(type: string, name: string, values: Values): NamedSetting | undefined {
  return settingsOf(type, values).find((setting) => setting.name === name);
}

/** What a choice comes to at run time. Undefined if only a deploy can tell. */
export function chosen(type: string, name: string, values: Values): string | undefined {
  const setting = settingOf(type, name, values);
  if (setting?.kind !== 'choice' || isVariable(values[name])) return undefined;
  return matchChoice(values[name], setting.choices) ?? setting.default;
}

/** Undefined if that depends on a variable. */
export function isMet(type: string, condition: Condition | undefined, values: Values): boolean | undefined {
  const parts = Object.entries(condition ?? {}).map(([name, choices]) =>
    isVariable(values[name]) ? undefined : choices.includes(chosen(type, name, values) ?? ''),
  );
  return parts.includes(false) ? false : parts.includes(undefined) ? undefined : true;
}

/** Whether the runtime reads a setting at all. Undefined if that depends on a variable. */
export function isRead(type: string, setting: NamedSetting, values: Values): boolean | undefined {
  if (setting.kind !== 'number' || !setting.isForMessageSources) return isMet(type, setting.readWhen, values);
  return settingsOf(type, values).some(
    ({ kind, name }) =>
      kind === 'source' && !isBlank(values[name]) && matchChoice(values[`${name}Type`], ['msg', 'probe']),
  );
}

export function choicesFor(type: string, { choices, narrowedBy }: ChoiceSetting, values: Values): readonly string[] {
  return narrowedBy?.choices[chosen(type, narrowedBy.setting, values) ?? ''] ?? choices;
}

/** What a blank field stands for. */
export function placeholderOf(setting: NamedSetting): string {
  return (setting.kind === 'text' ? setting.placeholder : undefined) ?? String(defaultOf(setting) ?? '');
}

export function placeholderFor(type: string, name: string, values: Values): string {
  const setting = settingOf(type, name, values);
  return setting ? placeholderOf(setting) : '';
}
