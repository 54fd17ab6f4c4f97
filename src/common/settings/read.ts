import { quote } from '../errors';
import { canonical, type Fields } from '../fields';
import type { ChoiceSetting, Condition, ListSetting, Setting, Settings, ValuesOf } from './setting';

type Known = Readonly<Record<string, unknown>>;

/** Checks the settings against their declarations, and fills in the defaults. A source or a profile stays as given. */
export function readSettings<const S extends Settings>(settings: S, fields: Fields): ValuesOf<S> {
  const values: Record<string, unknown> = {};
  for (const [name, setting] of Object.entries(settings)) {
    const isRead = holds(setting.readWhen, values);
    const given = isRead ? readSetting(name, setting, fields, values) : undefined;
    if (given === undefined && isRead && setting.isRequired) fields.missing(name, advice(setting, values));
    values[name] = given ?? defaultOf(setting);
  }
  return values as ValuesOf<S>;
}

export function defaultOf(setting: Setting): string | number | boolean | undefined {
  return 'default' in setting ? setting.default : undefined;
}

export function holds(condition: Condition | undefined, values: Known): boolean {
  return Object.entries(condition ?? {}).every(([name, choices]) => choices.some((each) => each === values[name]));
}

export function choicesOf({ choices, narrowedBy }: ChoiceSetting, values: Known): readonly string[] {
  return narrowedBy?.choices[String(values[narrowedBy.setting])] ?? choices;
}

/** Undefined if it is blank. `values` are those of the settings before it. */
export function readSetting(name: string, setting: Setting, fields: Fields, values: Known): unknown {
  switch (setting.kind) {
    case 'number':
      return fields.number(name, setting);
    case 'boolean':
      return fields.boolean(name);
    case 'choice':
      return fields.choice(name, choicesOf(setting, values));
    case 'list':
      return readList(name, setting, fields);
    case 'text':
      return setting.isOneLine ? readOneLine(name, fields) : fields.text(name);
    case 'bus':
      return fields.text(name);
    case 'source':
    case 'profile':
    case 'table':
      return fields.raw(name);
  }
}

function readOneLine(name: string, fields: Fields): string | undefined {
  const text = fields.text(name);
  return text && /\p{Cc}/u.test(text) ? fields.refuse(`${name} ${quote(text)} holds a control character.`) : text;
}

/** In the order of the declaration, each once. */
function readList(name: string, { choices }: ListSetting, fields: Fields): string[] | undefined {
  const given = fields.raw(name);
  const items: unknown[] = Array.isArray(given) ? given : (fields.text(name)?.split(/[\s,;"'[\]]+/) ?? []);
  const chosen = items.map((item) => canonical(fields.with({ [name]: item }).choice(name, choices) ?? ''));
  const list = choices.filter((choice) => chosen.includes(canonical(choice)));
  return list.length > 0 ? list : undefined;
}

function advice(setting: Setting, values: Known): string {
  const choices = setting.kind === 'choice' ? choicesOf(setting, values) : setting.kind === 'list' && setting.choices;
  const text = setting.whenMissing ?? (choices ? 'Choose from these' : '');
  return choices ? `${text} (${choices.join(', ')}).` : text;
}
