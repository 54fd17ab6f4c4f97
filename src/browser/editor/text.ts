import { RED } from './red';

/** Text from a node's own locale file. It may contain outside values, so it must only ever be shown as text. */
export function sayFor(type: string, key: string, values?: object): string {
  return RED._(`node-red-contrib-water-quality/${type}:${key}`, values);
}

/** Text that several nodes use is in the locale file of the bus. */
export function say(key: string, values?: object): string {
  return sayFor('wq-bus', key, values);
}

/** Like `say`, for a key made from a value that the locale file may not know. */
export function sayOr(key: string, fallback: string): string {
  return say(key, { defaultValue: fallback });
}

/** Node-RED's releases disagree on how a locale file spells a plural, so ours have `one` and `other` of their own. */
export function pluralKey(key: string, count: number): string {
  return `${key}.${count === 1 ? 'one' : 'other'}`;
}

export function sayCount(key: string, count: number): string {
  return say(pluralKey(key, count), { count });
}

export function asText(value: unknown): string {
  if (typeof value === 'string') return value;
  return value === undefined || value === null ? '' : JSON.stringify(value);
}

export function element(tag: string, className = '', text = ''): JQuery {
  return $(document.createElement(tag)).addClass(className).text(text);
}

export function button(className: string, text: string, onClick: () => void): JQuery {
  return element('button', `red-ui-button ${className}`, text).attr('type', 'button').on('click', onClick);
}
