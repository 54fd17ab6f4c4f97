import { canonical } from '../../../common/fields';
import type { CalibrationSpec } from '../device';
import { type CalibratedQuantity, concentration, ORP, PH, saturation, TURBIDITY } from '../quantities';
import type { Profile, ProfileValue } from './profile';

type Habits = Pick<CalibrationSpec, 'onePointSets' | 'band' | 'tolerance' | 'offset' | 'maxDeviation'>;

const USUAL_STEP = 0.02;

/** `degree` is how many of the unit make one kelvin. */
function temperature(degree: number, room: number): Habits {
  return {
    onePointSets: 'offset',
    band: { absolute: 0.1 * degree, relative: 0 },
    tolerance: { absolute: 0.5 * degree, relative: 0 },
    offset: { max: 5 * degree, pivot: room },
  };
}

function proportional(step: number, largestOffset: number): Habits {
  return {
    onePointSets: 'gain',
    band: { absolute: step, relative: 0.005 },
    tolerance: { absolute: step, relative: 0.02 },
    offset: { max: largestOffset },
  };
}

/** A unit counts before a name. On the scales of pH, mV and degrees 0 is not "none", so one point sets the offset. */
const BY_UNIT_OR_NAME = new Map<string, Habits>([
  ['ph', PH.calibration],
  ['mv', ORP.calibration],
  ['orp', ORP.calibration],
  ['redox', ORP.calibration],
  ['°c', temperature(1, 20)],
  ['°f', temperature(1.8, 68)],
  ['temperature', temperature(1, 20)],
  ['%', saturation(1).calibration],
  ['ntu', TURBIDITY.calibration],
  ['us/cm', proportional(1, 1000)],
  ['oxygen', concentration('mg/L', 100, 0.04).calibration],
]);

function habitsOf({ name, unit, min = 0, max = Infinity }: ProfileValue): Habits {
  const span = max > min ? max - min : Infinity;
  // Limits are often generous, so they may narrow what passes a check, and never widen it.
  const unknown = proportional(Math.min(span / 2000, USUAL_STEP), span / 10);
  return BY_UNIT_OR_NAME.get(canonical(unit)) ?? BY_UNIT_OR_NAME.get(canonical(name)) ?? unknown;
}

export function calibrationOf({ table }: Profile, value: ProfileValue): CalibratedQuantity['calibration'] {
  const { register, type, order, scale, offset, decimalsAt, min, max } = value;
  const habits = habitsOf(value);
  // A whole number that flickers by one count is as stable as it gets.
  const flicker = type === 'float32' || decimalsAt !== undefined ? 0 : 1.5 * Math.abs(scale);
  const decimals = decimalsAt === undefined ? '' : ` decimalsAt ${decimalsAt}`;
  return {
    ...habits,
    // Stored with each correction: a change of this wording would leave them all unclaimed.
    origin: { source: `${table} ${register}`, scaling: `${type} ${order} x${scale} +${offset}${decimals}` },
    band: { ...habits.band, absolute: Math.max(habits.band.absolute, flicker) },
    tolerance: { ...habits.tolerance, absolute: Math.max(habits.tolerance.absolute, flicker) },
    ownUnit: value.unit,
    references: { min, max },
  };
}
