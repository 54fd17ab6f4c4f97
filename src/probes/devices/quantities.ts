import type { CalibrationSpec, Driver, FlashBlock, Limits } from './device';

type Calibration = Omit<CalibrationSpec, 'quantity' | 'unit' | 'ownUnit' | 'scale'> &
  Partial<Pick<CalibrationSpec, 'unit' | 'ownUnit' | 'scale'>>;

/** One value of a payload. Its calibration is kept on the host, unless it names a place in the probe's flash. */
export interface Quantity {
  unit: string;
  limits?: Limits;
  calibration?: Calibration;
}

export type CalibratedQuantity = Quantity & { calibration: Calibration };

export const TEMPERATURE: Quantity = { unit: '°C', limits: { usual: [-10, 100], possible: [-50, 200] } };

export const POTENTIAL: Quantity = { unit: 'mV', limits: { usual: [-2000, 2000], possible: [-5000, 5000] } };

export const ORP: CalibratedQuantity = {
  ...POTENTIAL,
  calibration: {
    onePointSets: 'offset',
    band: { absolute: 2, relative: 0 },
    tolerance: { absolute: 10, relative: 0 },
    offset: { max: 100 },
    references: { min: -2000, max: 2000 },
  },
};

export const PH: CalibratedQuantity = {
  unit: 'pH',
  limits: { usual: [0, 14], possible: [-10, 25] },
  calibration: {
    onePointSets: 'offset',
    band: { absolute: 0.02, relative: 0 },
    tolerance: { absolute: 0.1, relative: 0 },
    offset: { max: 1.5, pivot: 7 },
    maxDeviation: 1.5,
    references: { min: 0, max: 14 },
  },
};

export const OXYGEN: Quantity = { unit: 'mg/L', limits: { usual: [0, 100], possible: [-20, 1000] } };

export const SATURATION_LIMITS: Limits = { usual: [0, 500], possible: [-100, 5000] };

/** `scale` is the percent in one of the probe's own units. */
export function saturation(scale: number): CalibratedQuantity {
  return {
    unit: '%',
    limits: SATURATION_LIMITS,
    calibration: {
      ownUnit: scale === 1 ? '%' : 'fraction',
      scale,
      onePointSets: 'gain',
      band: { absolute: 0.4 / scale, relative: 0.005 },
      tolerance: { absolute: 2 / scale, relative: 0.02 },
      offset: { max: 20 / scale },
      references: { min: 0 },
    },
  };
}

/** `scale` is how many of `unit` make one mS/cm. */
export function conductivityIn(unit: string, scale: number): CalibratedQuantity {
  return {
    unit,
    limits: { usual: [-Infinity, 500 * scale], possible: [-100 * scale, 5000 * scale] },
    calibration: {
      ownUnit: 'mS/cm',
      scale,
      onePointSets: 'gain',
      band: { absolute: 0.001, relative: 0.005 },
      tolerance: { absolute: 0.005, relative: 0.02 },
      offset: { max: 1, maxAtZero: 0.2 },
      references: { min: 0 },
    },
  };
}

/**
 * An amount of something in the water, up to `max`. `step` is the finest change worth waiting for. Clear water may read
 * slightly below 0.
 */
export function concentration(unit: string, max: number, step: number): CalibratedQuantity {
  return {
    unit,
    limits: { usual: [-20 * step, max], possible: [-1000 * step, 100 * max] },
    calibration: {
      onePointSets: 'gain',
      band: { absolute: step, relative: 0.01 },
      tolerance: { absolute: 5 * step, relative: 0.05 },
      offset: { max: 100 * step },
      references: { min: 0 },
    },
  };
}

export const TURBIDITY = concentration('NTU', 1000, 0.1);
export const CHLOROPHYLL = concentration('µg/L', 400, 0.1);
export const ALGAE = concentration('cells/mL', 270_000, 50);

export function calibratedWith(quantity: CalibratedQuantity, more: Partial<Calibration>): CalibratedQuantity {
  return { ...quantity, calibration: { ...quantity.calibration, ...more } };
}

export function keptIn(flash: FlashBlock, quantity: CalibratedQuantity): CalibratedQuantity {
  return calibratedWith(quantity, { flash });
}

type Behaviour = Omit<Driver, 'variant' | 'units' | 'limits' | 'calibration' | 'headline'> &
  Partial<Pick<Driver, 'variant' | 'headline'>>;

/** The first quantity with a calibration is the one that the status shows and that is calibrated by default. */
export function driverOf(quantities: Readonly<Record<string, Quantity>>, behaviour: Behaviour): Driver {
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
    };
    drivers.push(driver);
  }
  return drivers[0];
}
