import { canonical } from '../../../common/fields';
import { type CalibrationRules, factorTo, QUANTITIES, type Quantity, quantityNamed } from '../../../common/quantities';
import { scaledRules, type ValueSpec } from '../values';
import type { Profile, ProfileValue } from './profile';

const USUAL_STEP = 0.02;
const { ph, orp, temperature, saturation, turbidity, conductivity, depth, oxygen } = QUANTITIES;

/** The unit of these says what a value is, whatever its name. */
const KNOWN_BY_UNIT = [ph, orp, temperature, saturation, turbidity, conductivity, depth];

/** Units that the table does not convert. A pressure stands for that depth of water. */
const OTHER_UNITS = new Map<string, CalibrationRules>([
  ['°f', { ...scaledRules(temperature.calibration, 1.8), offset: { max: 9, pivot: 68 } }],
  ...Object.entries({ ft: 3.281, bar: 0.0981, mbar: 98.1, kpa: 9.81 }).map(
    ([unit, inOneMetre]) => [unit, scaledRules(depth.calibration, inOneMetre)] as const,
  ),
]);

/** For a value with no unit, or one that is not known. */
const KNOWN_BY_NAME = new Map(Object.entries({ ph, orp, redox: orp, temperature, oxygen, depth }));

function rulesIn(quantity: Quantity | undefined, unit: string): CalibrationRules | undefined {
  const factor = quantity && factorTo(quantity, unit);
  return factor ? scaledRules(quantity.calibration, factor) : undefined;
}

function knownRules({ name, unit }: ProfileValue): CalibrationRules | undefined {
  return (
    [quantityNamed(name), ...KNOWN_BY_UNIT].map((quantity) => rulesIn(quantity, unit)).find(Boolean) ??
    OTHER_UNITS.get(canonical(unit)) ??
    KNOWN_BY_NAME.get(canonical(name))?.calibration
  );
}

/** Limits are often generous, so they may narrow what passes a check, and never widen it. */
function rulesOf(value: ProfileValue): CalibrationRules {
  const { min = 0, max = Infinity } = value;
  const span = max > min ? max - min : Infinity;
  const step = Math.min(span / 2000, USUAL_STEP);
  const rules = knownRules(value) ?? {
    onePointSets: 'gain',
    band: { absolute: step, relative: 0.005 },
    tolerance: { absolute: step, relative: 0.02 },
    offset: { max: span / 10 },
    references: {},
  };
  // The table's 5 µS/cm would pass almost any reading of a probe for pure water.
  const narrowing = span / 50 / rules.tolerance.absolute;
  return rules.onePointSets === 'gain' && narrowing < 1
    ? { ...scaledRules(rules, narrowing), offset: rules.offset }
    : rules;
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
