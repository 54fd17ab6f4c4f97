import { canonical } from '../../support/fields';
import type { CalibrationSpec } from '../device';
import { type CalibratedQuantity, ORP, PH } from '../quantities';
import type { Profile, ProfileValue } from './profile';

type Habits = Pick<CalibrationSpec, 'onePointSets' | 'band' | 'tolerance' | 'offset' | 'maxDeviation'>;

/** `degree` is how many of the unit make one kelvin. */
function temperature(degree: number, room: number): Habits {
  return {
    onePointSets: 'offset',
    band: { absolute: 0.1 * degree, relative: 0 },
    tolerance: { absolute: 0.5 * degree, relative: 0 },
    offset: { max: 5 * degree, pivot: room },
  };
}

/** On these scales 0 does not mean "none", so a gain from one point would be wrong everywhere else. */
const BY_UNIT_OR_NAME = new Map<string, Habits>([
  ['ph', PH.calibration],
  ['mv', ORP.calibration],
  ['orp', ORP.calibration],
  ['redox', ORP.calibration],
  ['°c', temperature(1, 20)],
  ['°f', temperature(1.8, 68)],
  ['temperature', temperature(1, 20)],
]);

/** Of any other quantity, only its limits tell how large it is. */
function proportional({ min = 0, max = Infinity }: ProfileValue): Habits {
  const span = max > min ? max - min : Infinity;
  const band = Number.isFinite(span) ? span / 2000 : 0.02;
  return {
    onePointSets: 'gain',
    band: { absolute: band, relative: 0.005 },
    tolerance: { absolute: 4 * band, relative: 0.02 },
    offset: { max: span / 10 },
  };
}

export function calibrationOf({ table }: Profile, value: ProfileValue): CalibratedQuantity['calibration'] {
  const { name, register, type, order, scale, offset, unit, decimalsAt, min, max } = value;
  const habits = BY_UNIT_OR_NAME.get(canonical(unit)) ?? BY_UNIT_OR_NAME.get(canonical(name)) ?? proportional(value);
  // A whole number that flickers by one count is as stable as it gets.
  const flicker = type === 'float32' || decimalsAt !== undefined ? 0 : 1.5 * Math.abs(scale);
  const decimals = decimalsAt === undefined ? '' : ` decimalsAt ${decimalsAt}`;
  return {
    ...habits,
    // Stored with each correction: a change of this wording would leave them all unclaimed.
    origin: { source: `${table} ${register}`, scaling: `${type} ${order} x${scale} +${offset}${decimals}` },
    band: { ...habits.band, absolute: Math.max(habits.band.absolute, flicker) },
    tolerance: { ...habits.tolerance, absolute: Math.max(habits.tolerance.absolute, flicker) },
    references: { min, max },
  };
}
