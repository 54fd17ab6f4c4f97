import { randomUUID } from 'node:crypto';
import type { CalibrationResult, PassingBand } from '../../probes/calibration/snapshot';
import { undoableChange } from '../../probes/commands/undo';
import type { Sensor } from '../../probes/sensors/sensor';
import { hasCode, WqError } from '../../common/errors';
import { now } from '../../common/time';
import type { DeployedSensor } from '../sensor/deployed-sensors';
import { failureOf } from './answers';
import { identityOf } from './identity';
import type { Attempt, GuidedArguments } from './protocol';
import { isTooWide } from './wide-band';

/** How long its end is still told of a probe that is not held, as after a deploy that cancelled it. */
const TOLD_FOR = 60_000;

type Result = NonNullable<Attempt['result']>;

interface Kept {
  readonly attempt: Attempt;
  readonly identity: string;
  endedAt?: number;
  /** The probe's own last one, when this attempt ended. */
  outcome?: CalibrationResult;
  /** The record of the probe's latest change, when this attempt ended. */
  change?: string;
}

/**
 * A measurement in a standard takes minutes: longer than a proxy keeps a request open, or a phone stays awake. So the
 * page only begins it, and any page can ask how it went.
 */
export class Attempts {
  private readonly kept = new Map<string, Kept>();

  /** A calibration always stops for a review. Only a harmless point that more will follow is applied without asking. */
  begin(deployed: DeployedSensor, sensor: Sensor, command: GuidedArguments, planned: number): Attempt {
    const attempt: Attempt = { id: randomUUID(), command, planned };
    return this.run(deployed, sensor, attempt, async () => {
      const result = await send(deployed, command.command === 'calibrate' ? { ...command, review: true } : command);
      if (!('state' in result) || result.state !== 'review' || !result.more || result.warnings.length > 0)
        return result;
      attempt.isApplying = true;
      return send(deployed, { command: 'applyCalibration' });
    });
  }

  /** Writes what is under review, whoever measured it. */
  apply(deployed: DeployedSensor, sensor: Sensor, args: GuidedArguments, planned: number): Attempt {
    const { quantity, method } = sensor.probe.guidedCalibration.snapshot() ?? {};
    const command = { ...this.of(deployed)?.command, quantity, method };
    const attempt: Attempt = { id: randomUUID(), command, planned, isApplying: true };
    return this.run(deployed, sensor, attempt, () => send(deployed, args));
  }

  of({ id, sensor }: DeployedSensor): Attempt | undefined {
    const kept = this.kept.get(id);
    if (!kept || !sensor) return undefined;
    if (kept.endedAt === undefined) return kept.attempt;
    const age = Math.round(now() - kept.endedAt);
    if (!isOutdated(kept, age, sensor)) return { ...kept.attempt, age };
    this.kept.delete(id);
    return undefined;
  }

  /** Called at each reading, so that a hold weeks later does not find it. */
  dropIfOutdated(deployed: DeployedSensor): void {
    this.of(deployed);
  }

  /** The technician begins afresh, or is done. */
  dropIfEnded({ id, sensor }: DeployedSensor): void {
    if (this.kept.get(id)?.endedAt !== undefined && !sensor?.probe.guidedCalibration.snapshot()) this.kept.delete(id);
  }

  keepOnly(deployed: ReadonlyMap<string, DeployedSensor>): void {
    for (const id of this.kept.keys()) if (!deployed.has(id)) this.kept.delete(id);
  }

  private run({ id }: DeployedSensor, sensor: Sensor, attempt: Attempt, work: () => Promise<Result>): Attempt {
    const earlier = this.kept.get(id);
    if (earlier && earlier.endedAt === undefined) throw new WqError('BUSY', 'a measurement is already in progress.');
    const kept: Kept = { attempt, identity: identityOf(sensor) };
    this.kept.set(id, kept);
    void work()
      .then(
        (result) => (attempt.result = result),
        (error: unknown) => {
          const { band, unit } = (hasCode(error, 'UNSTABLE') ? error.data : {}) as PassingBand;
          const isFarOff = band !== undefined && isTooWide(band, sensor, attempt.command);
          attempt.failure = { ...failureOf(error), band, unit, isFarOff };
        },
      )
      .then(() => {
        kept.endedAt = now();
        kept.outcome = sensor.probe.guidedCalibration.lastOutcome;
        if (stateOf(attempt.result) === 'done') kept.change = undoableChange(sensor)?.record;
      });
    return attempt;
  }
}

async function send(deployed: DeployedSensor, command: GuidedArguments): Promise<Result> {
  return (await deployed.command(command)).payload as Result;
}

function stateOf(result?: Result): string | undefined {
  return result && 'state' in result ? result.state : undefined;
}

function isOutdated({ attempt, identity, outcome, change }: Kept, age: number, sensor: Sensor): boolean {
  const { guidedCalibration } = sensor.probe;
  const { lastOutcome = outcome } = guidedCalibration;
  const isOvertaken = lastOutcome !== outcome && lastOutcome?.error?.code !== 'CANCELLED';
  const isOver = age > TOLD_FOR && !sensor.probe.stored.hold && !guidedCalibration.snapshot();
  // After an undo or a restore, a result would describe a calibration that is no longer in use.
  const isReplaced = stateOf(attempt.result) === 'done' && undoableChange(sensor)?.record !== change;
  return isOvertaken || isReplaced || isOver || identity !== identityOf(sensor);
}
