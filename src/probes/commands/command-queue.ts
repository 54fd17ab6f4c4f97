import { quote } from '../../common/errors';
import { Fields } from '../../common/fields';
import { Lock } from '../../common/lock';
import { isWholeBackup } from '../calibration/backup';
import { sameId } from '../sensors/probe';
import type { Sensor } from '../sensors/sensor';
import { type Commands, resolveCommand, type Result } from './command';
import { DIRECT } from './direct';
import { GUIDED } from './guided';
import { requireKnownKeys } from './near-misses';
import { OPERATION } from './operation';
import { RECORDS } from './records';
import { setAddress } from './set-address';
import { undoCalibration } from './undo';
import { wipe } from './wipe';

export const SENSOR_COMMANDS: Commands<Sensor> = {
  ...OPERATION,
  setAddress,
  wipe,
  ...DIRECT,
  ...GUIDED,
  undoCalibration,
  ...RECORDS,
};

/**
 * Runs one node's commands. Each begins after the commands that came before it, but none has to wait for a read in its
 * warm-up or a calibration that is settling.
 */
export class CommandQueue {
  private readonly commands = new Lock();
  private readonly reads = new Lock();

  constructor(private readonly sensor: Sensor) {}

  async run(given: string, args: Fields, isRetained: boolean): Promise<{ name: string; result: Result }> {
    const name = resolveCommand(SENSOR_COMMANDS, this.sensor, given, isRetained);
    requireKnownKeys(args, [...SENSOR_COMMANDS[name].takes, 'probeId']);
    return { name, result: await this.enqueue(name, args) };
  }

  /** For a message that names no command. Its payload may be anything, such as a row with a `probe_id` of its own. */
  read(args: Fields): Promise<Result> {
    return this.enqueue('read', args.names.includes('probeId') ? args : new Fields({}, 'BAD_INPUT'));
  }

  /** A `start` that leaves a running probe alone, and so begins no new warm-up. */
  resume(args: Fields): Promise<Result> {
    const { sensor } = this;
    return this.commands.run(() =>
      Promise.resolve(
        sensor.probe.sampler.isPaused ? SENSOR_COMMANDS.start.run(sensor, args, 'start') : { measuring: true },
      ),
    );
  }

  private async enqueue(name: string, args: Fields): Promise<Result> {
    const { sensor } = this;
    const run = async (): Promise<Result> => {
      sensor.signal.throwIfAborted();
      return SENSOR_COMMANDS[name].run(sensor, args, name);
    };
    const { result } = await this.commands.run(async () => {
      if (name !== 'restore' || !isWholeBackup(args)) await this.requireProbe(args);
      if (name === 'read') return { result: this.reads.run(run) };
      const result = run();
      if (name !== 'calibrate' && name !== 'checkCalibration') await result;
      return { result };
    });
    return result;
  }

  private async requireProbe(args: Fields): Promise<void> {
    const { probe, signal } = this.sensor;
    const wanted = args.text('probeId');
    if (wanted === undefined) return;
    await probe.identify(probe.commandEndpoint(signal));
    if (sameId(wanted, probe.serial) || sameId(wanted, probe.label)) return;
    const id = probe.label ?? probe.serial;
    args.refuse(
      `the command is for probe ${quote(wanted)}, but this one ${id ? `is ${quote(id)}` : 'has no probeId'}. Nothing was done.`,
    );
  }
}
