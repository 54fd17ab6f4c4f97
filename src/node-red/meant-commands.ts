import { quote, WqError } from '../common/errors';
import { isBlank, isRecord } from '../common/fields';
import { fold, isMisspelt, isWithinSlips } from '../common/spelling';

// Any message without a command is a read. These checks find those that were meant to have one.

const EXAMPLE = 'such as {"command": "hold"}';
const LONGEST_LOOK = 64 * 1024;
const MOST_ITEMS = 50;
const ESCAPES = /&#?\w+;|%[0-9a-f]{2}|\\u[0-9a-f]{4}|\\[nrt]/gi;
const COMMAND_KEY = /(^|[^a-z])(command|cmd)[^a-z\d\s]{0,4}\s*[:=]/gi;
const KEY_IN_TEXT = /\b(\w{1,20})[^\w\s]{0,3}\s?[:=]/g;
const ARGUMENTS = /^[\s:=,;(]*([-+]?[.,]?\d|[{[]|(true|false)\W*$|["']?\w+["']?\s*[:=])/i;
/** A name this long is no everyday word, so whatever comes near it means the command. */
const UNMISTAKABLE = 9;
/** A flow that sends these has always got a reading, which is what it wanted. */
const READING_WORDS = ['read', 'start'];

/** Logs and other devices use these words for things of their own: `INFO 12:00`, `{"release": "1.2"}`. */
const COMMON_WORDS = ['info', 'report', 'backup', 'history', 'release', 'stop'];
const SURELY_ARGUMENTS = /^[\s:=,;(]*(\{|(true|false)\W*$|["']?(format|limit|probeId)\b)/i;

function refuse(detail: string): never {
  throw new WqError('BAD_INPUT', `${detail} Nothing was done.`);
}

export function commandNamed(value: unknown, names: readonly string[]): string | undefined {
  if (typeof value !== 'string' || value.length > 100) return undefined;
  const folded = fold(value);
  return names.find((name) => name.toLowerCase() === folded);
}

function otherThanReading(value: unknown, names: readonly string[]): string | undefined {
  const name = commandNamed(value, names);
  return name && !READING_WORDS.includes(name) ? name : undefined;
}

/** Whether it is a command other than `read`, perhaps misspelt. */
function isNearCommand(word: string, names: readonly string[]): boolean {
  const folded = fold(word.slice(0, 100));
  return names.some((name) => name !== 'read' && isMisspelt(folded, name.toLowerCase()));
}

function wordsOf(text: string): string[] {
  return text.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
}

/** As in `command=hold`. Other devices have commands too, and `cmd=poll` means none of ours. */
function assignsCommand(text: string, names: readonly string[]): boolean {
  return Array.from(text.matchAll(COMMAND_KEY)).some(({ index, 0: key }) => {
    const words = wordsOf(text.slice(index + key.length, index + key.length + 60));
    return [1, 2, 3].some((count) => isNearCommand(words.slice(0, count).join(''), names));
  });
}

export function refuseCommandInText(whole: string, names: readonly string[]): void {
  const text = whole.slice(0, LONGEST_LOOK).normalize('NFKC');
  const plain = text.replace(ESCAPES, (escape) => (/%3a|%3d/i.test(escape) ? ':' : '"'));
  const words = wordsOf(plain);
  const named = words.map((word) => otherThanReading(word, names));
  const hasKeyWord = words.some((word) => ['command', 'cmd'].includes(word.toLowerCase()));
  if (assignsCommand(plain, names) || (hasKeyWord && named.some(Boolean))) {
    refuse(
      `msg.payload ${quote(text)} holds a command, but is not a JSON object. Send one, ${EXAMPLE}, with straight double quotes and nothing before or after it.`,
    );
  }
  const first = named.at(0);
  if (first) {
    const rest = plain.slice(plain.indexOf(words[0]) + words[0].length);
    const hasArguments = (COMMON_WORDS.includes(first) ? SURELY_ARGUMENTS : ARGUMENTS).test(rest);
    if (first.length >= UNMISTAKABLE || hasArguments || named.every(Boolean)) {
      refuse(
        `${quote(text)} is more than a command's name. Send JSON: {"command": "${first}"}, with its arguments as further keys.`,
      );
    }
  }
  const folded = fold(text);
  const near = names.find((name) => name.length >= UNMISTAKABLE && isMisspelt(folded, name.toLowerCase()));
  // "calibrated" is news, not an order.
  if (near && folded !== `${near}d`) refuse(`there is no command ${quote(text)}. Did you mean ${near}?`);
}

/** `where` names the object, which has no key `command`. */
export function refuseMisnamedKey(where: string, object: Record<string, unknown>, names: readonly string[]): void {
  for (const [given, item] of Object.entries(object)) {
    const value: unknown = Array.isArray(item) ? item[0] : item;
    if (typeof value !== 'string' || given.length > 20) continue;
    const key = fold(given);
    const name = commandNamed(value, names);
    if (key === 'command' || name === 'read') continue;
    const isMeant =
      (isWithinSlips(key, 'command', 1) && isNearCommand(value, names)) ||
      (name && (key === 'cmd' || (!['comment', 'common'].includes(key) && isWithinSlips(key, 'command', 2)))) ||
      (name && key === 'action' && !['start', 'stop', 'info', 'report'].includes(name));
    if (isMeant) refuse(`${where} has the key ${quote(given)}. Did you mean command?`);
  }
}

function holdsCommand(value: unknown, names: readonly string[], depth: number): boolean {
  if (typeof value === 'string') return /^\s*\{/.test(value) && assignsCommand(value.slice(0, LONGEST_LOOK), names);
  if (depth === 0 || !(isRecord(value) || Array.isArray(value))) return false;
  // A record of the history names the command that made it.
  if (isRecord(value) && 'outcome' in value) return false;
  const items = Array.isArray(value) ? value.slice(0, MOST_ITEMS) : value;
  return Object.entries<unknown>(items as Record<string, unknown>).some(
    ([key, item]) =>
      (['command', 'payload'].includes(fold(key)) && otherThanReading(item, names) !== undefined) ||
      holdsCommand(item, names, depth - 1),
  );
}

export function refuseCommandInData(payload: unknown, names: readonly string[]): void {
  if (Array.isArray(payload)) {
    const items: unknown[] = payload.slice(0, MOST_ITEMS);
    const named = items.map((item) => otherThanReading(item, names));
    if (
      named.some((name) => name && (!COMMON_WORDS.includes(name) || named.every(Boolean))) ||
      holdsCommand(items, names, 3)
    ) {
      refuse(`msg.payload is a list with a command in it. Send one command in each message, ${EXAMPLE}.`);
    }
  } else if (isRecord(payload)) {
    const keys = Object.keys(payload);
    const asKey = keys.length === 1 && otherThanReading(keys[0], names);
    if (asKey && (!COMMON_WORDS.includes(asKey) || payload[keys[0]] === true))
      refuse(`msg.payload has ${asKey} as a key. Send {"command": "${asKey}"}.`);
    if (holdsCommand(payload, names, 3)) {
      refuse(`msg.payload has a command further inside it. Put it at the top, ${EXAMPLE}.`);
    }
  }
}

/** Other data has a `reference` or a `buffer` too, but not with a number in it. */
function isTelling(key: string, value: unknown): boolean {
  if (key === 'coefficients' || key === 'backup') return !isBlank(value) && typeof value !== 'boolean';
  return (
    ['reference', 'buffer', 'k'].includes(key) &&
    (typeof value === 'number' || (typeof value === 'string' && /^\s*(ph\s?)?[-+.,]?\d/i.test(value)))
  );
}

export function refuseBareArguments(payload: unknown, commands: readonly { takes: readonly string[] }[]): void {
  if (!isRecord(payload)) return;
  const keys = Object.keys(payload).slice(0, MOST_ITEMS);
  const telling = keys.find((key) => isTelling(fold(key), payload[key]));
  if (telling === undefined) return;
  const folded = keys.map(fold);
  const areAllOf = ({ takes }: { takes: readonly string[] }): boolean =>
    folded.every((key) => key === 'probeid' || takes.some((name) => fold(name) === key));
  if (folded.includes('command') || commands.some(areAllOf)) {
    refuse(`msg.payload has the argument ${quote(telling)}, but command is missing.`);
  }
}

/** Without them the command would run on its defaults, which may be another quantity or a whole line. */
export function refuseLostArguments(payload: unknown, command: string, takes: readonly string[]): void {
  const first: unknown = Array.isArray(payload) ? payload[0] : undefined;
  const text = typeof payload === 'string' ? payload.slice(0, LONGEST_LOOK).normalize('NFKC') : '';
  const keys = isRecord(first) ? Object.keys(first) : Array.from(text.matchAll(KEY_IN_TEXT), ([, key]) => key);
  if (keys.some((key) => [...takes, 'probeId'].some((name) => fold(name) === fold(key)))) {
    refuse(`the arguments of ${command} must be one JSON object, with nothing before or after it.`);
  }
}
