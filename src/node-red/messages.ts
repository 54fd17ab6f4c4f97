import type { NodeMessage } from 'node-red';
import { Fields, isRecord } from '../common/fields';
import { fold } from '../common/spelling';
import { decodeText, isText, parseJson } from '../common/text';
import {
  commandNamed,
  refuseBareArguments,
  refuseCommandInData,
  refuseCommandInText,
  refuseLostArguments,
  refuseMisnamedKey,
} from './meant-commands';

export type Message = NodeMessage & Record<string, unknown>;

export interface Instruction {
  /** Undefined if the message names none. */
  command?: string;
  /** The payload was nothing but the command's name. */
  isBareText?: boolean;
  args: Fields;
  isRetained: boolean;
  /** The payload, parsed if it was JSON text. */
  payload: unknown;
}

/** `commands` are all that this kind of node knows. Throws if one was meant, but cannot be made out. */
export function readInstruction(
  msg: Message,
  commands: Readonly<Record<string, { takes: readonly string[] }>>,
): Instruction {
  const names = Object.keys(commands);
  const payload = isText(msg.payload) ? parsePayload(decodeText(msg.payload)) : msg.payload;
  const args = new Fields(isRecord(payload) ? payload : {}, 'BAD_INPUT');
  const envelope = new Fields(msg, 'BAD_INPUT');
  const commandIn = (fields: Fields): string | undefined => {
    fields.requireOneSpelling('command');
    return fields.text('command');
  };
  // msg.command has the last word, so that any payload can be made to trigger a read.
  const outer = commandIn(envelope);
  const asText = outer === undefined ? commandNamed(payload, names) : undefined;
  const command = outer ?? asText ?? commandIn(args);

  const named = commandNamed(outer, names);
  if (named && named !== 'read') refuseLostArguments(payload, named, commands[named].takes);
  if (command === undefined) {
    refuseMisnamedKey('the message', msg, names);
    if (isRecord(payload)) refuseMisnamedKey('msg.payload', payload, names);
    if (typeof payload === 'string') refuseCommandInText(payload, names);
    // Another node's result is full of commands and arguments, and means none of them.
    else if (msg.completed === undefined) {
      refuseCommandInData(payload, names);
      refuseBareArguments(payload, Object.values(commands));
    }
  }
  const isRetained = command !== undefined && envelope.boolean('retain') === true;
  return { command, isBareText: asText !== undefined, args, isRetained, payload };
}

function parsePayload(text: string): unknown {
  if (text.startsWith('{')) return parseJson('msg.payload', text);
  if (!/^"\s*\{/.test(text)) return text;
  try {
    // A JSON node or an MQTT client has encoded it once more.
    return parseJson('msg.payload', String(JSON.parse(text)));
  } catch {
    return text;
  }
}

/** The input message with its outcome in it. No command is left, so it can be wired onward safely. */
export function answer(msg: Message, outcome: object): Message {
  const passed = { ...msg };
  // Left from an earlier node, these would describe something that the message no longer holds.
  for (const name of ['completed', 'units', 'quality', 'flags']) Reflect.deleteProperty(passed, name);
  if ('quality' in msg) delete passed.compensation;
  for (const name of Object.keys(passed)) if (fold(name) === 'command') Reflect.deleteProperty(passed, name);
  return Object.assign(passed, outcome);
}
