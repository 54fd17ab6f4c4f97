import { Form, savedValues } from './form';
import { settingKey } from './names';
import { type EditorNode, RED } from './red';
import { type NodeType, type Setting, settingsOf } from './settings';
import { say } from './text';
import { problemWith } from './validation';

interface Property {
  value: unknown;
  type?: string;
  required?: boolean;
  validate?(this: EditorNode, value: unknown, options: unknown): true | string;
}

function validator(type: NodeType, setting: Setting): Property['validate'] {
  // Node-RED takes a text as the reason only from a function with two parameters.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  return function (_value, _options) {
    // Some rules depend on other settings, so all are taken from one place: the form while it is open, else the node.
    const problem = problemWith(setting, Form.of(this)?.values() ?? savedValues(this));
    const label = RED._(settingKey(type, setting, 'label'));
    // Node-RED shows this as HTML.
    return problem === undefined || $('<div>').text(say('problem.of', { label, problem })).html();
  };
}

/** The `defaults` of a node's definition. */
export function defaultsOf(type: NodeType): Record<string, Property> {
  const defaults: Record<string, Property> = {};
  for (const setting of settingsOf(type)) {
    const value = setting.startsBlank ? '' : (setting.fallback ?? '');
    defaults[setting.name] =
      setting.kind === 'bus'
        ? { value, type: 'wq-bus', required: true }
        : { value, validate: validator(type, setting) };
    if (setting.kind === 'source') defaults[`${setting.name}Type`] = { value: 'num' };
  }
  return defaults;
}

export function startingValues(type: NodeType): Record<string, unknown> {
  return Object.fromEntries(Object.entries(defaultsOf(type)).map(([name, { value }]) => [name, value]));
}
