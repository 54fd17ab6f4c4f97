import type { Node } from 'node-red';
import { fold } from '../common/spelling';
import { type Acknowledgeable, ALARM_COMMANDS } from '../plant/alarm/commands';
import { resolveCommand } from '../probes/commands/command';
import { located } from './inputs';
import { answer, type Instruction, type Message, readInstruction } from './messages';

export function placeOf({ name, type }: Node): string {
  return name ? JSON.stringify(name) : type;
}

/** Undefined if the message is not a command. With `isOnlyOwn`, an unknown or malformed command counts as none. */
export function instructionIn(msg: Message, isOnlyOwn: boolean): Instruction | undefined {
  if (msg.completed !== undefined && msg.command === undefined) return undefined;
  try {
    const instruction = readInstruction(msg, ALARM_COMMANDS);
    if (instruction.command === undefined) return undefined;
    return !isOnlyOwn || Object.hasOwn(ALARM_COMMANDS, fold(instruction.command)) ? instruction : undefined;
  } catch (error) {
    if (isOnlyOwn) return undefined;
    throw error;
  }
}

/** Runs the command, and sends the alarm's state as its answer. */
export function obey(node: Node, alarm: Acknowledgeable, msg: Message, instruction: Instruction): Message {
  const { command, args, isRetained } = instruction;
  const completed = resolveCommand(ALARM_COMMANDS, alarm, command ?? args.missing('command'), isRetained);
  const result = ALARM_COMMANDS[completed].run(alarm, args, completed);
  const { report } = alarm;
  // Until the alarm has a state, there is no payload that it could send.
  if (!report) return { ...result, completed };
  const passed = answer(msg, {});
  for (const name of ['value', 'unit']) Reflect.deleteProperty(passed, name);
  node.send({ ...passed, ...report, completed });
  return { ...report, completed };
}

export function runPageCommand(node: Node, alarm: Acknowledgeable, payload: unknown): Promise<Message> {
  const msg: Message = { payload };
  try {
    return Promise.resolve(obey(node, alarm, msg, readInstruction(msg, ALARM_COMMANDS)));
  } catch (failure) {
    return Promise.reject(located(failure, placeOf(node)));
  }
}
