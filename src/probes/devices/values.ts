// The values that a driver reports, built from the table of quantities.
import { type CalibrationRules, type Limits, QUANTITIES, type QuantityName, unitFactor } from '../../common/quantities';
import { significant } from '../../common/numbers';
import type { CalibrationSpec, Driver } from './device';
import { isAbsurdlySmall, type Measurement } from './measurement';

type Calibration = CalibrationRules & Partial<Omit<CalibrationSpec, 'quantity'>>;

/** One value of a payload. Its calibration is kept on the host, unless it names a place in the probe's flash. */
export interface ValueSpec {
  unit: string;
  limits?: Limits;
  calibration?: Calibration;
}

export function uncalibrated(name: QuantityName): ValueSpec {
  const { unit, limits } = QUANTITIES[name];
  return { unit, limits };
}

export function calibrated(name: QuantityName, changes?: Partial<Calibration>): ValueSpec {
  return { ...uncalibrated(name), calibration: { ...QUANTITIES[name].calibration, ...changes } };
}

export const TEMPERATURE = uncalibrated('temperature');

/** The node reports it in `unit`, and calibrates it in mS/cm. */
export function conductivityIn(unit: string, changes?: Partial<Calibration>): ValueSpec {
  const scale = unitFactor('conductivity', 'mS/cm', unit);
  const { usual, possible } = QUANTITIES.conductivity.limits;
  return {
    ...calibrated('conductivity', { ownUnit: 'mS/cm', scale, ...changes }),
    unit,
    limits: { usual: [usual[0] * scale, usual[1] * scale], possible: [possible[0] * scale, possible[1] * scale] },
  };
}

/** The same rules for a unit in which every amount is `factor` times as large. */
export function scaledRules(rules: CalibrationRules, factor: number): CalibrationRules {
  const times = <T extends object>(amounts: T): T =>
    Object.fromEntries(Object.entries(amounts).map(([key, amount]) => [key, significant(amount * factor, 12)])) as T;
  const { onePointSets, band, tolerance, offset, maxDeviation, references } = rules;
  return {
    onePointSets,
    band: { ...band, ...times({ absolute: band.absolute }) },
    tolerance: { ...tolerance, ...times({ absolute: tolerance.absolute }) },
    offset: times(offset),
    references: times(references),
    ...(maxDeviation && times({ maxDeviation })),
  };
}

type Behaviour = Omit<Driver, 'variant' | 'units' | 'limits' | 'calibration' | 'headline'> &
  Partial<Pick<Driver, 'variant' | 'headline'>>;

function withoutAbsurdValues(measurement: Measurement): Measurement {
  for (const name in measurement.values) {
    if (isAbsurdlySmall(measurement.values[name])) measurement.without(name).fail('not-a-number');
  }
  return measurement;
}

/** The first quantity with a calibration is the one that the status shows and that is calibrated by default. */
export function driverOf(quantities: Readonly<Record<string, ValueSpec>>, behaviour: Behaviour): Driver {
  const entries = Object.entries(quantities);
  const units = Object.fromEntries(entries.map(([name, { unit }]) => [name, unit]));
  const limits = Object.fromEntries(entries.flatMap(([name, each]) => (each.limits ? [[name, each.limits]] : [])));
  const drivers: Driver[] = [];
  for (const [quantity, { unit, calibration }] of entries) {
    if (!calibration) continue;
    const driver: Driver = {
      variant: {},
      units,
      limits,
      headline: quantity,
      calibration: { quantity, unit, ownUnit: unit, scale: 1, ...calibration },
      siblings: () => drivers.filter((other) => other !== driver),
      ...behaviour,
      sample: async (...context) => withoutAbsurdValues(await behaviour.sample(...context)),
    };
    drivers.push(driver);
  }
  return drivers[0];
}
