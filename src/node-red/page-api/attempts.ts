import { randomUUID } from 'node:crypto';
import { UnstableError } from '../../probes/calibration/settle';
import type { CalibrationResult } from '../../probes/calibration/snapshot';
import type { Sensor } from '../../probes/sensors/sensor';
import { WqError } from '../../common/errors';
import { now } from '../../common/time';
import type { DeployedSensor } from '../deployed-sensors';
import { failureOf } from './answers';
import { identityOf } from './identity';
import { isHeld } from './probe-summary';
import type { Attempt, GuidedArguments } from './protocol';
import { isTooWide } from './wide-band';

/** How long its end is still told of a probe that is not held, as after a deploy that cancelled it. */
const TOLD_FOR = 60_000;

interface Kept {
  readonly attempt: Attempt;
  readonly identity: string;
  endedAt?: number;
  /** The probe's own last one, when this attempt ended. */
  outcome?: CalibrationResult;
}

/**
 * A measurement in a standard takes minutes: longer than a proxy keeps a request open, or a phone stays awake. So the
 * page only begins it, and any page can ask how it went.
 */
export class Attempts {
  private readonly kept = new Map<string, Kept>();

  begin(deployed: DeployedSensor, sensor: Sensor, command: GuidedArguments, planned: number): Attempt {
    const earlier = this.kept.get(deployed.id);
    if (earlier && earlier.endedAt === undefined) throw new WqError('BUSY', 'a measurement is already under way.');
    const attempt: Attempt = { id: randomUUID(), command, planned };
    const kept: Kept = { attempt, identity: identityOf(sensor) };
    this.kept.set(deployed.id, kept);
    void deployed
      .command(command)
      .then(
        ({ payload }) => (attempt.result = payload as Attempt['result']),
        (error: unknown) => {
          const { band, unit } = error instanceof UnstableError ? error.details : {};
          const isFarOff = band !== undefined && isTooWide(band, sensor, command);
          attempt.failure = { ...failureOf(error), band, unit, isFarOff };
        },
      )
      .then(() => Object.assign(kept, { endedAt: now(), outcome: sensor.probe.guidedCalibration.lastOutcome }));
    return attempt;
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
}

function isOutdated({ identity, outcome }: Kept, age: number, sensor: Sensor): boolean {
  const { guidedCalibration } = sensor.probe;
  const { lastOutcome = outcome } = guidedCalibration;
  const isOvertaken = lastOutcome !== outcome && lastOutcome?.error?.code !== 'CANCELLED';
  const isOver = age > TOLD_FOR && !isHeld(sensor) && !guidedCalibration.snapshot();
  return isOvertaken || isOver || identity !== identityOf(sensor);
}
