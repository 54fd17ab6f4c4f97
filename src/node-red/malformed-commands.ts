// A message without a command is a read, with the three exceptions here. docs/commands.md states them in full.
import { quote, WqError } from '../common/errors';
import { isRecord } from '../common/fields';
import { fold, isWithinSlips } from '../common/spelling';

/** A node's commands, by name. */
export type KnownCommands = Readonly<Record<string, { takes: readonly string[] }>>;

/** Logs and other devices use these words too: `INFO 12:00`, `release 1.2`. */
const EVERYDAY_WORDS = ['read', 'start', 'stop', 'release', 'info', 'report', 'backup', 'history'];
const LABELLED_WORD = /\b(?:command|cmd)[^\w\s]{0,4} ?[:=\r\n]\W{0,20}([\w-]+)/gi;
const WORD_WITH_VALUE = /^\W{0,3}(\w+)\b[\s:=]{1,9}(?:(?:ph ?)?[-+]?\d|\{|true$|\w+=)/i;
const AMOUNT = /^(ph ?)?[-+]?\d+([.,]\d+)? ?(\p{L}+\/\p{L}+|%|NTU|FNU|mV|pp[mbt])?$/iu;

function refuse(detail: string): never {
  throw new WqError('BAD_INPUT', `${detail} Nothing was done.`);
}

export function commandNamed(value: unknown, commands: KnownCommands): string | undefined {
  if (typeof value !== 'string' || value.length > 100) return undefined;
  const folded = fold(value);
  return Object.keys(commands).find((name) => name.toLowerCase() === folded);
}

/** For a message in which no command was found. */
export function refuseMalformedCommand(msg: Record<string, unknown>, payload: unknown, commands: KnownCommands): void {
  const isCommand = (value: unknown): boolean => (commandNamed(value, commands) ?? 'read') !== 'read';
  const isUnusualWord = (value: unknown): boolean => !EVERYDAY_WORDS.includes(commandNamed(value, commands) ?? 'read');

  // 1. A command in the wrong place.
  for (const [where, object] of Object.entries({ 'the message': msg, 'msg.payload': payload })) {
    const entries = isRecord(object) ? Object.entries(object) : [];
    const wrong = entries.find(([key, value]) => isNearCommandKey(key) && isCommand(first(value)));
    if (wrong) refuse(`${where} has the key ${quote(wrong[0])}. Did you mean command?`);
  }
  const inner: unknown = isRecord(payload) ? payload.payload : Array.isArray(payload) ? payload[0] : undefined;
  // A record of the history names the command that made it, and has an outcome.
  if (isRecord(inner) ? isCommand(inner.command) && !('outcome' in inner) : isUnusualWord(inner)) {
    const fault = Array.isArray(payload) ? 'is a list with a command in it' : 'has a command further inside it';
    refuse(`msg.payload ${fault}. Send one object in each message, such as {"command": "hold"}.`);
  }

  // 2. A command in text that is not JSON.
  if (typeof payload === 'string') {
    const text = withoutEscapes(payload);
    if (Array.from(text.matchAll(LABELLED_WORD)).some(([, word]) => isCommand(word))) {
      refuse(
        `msg.payload ${quote(payload)} contains a command, but is not a JSON object. Send one, such as {"command": "hold"}, with straight double quotes and nothing before or after it.`,
      );
    }
    const word = WORD_WITH_VALUE.exec(text)?.[1];
    if (isUnusualWord(word)) {
      refuse(
        `${quote(payload)} is more than a command's name. Send JSON: {"command": "${word}"}, with its arguments as further keys.`,
      );
    }
  }

  // 3. A calibration without its command. Another node's result may look like one.
  if (isRecord(payload) && msg.completed === undefined) {
    const keys = Object.keys(payload);
    const argument = keys.find((key) => isCalibrationValue(fold(key), payload[key]));
    const takesAll = ({ takes }: KnownCommands[string]): boolean =>
      keys.every((key) => [...takes, 'probeId'].map(fold).includes(fold(key)));
    if (argument && ('command' in payload || Object.values(commands).some(takesAll))) {
      refuse(`msg.payload has the argument ${quote(argument)}, but command is missing.`);
    }
  }
}

/** Without its arguments a command would run on its defaults, which may be another quantity or a whole line. */
export function refuseMalformedArguments(payload: unknown, command: string, takes: readonly string[]): void {
  const item: unknown = Array.isArray(payload) ? payload[0] : undefined;
  const labels = typeof payload === 'string' ? payload.normalize('NFKC').match(/\b\w{1,20}[^\w\s]{0,3}\s?[:=]/g) : [];
  const names = [...takes, 'probeId'].map(fold);
  if ((isRecord(item) ? Object.keys(item) : labels)?.some((key) => names.includes(fold(key)))) {
    refuse(`the arguments of ${command} must be one JSON object, with nothing before or after it.`);
  }
}

function first(value: unknown): unknown {
  return Array.isArray(value) ? value[0] : value;
}

function isNearCommandKey(key: string): boolean {
  const folded = fold(key);
  return folded === 'cmd' || (folded !== 'command' && isWithinSlips(folded, 'command', 1));
}

/** A command may have been copied from a URL or a web page. */
function withoutEscapes(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/%3[ad]/gi, ':')
    .replace(/%[\da-f]{2}|&#?\w{1,8};/gi, '"');
}

function isCalibrationValue(key: string, value: unknown): boolean {
  if (key === 'backup') return isRecord(value) && 'calibrations' in value;
  if (key === 'coefficients') return Array.isArray(value) || (typeof value === 'string' && /\d/.test(value));
  const isAmount = typeof value === 'number' || (typeof value === 'string' && AMOUNT.test(value.trim()));
  return isAmount && ['reference', 'buffer', 'k'].includes(key);
}
