import type { CalibrationSpec } from '../devices/device';
import { widthAt } from '../../common/quantities';
import { significant } from '../../common/numbers';
import type { Settled } from './settle';
import type { ShownPoint } from './snapshot';
import type { Standard } from './standard';

export type CheckResult = {
  reference: number;
  measured: number;
  deviation: number;
  tolerance: number;
  unit: string;
  passed: boolean;
  /** False where no record could be kept. */
  stored?: false;
  buffer?: number;
  temperature?: number;
};

/** `tolerance` is in the standard's unit. The result is in the node's, unless the standard is of another quantity. */
export function judgeCheck(
  { observation, scale: standardScale }: Settled,
  standard: Standard,
  calibration: CalibrationSpec,
  tolerance: number | undefined,
): { result: CheckResult; points: ShownPoint[] } {
  const { unit, scale } = standard.isOtherQuantity ? { unit: standard.unit, scale: standardScale } : calibration;
  const allowed =
    tolerance === undefined ? widthAt(calibration.tolerance, observation.reference) : tolerance / standardScale;
  const [reference, measured] = [significant(observation.reference * scale), significant(observation.measured * scale)];
  const judged = { deviation: significant(measured - reference), tolerance: significant(allowed * scale), unit };
  const { buffer, temperature } = observation.remarks;
  return {
    result: {
      reference,
      measured,
      ...judged,
      passed: Math.abs(judged.deviation) <= judged.tolerance,
      ...(buffer && { buffer, temperature }),
    },
    points: [{ reference, measured, ...observation.remarks }],
  };
}
