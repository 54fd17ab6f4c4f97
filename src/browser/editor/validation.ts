import { readSetting } from '../../common/settings/read';
import { sourceTypesOf } from '../../common/source-types';
import { Fields, isBlank, type NumberRule } from '../../common/fields';
import { problemAmongSettings, refusalOf } from './checks';
import type { NamedSetting } from './declaration';
import { faultIn } from './profile/fault';
import { RED } from './red';
import { choicesFor, isRead, isVariable, matchChoice, settingOf, type Values } from './settings';
import { asText, say } from './text';

/** Reads a value with the runtime's own parser. Undefined if it is blank, or refused. */
export function parse<T>(value: unknown, read: (fields: Fields, name: string) => T): T | undefined {
  try {
    return read(new Fields({ value }, 'BAD_CONFIG'), 'value');
  } catch {
    return undefined;
  }
}

export function parseNumber(value: unknown, rule: NumberRule = {}): number | undefined {
  return parse(value, (fields, name) => fields.number(name, rule));
}

export function parseBoolean(value: unknown): boolean | undefined {
  return parse(value, (fields, name) => fields.boolean(name));
}

function numberProblem(value: unknown, rule: NumberRule): string | undefined {
  if (parseNumber(value, rule) !== undefined) return undefined;
  const text = asText(value).trim();
  const [fraction, whole] = [text.replace(',', '.'), text.replace(',', '')];
  if (parseNumber(text) === undefined && parseNumber(fraction) !== undefined) {
    return say('problem.ambiguous', { fraction, whole });
  }
  const { min, max, whole: isWhole, unit } = rule;
  const range = min === undefined ? 'any' : max === undefined ? 'atLeast' : 'between';
  const number = say(isWhole ? 'problem.whole' : 'problem.number');
  return say(`problem.${range}`, { number, min, max, unit: unit ? ` ${unit}` : '' });
}

function sourceProblem(value: unknown, givenType: unknown, rule: NumberRule & { name: string }): string | undefined {
  if (isVariable(givenType)) return undefined;
  const types = sourceTypesOf(rule.name);
  const type = isBlank(givenType) ? 'num' : matchChoice(givenType, types);
  if (type === undefined) return say('problem.choice', { choices: types.join(', ') });
  if (type === 'probe') return isVariable(value) || RED.nodes.node(asText(value)) ? undefined : say('problem.noProbe');
  if (isBlank(value) || isVariable(value) || type === 'env') return undefined;
  if (type === 'num') return numberProblem(value, rule);
  const property = asText(value).replace(/^\s*#:\(\S+?\)::/, '');
  return RED.utils.validatePropertyExpression(property.trim()) ? undefined : say('problem.property');
}

function valueProblem(type: string, setting: NamedSetting, values: Values): string | undefined {
  const value = values[setting.name];
  const refusal = refusalOf(() => readSetting('value', setting, new Fields({ value }, 'BAD_CONFIG'), {}))?.detail;
  switch (setting.kind) {
    case 'number':
      return refusal && numberProblem(value, setting);
    case 'boolean':
      return refusal && say('problem.boolean');
    case 'text':
      return refusal && say('problem.text');
    case 'list':
      return refusal && say('problem.list', { choices: setting.choices.join(', ') });
    case 'choice': {
      const choices = choicesFor(type, setting, values);
      return matchChoice(value, choices) ? undefined : say('problem.choice', { choices: choices.join(', ') });
    }
    case 'profile':
      return faultIn(value)?.detail;
    default:
      return refusal;
  }
}

function isMissing(setting: NamedSetting, value: unknown): boolean {
  return parse(value, (fields, name) => readSetting(name, setting, fields, {})) === undefined;
}

/** Why the runtime would refuse a setting, if it would. */
export function problemWith(type: string, name: string, values: Values): string | undefined {
  const setting = settingOf(type, name, values);
  const value = values[name];
  const isNeeded = setting && isRead(type, setting, values);
  if (!setting || isNeeded === false) return undefined;
  if (setting.kind === 'source') return sourceProblem(value, values[`${name}Type`], setting);
  if (isVariable(value)) return undefined;
  const problem = isBlank(value) ? undefined : valueProblem(type, setting, values);
  if (problem !== undefined) return problem;
  if (isMissing(setting, value) && setting.isRequired) return isNeeded ? say('problem.required') : undefined;
  return problemAmongSettings(type, name, values);
}
