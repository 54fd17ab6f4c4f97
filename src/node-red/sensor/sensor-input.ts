import type { Result } from '../../probes/commands/command';
import { CommandQueue, SENSOR_COMMANDS } from '../../probes/commands/command-queue';
import type { Reading } from '../../probes/sensors/reading';
import type { Sensor } from '../../probes/sensors/sensor';
import type { Fields } from '../../common/fields';
import type { CompensationInputs } from './compensation-inputs';
import type { Outputs } from '../inputs';
import { commandNamed } from '../malformed-commands';
import { answer, type Instruction, type Message, readInstruction } from '../messages';

/** Does what a message to a sensor node asks for. */
export class SensorInput {
  private readonly commands: CommandQueue;
  private hasWarned = false;

  /** `publish` shows a reading, and returns the copy of it that may go to the flow. */
  constructor(
    private readonly sensor: Sensor,
    private readonly compensation: CompensationInputs,
    private readonly publish: (reading: Reading) => Reading,
  ) {
    this.commands = new CommandQueue(sensor);
  }

  async handle(msg: Message): Promise<Outputs | undefined> {
    const instruction = readInstruction(msg, SENSOR_COMMANDS);
    const { command, args, isRetained, isBareText } = instruction;
    if (isBareText && command === 'start') return this.startAndRead(msg, instruction);
    const isFeed = this.compensation.absorb(msg, instruction);
    if (command === undefined && isFeed && this.sensor.settings.interval > 0) return undefined;
    if (command === undefined) this.warnOfCommandName(args);
    if (command === undefined) return [this.reading(msg, await this.commands.read(args)), null];

    const { name, result } = await this.commands.run(command, args, isRetained);
    return name === 'read' ? [this.reading(msg, result), null] : [null, this.result(msg, name, result)];
  }

  /** Such a message stays a read, but its sender may believe that the probe is on hold. */
  private warnOfCommandName(args: Fields): void {
    if (this.hasWarned) return;
    const names = args.names
      .slice(0, 50)
      .flatMap((key) => [key, args.raw(key)])
      .map((word) => commandNamed(word, SENSOR_COMMANDS));
    const name = names.find((each) => each !== undefined && each !== 'read');
    if (!name) return;
    this.hasWarned = true;
    const advice = `If you meant the command, send {"command": "${name}"}.`;
    this.sensor.bus.warn(
      `${this.sensor.probe.place}: a message with "${name}" in its payload only gave a reading. ${advice}`,
    );
  }

  /** Flows ask for a reading with the text `start`, perhaps every second, and from a retained message too. */
  private async startAndRead(msg: Message, instruction: Instruction): Promise<Outputs> {
    const { args, isRetained } = instruction;
    this.compensation.absorb(msg, { ...instruction, command: 'read' });
    const started = isRetained ? undefined : await this.commands.resume(args);
    const reading = this.reading(msg, await this.commands.read(args));
    return [reading, started ? this.result(msg, 'start', started) : null];
  }

  private reading(msg: Message, result: Result): Message {
    return answer(msg, this.publish(result as Reading));
  }

  private result(msg: Message, completed: string, payload: Result): Message {
    const { sensor } = this;
    return answer(msg, { topic: msg.topic || sensor.settings.topic, payload, completed, sensor: sensor.describe() });
  }
}
