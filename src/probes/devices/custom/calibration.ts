import { canonical } from '../../../common/fields';
import { type CalibrationRules, QUANTITIES } from '../../../common/quantities';
import { scaledRules, type ValueSpec } from '../values';
import type { Profile, ProfileValue } from './profile';

const USUAL_STEP = 0.02;
const { ph, orp, temperature, saturation, turbidity, oxygen } = QUANTITIES;

function proportional(step: number, largestOffset: number): CalibrationRules {
  return {
    onePointSets: 'gain',
    band: { absolute: step, relative: 0.005 },
    tolerance: { absolute: step, relative: 0.02 },
    offset: { max: largestOffset },
    references: {},
  };
}

/** A unit counts before a name. */
export const RULES_BY_UNIT_OR_NAME: readonly (readonly [keys: string[], rules: CalibrationRules])[] = [
  [['pH'], ph.calibration],
  [['mV', 'orp', 'redox'], orp.calibration],
  [['°C', 'temperature'], temperature.calibration],
  [['°F'], { ...scaledRules(temperature.calibration, 1.8), offset: { max: 9, pivot: 68 } }],
  [['%'], saturation.calibration],
  [['NTU'], turbidity.calibration],
  [['µS/cm'], proportional(1, 1000)],
  [['oxygen'], oxygen.calibration],
];

function rulesKnownAs(key: string): CalibrationRules | undefined {
  return RULES_BY_UNIT_OR_NAME.find(([keys]) => keys.some((each) => canonical(each) === canonical(key)))?.[1];
}

function rulesOf({ name, unit, min = 0, max = Infinity }: ProfileValue): CalibrationRules {
  const span = max > min ? max - min : Infinity;
  // Limits are often generous, so they may narrow what passes a check, and never widen it.
  return rulesKnownAs(unit) ?? rulesKnownAs(name) ?? proportional(Math.min(span / 2000, USUAL_STEP), span / 10);
}

export function calibrationOf({ table }: Profile, value: ProfileValue): ValueSpec['calibration'] {
  const { register, type, order, scale, offset, decimalsAt, min, max } = value;
  const rules = rulesOf(value);
  // A whole number that flickers by one count is as stable as it gets.
  const flicker = type === 'float32' || decimalsAt !== undefined ? 0 : 1.5 * Math.abs(scale);
  const decimals = decimalsAt === undefined ? '' : ` decimalsAt ${decimalsAt}`;
  return {
    ...rules,
    // Stored with each correction: a change of this wording would leave them all unclaimed.
    origin: { source: `${table} ${register}`, scaling: `${type} ${order} x${scale} +${offset}${decimals}` },
    band: { ...rules.band, absolute: Math.max(rules.band.absolute, flicker) },
    tolerance: { ...rules.tolerance, absolute: Math.max(rules.tolerance.absolute, flicker) },
    ownUnit: value.unit,
    references: { min, max },
  };
}
