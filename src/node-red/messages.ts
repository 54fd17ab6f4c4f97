import type { NodeMessage } from 'node-red';
import { Fields, isRecord } from '../support/fields';
import { decodeText, isText, parseJson } from '../support/text';

export type Message = NodeMessage & Record<string, unknown>;

export interface Instruction {
  /** Undefined if the message names none. */
  command?: string;
  args: Fields;
  isRetained: boolean;
  /** The payload, parsed if it was JSON text. */
  payload: unknown;
}

export function readInstruction(msg: Message): Instruction {
  const text = isText(msg.payload) ? decodeText(msg.payload) : undefined;
  const payload = text?.startsWith('{') ? parseJson('msg.payload', text) : (text ?? msg.payload);
  const args = new Fields(isRecord(payload) ? payload : {}, 'BAD_INPUT');
  const envelope = new Fields(msg, 'BAD_INPUT');
  const command = envelope.text('command') ?? args.text('command');
  return { command, args, isRetained: command !== undefined && envelope.boolean('retain') === true, payload };
}

/** The input message with its outcome in it. No command is left, so it can be wired onward safely. */
export function answer(msg: Message, outcome: object): Message {
  const passed = { ...msg };
  // Left from an earlier node, these would describe something that the message no longer holds.
  for (const name of ['command', 'completed', 'units', 'quality', 'flags']) Reflect.deleteProperty(passed, name);
  return Object.assign(passed, outcome);
}
