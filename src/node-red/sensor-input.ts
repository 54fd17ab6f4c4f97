import { CommandQueue } from '../commands/command-queue';
import type { Reading } from '../sensors/reading';
import type { Sensor } from '../sensors/sensor';
import type { CompensationInputs } from './compensation-inputs';
import type { Outputs } from './inputs';
import { answer, type Message, readInstruction } from './messages';

/** Does what a message to a sensor node asks for. */
export class SensorInput {
  private readonly commands: CommandQueue;

  /** `publish` shows a reading, and returns the copy of it that may go to the flow. */
  constructor(
    private readonly sensor: Sensor,
    private readonly compensation: CompensationInputs,
    private readonly publish: (reading: Reading) => Reading,
  ) {
    this.commands = new CommandQueue(sensor);
  }

  async handle(msg: Message): Promise<Outputs | undefined> {
    const { sensor } = this;
    const instruction = readInstruction(msg);
    const { command, args, isRetained } = instruction;
    const isFeed = this.compensation.absorb(msg, instruction);
    if (command === undefined && isFeed && sensor.settings.interval > 0) return undefined;

    const { name, result } = await this.commands.run(command ?? 'read', args, isRetained);
    if (name === 'read') return [answer(msg, this.publish(result as Reading)), null];
    const topic = msg.topic || sensor.settings.topic;
    return [null, answer(msg, { topic, payload: result, completed: name, sensor: sensor.describe() })];
  }
}
