// The small pieces that all screens are made of.
import type { Api, ProblemCode } from './api';
import { type Attributes, type Content, type VNode, h } from './dom';
import { icon, type IconName } from './icons';
import { asSentence, ERROR_MESSAGES, type Message, messageFor } from './messages';

export type Tone = 'good' | 'warning' | 'bad' | 'info' | 'plain';

const MOST_TILES = 8;

const TONE_ICONS = { good: 'good', warning: 'warning', bad: 'bad', info: 'info', plain: 'info' } as const;

export function badge(tone: Tone, text: string, name: IconName = TONE_ICONS[tone]): VNode {
  return h(`span.badge.${tone}`, {}, icon(name), text);
}

export function notice(tone: Tone, [title, advice]: Message, ...more: Content[]): VNode {
  const text = h('div', {}, h('strong', {}, title), advice && h('p', {}, advice), more);
  return h(`div.notice.${tone}`, {}, icon(TONE_ICONS[tone]), text);
}

/** An error's own text. */
export function detail(message: string | undefined): Content {
  return message && h('p.detail', {}, asSentence(message));
}

export function problemNotice(code: ProblemCode, message: string, ...more: Content[]): VNode {
  return h('div', { role: 'alert' }, notice('bad', messageFor(ERROR_MESSAGES, code), detail(message), more));
}

export function buttons(...content: Content[]): VNode {
  return h('div.buttons', {}, content);
}

export interface Choice {
  label: string;
  hint?: string;
}

/** Large radio buttons. `chosen` may be -1. */
export function choices(legend: string, options: Choice[], chosen: number, choose: (index: number) => void): VNode {
  const tiles = options.map(({ label, hint }, index) => {
    const input = h('input', { type: 'radio', name: legend, checked: index === chosen, onchange: () => choose(index) });
    return h('label.choice', { key: label }, input, h('span', {}, label, ' ', hint && h('small', {}, hint)));
  });
  return h('fieldset', { key: legend }, h('legend', {}, legend), h('div.choices', {}, tiles));
}

/** Tiles for a few options, and a list for more than fit on a screen. */
export function choiceAmong(legend: string, labels: string[], chosen: number, choose: (index: number) => void): VNode {
  if (labels.length > MOST_TILES) return selectField(legend, labels, chosen, choose);
  return choices(
    legend,
    labels.map((label) => ({ label })),
    chosen,
    choose,
  );
}

export function button(content: Content, onclick: () => void, attributes: Attributes = {}): VNode {
  return h('button', { type: 'button', onclick, ...attributes }, content);
}

export function card(title: string, ...content: Content[]): VNode {
  return h('section.card', { key: title }, h('h3', {}, title), content);
}

/** A row of buttons of which one is chosen. */
export function switcher<T extends string>(
  label: string,
  names: Record<T, string>,
  chosen: T,
  choose: (choice: T) => void,
): VNode {
  const choices = (Object.keys(names) as T[]).map((choice) =>
    button(names[choice], () => choose(choice), { 'aria-pressed': choice === chosen }),
  );
  return h('div.switcher', { role: 'group', 'aria-label': label }, choices);
}

export function textField(label: string, value: string, keep: (text: string) => void, more: Attributes = {}): VNode {
  const oninput = (event: Event): void => keep((event.target as HTMLInputElement).value);
  return h('label.field', {}, h('span', {}, label), h('input', { type: 'text', ...more, value, oninput }));
}

/** For a Node-RED without a login, which cannot know the operator. */
export function nameField(api: Api): Content {
  const keep = (text: string): void => void (api.operator = text);
  return api.access?.hasLogin === false && textField('Your name', api.operator, keep, { autocomplete: 'name' });
}

export function selectField(label: string, names: string[], chosen: number, choose: (index: number) => void): VNode {
  const onchange = (event: Event): void => choose((event.target as HTMLSelectElement).selectedIndex);
  const options = names.map((name, index) => h('option', { value: String(index) }, name));
  const select = h('select', { key: names.join(), 'aria-label': label, value: String(chosen), onchange }, options);
  return h('label.field', {}, h('span', {}, label), select);
}

/** Names with their values. Those without a value are left out. */
export function facts(entries: [name: string, value: string | false | undefined][]): VNode {
  const rows = entries.map(([name, value]) => value && h('div', {}, h('dt', {}, name), h('dd', {}, value)));
  return h('dl.facts', {}, rows);
}

/** The first cell of each row names it. */
export function table(label: string, headings: string[], rows: Content[][]): VNode {
  const head = headings.map((heading) => h('th', { scope: 'col' }, heading));
  const body = rows.map(([first, ...cells]) =>
    h('tr', {}, h('th', { scope: 'row' }, first), ...cells.map((cell) => h('td', {}, cell))),
  );
  return h('table', { 'aria-label': label }, h('thead', {}, h('tr', {}, head)), h('tbody', {}, body));
}
