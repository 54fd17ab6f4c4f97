// Sets up the inputs that Node-RED cannot fill by itself, or would fill wrongly.
import { readSetting } from '../../common/settings/read';
import { type ChoiceSetting, type ListSetting } from '../../common/settings/setting';
import { sourceTypesOf } from '../../common/source-types';
import { isBlank } from '../../common/fields';
import { RED, type TypedInput } from './red';
import { salinityProbeType } from './salinity-probes';
import { isVariable, matchChoice, type Values } from './settings';
import { asText, element, say } from './text';
import { parse, parseBoolean, parseNumber } from './validation';

/** A value that is none of the choices, such as a variable, gets an option of its own, so that it is not lost. */
export function fillChoices(
  select: JQuery,
  setting: Pick<ChoiceSetting, 'default' | 'names'>,
  choices: readonly string[],
  saved: unknown,
): void {
  const given = isBlank(saved) ? setting.default : saved;
  const chosen = matchChoice(given, choices) ?? asText(given);
  const add = (value: string, text: string): void => void element('option', '', text).val(value).appendTo(select);
  select.empty();
  if (!choices.includes(chosen)) add(chosen, chosen || say('form.choose'));
  for (const each of choices) add(each, setting.names?.[each] ?? each);
  select.val(chosen);
}

/** A box for each choice. `input` lists those that are ticked, with commas; or a variable, until a box is ticked. */
export function fillList(input: JQuery, setting: ListSetting, saved: unknown): void {
  const ticked = (parse(saved, (fields, name) => readSetting(name, setting, fields, {})) ?? []) as string[];
  const list = element('div', 'wq-list').attr({ role: 'group', 'aria-label': setting.label });
  const variable = element('div', 'wq-hint', isVariable(saved) ? say('form.fromVariable', { name: saved }) : '');
  for (const choice of setting.choices) {
    const box = element('input').attr({ type: 'checkbox', value: choice }).prop('checked', ticked.includes(choice));
    list.append(element('label', 'wq-check').append(box, element('span', '', setting.names?.[choice] ?? choice)));
  }
  list.append(variable).on('change', () => {
    const boxes = list.find<HTMLInputElement>(':checked').toArray();
    variable.empty();
    input.val(boxes.map(({ value }) => value).join(', ')).trigger('change');
  });
  input.siblings('.wq-list').remove();
  input.val(asText(saved)).after(list);
}

/** Node-RED would tick the box for the text "false". */
export function fillCheckbox(checkbox: JQuery, value: unknown): void {
  const isOn = parseBoolean(value);
  checkbox.prop({ checked: isOn === true, indeterminate: isOn === undefined && !isBlank(value) });
}

export function fillSource(input: JQuery, typeField: JQuery, name: string, values: Values): void {
  const widget = input as unknown as TypedInput;
  const names = sourceTypesOf(name);
  let type: string = matchChoice(values[`${name}Type`], names) ?? 'num';
  // Node-RED's own number type refuses a blank and a decimal comma.
  const number = { value: 'num', label: RED._('typedInput.type.num'), icon: 'red/images/typedInput/09.svg' };
  typeField.val(type);
  input.val(asText(values[name]));
  const types = names.map((each) =>
    each === 'num' ? number : each === 'probe' ? salinityProbeType(type === each ? asText(values[name]) : '') : each,
  );
  widget.typedInput({ default: type, types, typeField });

  const suggestions: Record<string, string> = { num: '', msg: `payload.${name}`, env: name.toUpperCase() };
  input.on('change', () => {
    const [before, value] = [type, widget.typedInput('value')];
    type = widget.typedInput('type');
    if (type === before || type === 'probe' || isVariable(value)) return;
    // "msg.1013" is a valid property, and a blank one would silently mean the default.
    const isNumber = parseNumber(value) !== undefined;
    const isMisfit =
      type === 'num'
        ? !isNumber
        : isNumber || before === 'probe' || value === '' || value === (suggestions[before] ?? name);
    if (isMisfit) widget.typedInput('value', suggestions[type] ?? name);
  });
}
