import type { Node } from 'node-red';
import type { Alarm } from '../../plant/alarm/alarm';
import { ALARM_COMMANDS } from '../../plant/alarm/commands';
import type { Instruction, Message } from '../messages';
import { answerWith, runCommand } from '../reading-input';

/** Runs the command, and sends the alarm's state as its answer. */
export function obeyAsAlarm(
  node: Node,
  alarm: Pick<Alarm, 'acknowledge' | 'report'>,
  msg: Message,
  instruction: Instruction,
): Message {
  const { completed, result } = runCommand(ALARM_COMMANDS, alarm, instruction);
  const { report } = alarm;
  // Until the alarm has a state, there is no payload that it could send.
  if (report) node.send(answerWith(msg, report, completed));
  return { ...(report ?? result), completed };
}
