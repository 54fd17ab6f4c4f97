import { quote } from '../support/errors';
import type { Fields } from '../support/fields';
import { Lock } from '../support/lock';
import { sameId } from '../sensors/probe';
import type { Sensor } from '../sensors/sensor';
import { type Commands, resolveCommand, type Result } from './command';
import { DIRECT } from './direct';
import { GUIDED } from './guided';
import { OPERATION } from './operation';
import { setAddress } from './set-address';

export const SENSOR_COMMANDS: Commands<Sensor> = { ...OPERATION, setAddress, ...DIRECT, ...GUIDED };

/**
 * Runs one node's commands. Each begins after the commands that came before it, but none has to wait for a read in its
 * warm-up or a calibration that is settling.
 */
export class CommandQueue {
  private readonly commands = new Lock();
  private readonly reads = new Lock();

  constructor(private readonly sensor: Sensor) {}

  async run(given: string, args: Fields, isRetained: boolean): Promise<{ name: string; result: Result }> {
    const { sensor } = this;
    const name = resolveCommand(SENSOR_COMMANDS, sensor, given, isRetained);
    const run = async (): Promise<Result> => {
      sensor.signal.throwIfAborted();
      return SENSOR_COMMANDS[name].run(sensor, args, name);
    };
    const { result } = await this.commands.run(async () => {
      await this.requireProbe(args);
      if (name === 'read') return { result: this.reads.run(run) };
      const result = run();
      if (name !== 'calibrate' && name !== 'checkCalibration') await result;
      return { result };
    });
    return { name, result: await result };
  }

  private async requireProbe(args: Fields): Promise<void> {
    const { probe, signal } = this.sensor;
    const wanted = args.text('probeId');
    if (wanted === undefined) return;
    await probe.identify(probe.commandEndpoint(signal));
    const id = probe.serial ?? probe.label;
    if (sameId(wanted, id)) return;
    args.refuse(
      `the command is for probe ${quote(wanted)}, but this one ${id ? `is ${quote(id)}` : 'has no probeId'}. Nothing was done.`,
    );
  }
}
