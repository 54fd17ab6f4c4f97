import { defaultOf } from '../../common/settings/read';
import { sourceTypesOf } from '../../common/source-types';
import type { NamedSetting } from './declaration';
import { Form, savedValues } from './form';
import type { EditorNode } from './red';
import { allSettingsOf, isCommon } from './settings';
import { say } from './text';
import { problemWith } from './validation';

interface Property {
  value: unknown;
  type?: string;
  required?: boolean;
  validate?(this: EditorNode, value: unknown, options: unknown): true | string;
}

function validator(type: string, { name, label }: NamedSetting): Property['validate'] {
  // Node-RED takes a text as the reason only from a function with two parameters.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  return function (_value, _options) {
    // Some rules depend on other settings, so all are taken from one place: the form while it is open, else the node.
    const problem = problemWith(type, name, Form.of(this)?.values() ?? savedValues(this));
    // Node-RED shows this as HTML.
    return problem === undefined || $('<div>').text(say('problem.of', { label, problem })).html();
  };
}

/** A blank follows the model, and shows the default as its placeholder. */
function startsBlank(type: string, { kind, name, isRare = false }: NamedSetting): boolean {
  return kind === 'source' || (kind === 'number' && isRare) || !isCommon(type, name);
}

/** The `defaults` of a node's definition. */
export function defaultsOf(type: string): Record<string, Property> {
  const defaults: Record<string, Property> = {};
  for (const setting of allSettingsOf(type)) {
    const value = startsBlank(type, setting) ? '' : (defaultOf(setting) ?? '');
    defaults[setting.name] =
      setting.kind === 'bus'
        ? { value, type: 'wq-bus', required: true }
        : { value, validate: validator(type, setting) };
    // It may be a node's id. With a type, Node-RED replaces that id when both nodes are copied or imported together.
    if (setting.kind === 'source' && sourceTypesOf(setting.name).includes('probe')) defaults[setting.name].type = '*[]';
    if (setting.kind === 'source') defaults[`${setting.name}Type`] = { value: 'num' };
  }
  return defaults;
}

export function startingValues(type: string): Record<string, unknown> {
  return Object.fromEntries(Object.entries(defaultsOf(type)).map(([name, { value }]) => [name, value]));
}
