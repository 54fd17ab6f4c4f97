import { widthAt } from '../../common/quantities';
import type { CalibrationSpec } from '../devices/device';
import type { Warning } from './snapshot';
import type { Observation } from './standard';
import type { TankValue } from './tank';

/** In default tolerances of a check. */
const LARGE_CHANGE = 5;

const EXPLANATIONS: Record<Warning, string> = {
  'large-change':
    'The reading was much further from the standard than normal drift explains. Check the standard, and that the probe was in it.',
  'not-moved': 'The probe reads what it read before its hold. It may still be in the tank, and not in the standard.',
  'still-in-standard': 'The probe still reads the last standard. It may not be back in the tank.',
};

export function explain(warnings: readonly Warning[]): string {
  return warnings.map((warning) => `${warning}: ${EXPLANATIONS[warning]}`).join(' ');
}

export function calibrationWarnings(
  points: readonly Observation[],
  tank: TankValue | undefined,
  { tolerance }: CalibrationSpec,
): Warning[] {
  const inTank = tank?.asNow ?? tank?.asRead ?? NaN;
  const warnings = new Set<Warning>();
  for (const { reference, measured } of points) {
    const [error, allowed] = [Math.abs(measured - reference), widthAt(tolerance, reference)];
    if (error > LARGE_CHANGE * allowed) warnings.add('large-change');
    if (error > allowed && Math.abs(measured - inTank) <= allowed) warnings.add('not-moved');
  }
  return [...warnings].sort();
}

/** `inStandard` is what the probe may read in the last standard. All amounts are in the probe's own unit. */
export function releaseWarnings(
  value: number,
  inStandard: readonly number[],
  tank: TankValue | undefined,
  { tolerance }: CalibrationSpec,
): Warning[] {
  const reads = (other: number): boolean => Math.abs(value - other) <= widthAt(tolerance, other);
  return inStandard.some(reads) && !(tank && reads(tank.asRead)) ? ['still-in-standard'] : [];
}
