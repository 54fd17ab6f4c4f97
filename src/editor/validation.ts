import { Fields, isBlank, type NumberRule } from '../support/fields';
import { RED } from './red';
import { isVariable, matchChoice, type Setting, SOURCE_TYPES, type Values } from './settings';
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
  return say(rule.whole ? 'problem.whole' : 'problem.number', { ...rule, unit: rule.unit ? ` ${rule.unit}` : '' });
}

function sourceProblem(value: unknown, givenType: unknown, rule: NumberRule): string | undefined {
  if (isVariable(givenType)) return undefined;
  const type = isBlank(givenType) ? 'num' : matchChoice(givenType, SOURCE_TYPES);
  if (type === undefined) return say('problem.choice', { choices: SOURCE_TYPES.join(', ') });
  if (isBlank(value) || isVariable(value) || type === 'env') return undefined;
  if (type === 'num') return numberProblem(value, rule);
  const property = asText(value).replace(/^\s*#:\(\S+?\)::/, '');
  return RED.utils.validatePropertyExpression(property.trim()) ? undefined : say('problem.property');
}

/** Why the runtime would refuse a setting, if it would. */
export function problemWith(setting: Setting, values: Values): string | undefined {
  const value = values[setting.name];
  if (setting.isRead?.(values) === false) return undefined;
  if (setting.kind === 'source') return sourceProblem(value, values[`${setting.name}Type`], setting.rule);
  if (isVariable(value)) return undefined;
  if (isBlank(value)) {
    // With a transport from a variable, nobody knows yet whether a path or a host is needed.
    return setting.isRequired && !isVariable(values.transport) ? say('problem.required') : undefined;
  }
  switch (setting.kind) {
    case 'number':
      return numberProblem(value, setting.rule);
    case 'boolean':
      return parseBoolean(value) === undefined ? say('problem.boolean') : undefined;
    case 'choice': {
      const choices = setting.choices(values);
      return matchChoice(value, choices) ? undefined : say('problem.choice', { choices: choices.join(', ') });
    }
    case 'text': {
      const text = parse(value, (fields, name) => fields.text(name));
      return text === undefined || (setting.isOneLine && /\p{Cc}/u.test(text)) ? say('problem.text') : undefined;
    }
    case 'bus':
      return undefined;
  }
}
