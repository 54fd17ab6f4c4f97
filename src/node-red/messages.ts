import type { NodeMessage } from 'node-red';
import { Fields, isRecord } from '../common/fields';
import { isTooLarge, MAX_INPUT_BYTES, requireWithinLimit, tooLargeError } from '../common/size-limit';
import { fold } from '../common/spelling';
import { decodeText, isText, parseJson } from '../common/text';
import {
  commandNamed,
  type KnownCommands,
  refuseMalformedArguments,
  refuseMalformedCommand,
} from './malformed-commands';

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

/** `commands` are all that this kind of node knows. Throws if the message has a command that is malformed or too large. */
export function readInstruction(msg: Message, commands: KnownCommands): Instruction {
  const isLarge = isTooLarge(msg.payload);
  const given = isLarge ? excerptOf(msg) : msg.payload;
  const payload = isText(given) ? parsePayload(decodeText(given)) : given;
  const args = new Fields(isRecord(payload) ? payload : {}, 'BAD_INPUT');
  const envelope = new Fields(msg, 'BAD_INPUT');
  // msg.command comes first, so that any payload can be made to trigger a read.
  const outer = commandIn(envelope);
  const asText = outer === undefined ? commandNamed(payload, commands) : undefined;
  const command = outer ?? asText ?? commandIn(args);
  const name = commandNamed(command, commands);

  if (command === undefined) refuseMalformedCommand(msg, payload, commands);
  else if (isLarge && name !== 'read') refuseLargePayload(msg);
  else if (outer && name && name !== 'read') refuseMalformedArguments(payload, name, commands[name].takes);
  const isRetained = command !== undefined && envelope.boolean('retain') === true;
  return {
    command,
    isBareText: asText !== undefined,
    args,
    isRetained,
    payload: isLarge && !isText(given) ? msg.payload : payload,
  };
}

function commandIn(fields: Fields): string | undefined {
  fields.requireOneSpelling('command');
  requireWithinLimit('command', fields.raw('command'));
  return fields.text('command');
}

/** A picture or a table of any size may trigger a read. This is as much of it as can show that it is a command. */
function excerptOf(msg: Message): unknown {
  const { payload } = msg;
  if (isText(payload)) {
    const start = decodeText(
      typeof payload === 'string' ? payload.slice(0, MAX_INPUT_BYTES) : payload.subarray(0, MAX_INPUT_BYTES),
    );
    return /^("?\s*\{|$)/.test(start) ? refuseLargePayload(msg) : start;
  }
  if (!isRecord(payload)) return Array.isArray(payload) ? payload.slice(0, 1) : undefined;
  const keys = Object.keys(payload).filter((key) => /^\W{0,9}(command|cmd|payload|probe.?id)\W{0,9}$/i.test(key));
  return Object.fromEntries(keys.map((key) => [key, payload[key]]));
}

function refuseLargePayload(msg: Message): never {
  // Node-RED would copy it for each Catch node.
  delete msg.payload;
  throw tooLargeError('msg.payload');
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
  // Left from an earlier node, these would describe something that the message no longer contains.
  for (const name of ['completed', 'units', 'quality', 'flags']) Reflect.deleteProperty(passed, name);
  if ('quality' in msg) delete passed.compensation;
  for (const name of Object.keys(passed)) if (fold(name) === 'command') Reflect.deleteProperty(passed, name);
  return Object.assign(passed, outcome);
}
