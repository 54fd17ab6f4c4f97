// What the nodes that act on readings have in common: the alarm and the control.
import type { Node } from 'node-red';
import { messageOf, WqError } from '../common/errors';
import { isRecord } from '../common/fields';
import { fold } from '../common/spelling';
import { type ReceivedReading, receiveReading } from '../plant/incoming/received-reading';
import { type Commands, resolveCommand } from '../probes/commands/command';
import { requireKnownKeys } from '../probes/commands/near-misses';
import { located } from './inputs';
import type { KnownCommands } from './malformed-commands';
import { answer, type Instruction, type Message, readInstruction } from './messages';
import { whenFlowIsUp } from './startup';

const LONGEST_STATUS = 80;

export interface ReadingInput {
  readonly commands: KnownCommands;
  /** The node's `topic` setting. */
  readonly topic?: string;
  receive(reading: ReceivedReading): void;
  /** For what came in place of a reading. */
  note(why: string): void;
  obey(msg: Message, instruction: Instruction): Message;
}

export function placeOf({ name, type }: Node): string {
  return name ? JSON.stringify(name) : type;
}

export function shortStatus(text: string): string {
  return text.length > LONGEST_STATUS ? `${text.slice(0, LONGEST_STATUS)}…` : text;
}

/** The input is made once the flow is up, when the buses' folder is known, or by an earlier message. */
export function runReadingInput(
  node: Node,
  create: () => ReadingInput & { close(isRemoved: boolean, done: () => void): void },
): void {
  let input: ReturnType<typeof create> | undefined;
  let isClosed = false;
  const started = (): ReadingInput => (input ??= create());
  whenFlowIsUp(node, started);
  node.on('input', (msg: Message, _send, done) => {
    try {
      if (!isClosed) handle(started(), msg);
      done();
    } catch (failure) {
      done(located(failure, placeOf(node)));
    }
  });
  node.on('close', (isRemoved: boolean, done: () => void) => {
    isClosed = true;
    if (input) input.close(isRemoved, done);
    else done();
  });
}

function handle(input: ReadingInput, msg: Message): void {
  const isForAnother = input.topic !== undefined && Boolean(msg.topic) && msg.topic !== input.topic;
  if (isRecord(msg.error)) {
    // Raising another error would send it round again through a Catch node.
    if (!isForAnother) input.note(String(msg.error.message));
    return;
  }
  // A Change node that makes a command from a reading leaves the reading's quality in the message.
  const namesCommand = msg.command !== undefined || (isRecord(msg.payload) && msg.payload.command !== undefined);
  const own = namesCommand ? instructionIn(msg, input.commands, true) : undefined;
  if (own) return void input.obey(msg, own);
  let reading: ReceivedReading;
  try {
    reading = receiveReading(msg);
  } catch (failure) {
    const instruction = instructionIn(msg, input.commands, isForAnother);
    if (instruction) return void input.obey(msg, instruction);
    if (isForAnother) return;
    input.note(failure instanceof WqError ? failure.detail : messageOf(failure));
    throw failure;
  }
  input.receive(reading);
}

/** Undefined if the message is not a command. With `isOnlyOwn`, an unknown or malformed command counts as none. */
export function instructionIn(msg: Message, commands: KnownCommands, isOnlyOwn: boolean): Instruction | undefined {
  // Another node's result may contain commands, and means none of them.
  const isResult = msg.completed !== undefined && msg.command === undefined;
  if (isResult && !(isRecord(msg.payload) && Object.hasOwn(commands, String(msg.payload.command)))) return undefined;
  try {
    const instruction = readInstruction(msg, commands);
    if (instruction.command === undefined) return undefined;
    return !isOnlyOwn || Object.hasOwn(commands, fold(instruction.command)) ? instruction : undefined;
  } catch (error) {
    if (isOnlyOwn) return undefined;
    throw error;
  }
}

export function runCommand<Context>(
  commands: Commands<Context>,
  context: Context,
  { command, args, isRetained }: Instruction,
): { completed: string; result: object } {
  const completed = resolveCommand(commands, context, command ?? args.missing('command'), isRetained);
  requireKnownKeys(args, commands[completed].takes);
  return { completed, result: commands[completed].run(context, args, completed) };
}

/** The message that gave a command, with the node's present output in it. */
export function answerWith(msg: Message, report: object, completed: string): Message {
  const passed = answer(msg, {});
  for (const name of ['value', 'unit', 'simulated']) Reflect.deleteProperty(passed, name);
  return { ...passed, ...report, completed };
}

/** For a command from the station page. */
export function obeyPayload(
  node: Node,
  input: Pick<ReadingInput, 'commands' | 'obey'>,
  payload: unknown,
): Promise<Message> {
  const msg: Message = { payload };
  try {
    return Promise.resolve(input.obey(msg, readInstruction(msg, input.commands)));
  } catch (failure) {
    return Promise.reject(located(failure, placeOf(node)));
  }
}
