import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listOf, type NamedSetting, type NodeDeclaration } from '../src/browser/editor/declaration';
import { FLAG_MESSAGES } from '../src/browser/page/messages';
import { MODEL } from '../src/probes/devices/catalogue';
import { PROFILE_MODELS } from '../src/probes/devices/models';
import { describeEvidence } from '../src/probes/devices/origin';
import { NODE_DECLARATIONS } from './node-declarations';
import { rangeText } from './setting-range';

type Attributes = Partial<Record<string, string>>;

const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const code = (value: string | number | boolean): string => `<code>${escaped(String(value))}</code>`;

function allowed(setting: NamedSetting): string | undefined {
  if ('choices' in setting) return setting.name === 'model' ? undefined : setting.choices.map(code).join(', ');
  if (setting.kind !== 'number' && setting.kind !== 'source') return undefined;
  return rangeText(setting) ?? setting.unit;
}

function settingsList(settings: NamedSetting[], differsByModel: (name: string) => boolean = () => false): string {
  const entries = settings.map((setting) => {
    const value = 'default' in setting ? setting.default : undefined;
    const byDefault = differsByModel(setting.name) ? 'the model’s' : value === undefined ? '' : code(value);
    const facts = [setting.isRequired ? 'Required' : byDefault && `Default: ${byDefault}`, allowed(setting)];
    const about = setting.kind === 'boolean' ? `${setting.check}.` : setting.hint;
    const text = [about && escaped(about), facts.some(Boolean) && `${facts.filter(Boolean).join('; ')}.`];
    return `<dt>${setting.label} <span class="property-type">${setting.name}</span></dt><dd>${text.filter(Boolean).join(' ')}</dd>`;
  });
  return entries.length > 0 ? `<dl class="message-properties">\n${entries.join('\n')}\n</dl>` : '';
}

function defaultsByModel({ models = {} }: NodeDeclaration, name: string): unknown[] {
  return Object.values(models).map(({ settings }) => ('default' in settings[name] ? settings[name].default : ''));
}

const isInEveryModel = ({ models = {} }: NodeDeclaration, name: string): boolean =>
  Object.values(models).every(({ settings }) => name in settings);

function modelPart(node: NodeDeclaration, name: string): string {
  const model = node.models?.[name];
  if (!model) throw new Error(`The help describes a model ${name}, which the catalogue lacks.`);
  const { label, evidence, settings } = model;
  const differs = (each: string): boolean => new Set(defaultsByModel(node, each)).size > 1;
  const defaults = listOf(settings).flatMap((each) =>
    isInEveryModel(node, each.name) && differs(each.name) && each.kind === 'number'
      ? [`${each.label} ${[each.default, each.unit].join(' ').trim()}`]
      : [],
  );
  return `<h4>${escaped(label)}</h4>
<p>Model ${code(name)}. ${describeEvidence(evidence)} ${MODEL.about?.[name] ?? ''} Defaults of the node: ${defaults.join(', ')}.</p>
${settingsList(listOf(settings).filter((each) => !isInEveryModel(node, each.name)))}`;
}

/** The parts that are written from the code, so that they cannot disagree with it. */
const GENERATED: Partial<Record<string, (node: NodeDeclaration, attributes: Attributes) => string>> = {
  settings(node) {
    const shown = listOf(node.settings).filter(({ name }) => isInEveryModel(node, name) && !/^(name|bus)$/.test(name));
    return `<h3>Settings</h3>\n${settingsList(shown, (name) => new Set(defaultsByModel(node, name)).size > 1)}`;
  },
  model: (node, { name = '' }) => modelPart(node, name),
  'profile-models': (node) =>
    PROFILE_MODELS.map(({ id, profile, notes = [] }) => {
      const values = profile.values.map(({ name, unit }) => `${code(name)} (${escaped(unit ?? 'no unit')})`);
      return `${modelPart(node, id)}\n<p>It reports ${values.join(', ')}. ${escaped(notes.join(' '))}</p>`;
    }).join('\n'),
  flags() {
    const entries = Object.entries(FLAG_MESSAGES).map(
      ([flag, words]) => `<dt>${flag}</dt><dd>${words.join('. ')}</dd>`,
    );
    return `<h3>Flags</h3>\n<dl class="message-properties">\n${entries.join('\n')}\n</dl>`;
  },
};

/** A node's help, with each `<!-- include name key="value" -->` replaced by that part, and `{{key}}` in it by the value. */
export function helpOf(root: string, type: string, language = 'en-US'): string {
  const read = (...path: string[]): string => readFileSync(join(root, 'nodes', ...path), 'utf8');
  const part = (name: string, attributes: Attributes): string =>
    GENERATED[name]?.(NODE_DECLARATIONS[type], attributes) ??
    read('help', language, `${name}.html`).replace(/\{\{(\w+)\}\}/g, (_, key: string) => {
      const value = attributes[key];
      if (value === undefined) throw new Error(`The help part ${name} needs a value for ${key}.`);
      return value;
    });
  return read(type, 'locales', language, `${type}.html`)
    .replace(/<!-- include ([\w-]+)(.*?)-->/gs, (_, name: string, given: string) =>
      part(name, Object.fromEntries([...given.matchAll(/(\w+)="(.*?)"/g)].map(([, key, value]) => [key, value]))),
    )
    .replace(/\n\s+/g, '\n');
}
