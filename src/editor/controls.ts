// Sets up the inputs that Node-RED cannot fill by itself, or would fill wrongly.
import { isBlank } from '../support/fields';
import { settingKey } from './names';
import { RED, type TypedInput } from './red';
import { isVariable, matchChoice, type NodeType, type Setting, SOURCE_TYPES, type Values } from './settings';
import { asText, element, say } from './text';
import { parseBoolean, parseNumber } from './validation';

type ChoiceSetting = Extract<Setting, { kind: 'choice' }>;

/** A value that is none of the choices, such as a variable, gets an option of its own, so that it is not lost. */
export function fillChoices(select: JQuery, type: NodeType, setting: ChoiceSetting, values: Values): void {
  const choices = setting.choices(values);
  const given = isBlank(values[setting.name]) ? setting.fallback : values[setting.name];
  const chosen = matchChoice(given, choices) ?? asText(given);
  const add = (value: string, text: string): void => void element('option', '', text).val(value).appendTo(select);
  select.empty();
  if (!choices.includes(chosen)) add(chosen, chosen || say('form.choose'));
  for (const each of choices) add(each, setting.areNamed ? RED._(settingKey(type, setting, `choice.${each}`)) : each);
  select.val(chosen);
}

/** Node-RED would tick the box for the text "false". */
export function fillCheckbox(checkbox: JQuery, value: unknown): void {
  const isOn = parseBoolean(value);
  checkbox.prop({ checked: isOn === true, indeterminate: isOn === undefined && !isBlank(value) });
}

export function fillSource(input: JQuery, typeField: JQuery, name: string, values: Values): void {
  const widget = input as unknown as TypedInput;
  let type: string = matchChoice(values[`${name}Type`], SOURCE_TYPES) ?? 'num';
  // Node-RED's own number type refuses a blank and a decimal comma.
  const number = { value: 'num', label: RED._('typedInput.type.num'), icon: 'red/images/typedInput/09.svg' };
  typeField.val(type);
  widget.typedInput({ default: type, types: [number, ...SOURCE_TYPES.slice(1)], typeField });

  const suggestions: Record<string, string> = { num: '', msg: `payload.${name}`, env: name.toUpperCase() };
  input.on('change', () => {
    const [before, value] = [type, widget.typedInput('value')];
    type = widget.typedInput('type');
    if (type === before || isVariable(value)) return;
    // "msg.1013" is a valid property, and a blank one would silently mean the default.
    const isNumber = parseNumber(value) !== undefined;
    const isMisfit = type === 'num' ? !isNumber : isNumber || value === '' || value === (suggestions[before] ?? name);
    if (isMisfit) widget.typedInput('value', suggestions[type] ?? name);
  });
}
