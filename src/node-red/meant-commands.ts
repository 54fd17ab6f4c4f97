import { quote, WqError } from '../support/errors';
import { isBlank, isRecord } from '../support/fields';
import { fold, isMisspelt, isWithinSlips } from '../support/spelling';

// Any message without a command is a read. These checks find those that were meant to have one.

const EXAMPLE = 'such as {"command": "hold"}';
const LONGEST_LOOK = 64 * 1024;
const MOST_ITEMS = 50;
const ESCAPES = /&#?\w+;|%[0-9a-f]{2}|\\u[0-9a-f]{4}|\\[nrt]/gi;
const COMMAND_KEY = /(^|[^a-z])(command|cmd)[^a-z\d\s]{0,4}\s*[:=]/i;
const KEY_IN_TEXT = /\b(\w{1,20})[^\w\s]{0,3}\s?[:=]/g;
const ARGUMENTS = /^[\s:=,;(]*([-+]?[.,]?\d|[{[]|(true|false)\W*$|["']?\w+["']?\s*[:=])/i;
/** A name this long is no everyday word, so whatever comes near it means the command. */
const UNMISTAKABLE = 9;
/** A flow that sends these has always got a reading, which is what it wanted. */
const READING_WORDS = ['read', 'start'];

const TELLING_ARGUMENTS = ['reference', 'buffer', 'k', 'coefficients', 'backup'];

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

export function refuseCommandInText(whole: string, names: readonly string[]): void {
  const text = whole.slice(0, LONGEST_LOOK).normalize('NFKC');
  const plain = text.replace(ESCAPES, (escape) => (/%3a|%3d/i.test(escape) ? ':' : '"'));
  const words = plain.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
  const named = words.map((word) => otherThanReading(word, names));
  const hasKeyWord = words.some((word) => ['command', 'cmd'].includes(word.toLowerCase()));
  if (COMMAND_KEY.test(plain) || (hasKeyWord && named.some(Boolean))) {
    refuse(
      `msg.payload ${quote(text)} holds a command, but is not a JSON object. Send one, ${EXAMPLE}, with straight double quotes and nothing before or after it.`,
    );
  }
  const first = named.at(0);
  if (first) {
    const rest = plain.slice(plain.indexOf(words[0]) + words[0].length);
    if (first.length >= UNMISTAKABLE || ARGUMENTS.test(rest) || named.every(Boolean)) {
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
      isWithinSlips(key, 'command', 1) ||
      (name && (key === 'cmd' || (key !== 'comment' && isWithinSlips(key, 'command', 2)))) ||
      (name && key === 'action' && name !== 'start' && name !== 'stop');
    if (isMeant) refuse(`${where} has the key ${quote(given)}. Did you mean command?`);
  }
}

function holdsCommand(value: unknown, names: readonly string[], depth: number): boolean {
  if (typeof value === 'string') return /^\s*\{/.test(value) && COMMAND_KEY.test(value.slice(0, LONGEST_LOOK));
  if (depth === 0 || !(isRecord(value) || Array.isArray(value))) return false;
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
    if (items.some((item) => otherThanReading(item, names)) || holdsCommand(items, names, 3)) {
      refuse(`msg.payload is a list with a command in it. Send one command in each message, ${EXAMPLE}.`);
    }
  } else if (isRecord(payload)) {
    const keys = Object.keys(payload);
    const asKey = keys.length === 1 && otherThanReading(keys[0], names);
    if (asKey) refuse(`msg.payload has ${asKey} as a key. Send {"command": "${asKey}"}.`);
    if (holdsCommand(payload, names, 3)) {
      refuse(`msg.payload has a command further inside it. Put it at the top, ${EXAMPLE}.`);
    }
  }
}

/** `takes` has the arguments of each command. */
export function refuseBareArguments(payload: unknown, takes: readonly (readonly string[])[]): void {
  if (!isRecord(payload)) return;
  const keys = Object.keys(payload).slice(0, MOST_ITEMS);
  const telling = keys.find((key) => TELLING_ARGUMENTS.includes(fold(key)) && !isBlank(payload[key]));
  if (telling === undefined) return;
  const folded = keys.map(fold);
  const areAllOf = (names: readonly string[]): boolean =>
    folded.every((key) => key === 'probeid' || names.some((name) => fold(name) === key));
  if (folded.includes('command') || takes.some(areAllOf)) {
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
