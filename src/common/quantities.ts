// What is known about each quantity, whichever probe measures it. The browser imports this file: keep Node.js out.
import { canonical } from './fields';

/** The units of one quantity, each with its size in the smallest of them. */
export type UnitSizes = Readonly<Record<string, number>>;

/** Outside `usual` a value is in doubt; outside `possible` it is no measurement at all. */
export interface Limits {
  usual: readonly [number, number];
  possible: readonly [number, number];
}

/** The larger of an amount and a share of the value. */
export interface Margin {
  absolute: number;
  relative: number;
}

export interface CalibrationRules {
  onePointSets: 'gain' | 'offset';
  /** A reading is stable within this. */
  band: Margin;
  /** A check passes within this. */
  tolerance: Margin;
  /** The most that a healthy probe is off at `pivot` (0 unless given), and at a zero point. */
  offset: { max: number; pivot?: number; maxAtZero?: number };
  /** The most that a healthy probe is off in any standard. */
  maxDeviation?: number;
  /** The values that a standard can have. */
  references: { min?: number; max?: number };
}

export interface Standard {
  reference: number;
  unit: string;
  description?: string;
}

export interface Quantity {
  label: string;
  /** The unit of every amount in this entry. */
  unit: string;
  units: UnitSizes;
  /** The most decimals worth showing. Without it, a value is shown with four digits. */
  decimals?: number;
  limits: Limits;
  /** A probe may read a little below 0, but the water cannot be. */
  canBeNegative?: boolean;
  calibration: CalibrationRules;
  standards: readonly Standard[];
  /** Home Assistant's device class, and the unit in which that class takes the value. */
  homeAssistant?: { deviceClass: string; unit?: string };
  /** A suggestion for alarms: more than the noise of a healthy probe. */
  hysteresis: Margin;
  /** A change between two readings that water rarely makes. */
  jump: Margin;
}

function margin(absolute: number, relative = 0): Margin {
  return { absolute, relative };
}

function standards(unit: string, references: number[], description?: string): Standard[] {
  return references.map((reference) => ({ reference, unit, description }));
}

/** An amount of something in the water. `step` is the finest change worth waiting for. */
function concentration(unit: string, max: number, step: number): Omit<Quantity, 'label'> {
  return {
    unit,
    units: { [unit]: 1 },
    limits: { usual: [-20 * step, max], possible: [-1000 * step, 100 * max] },
    calibration: {
      onePointSets: 'gain',
      band: margin(step, 0.01),
      tolerance: margin(5 * step, 0.05),
      offset: { max: 100 * step },
      references: { min: 0 },
    },
    standards: standards(unit, [0], 'deionised water'),
    hysteresis: margin(5 * step, 0.05),
    jump: margin(100 * step, 1),
  };
}

/** What an instrument works out from a conductivity cell. */
function fromConductivity(step: number, maxOffset: number): Pick<Quantity, 'limits' | 'calibration' | 'hysteresis'> {
  return {
    limits: { usual: [-Infinity, Infinity], possible: [-1000, 1e9] },
    calibration: {
      onePointSets: 'gain',
      band: margin(step, 0.005),
      tolerance: margin(4 * step, 0.02),
      offset: { max: maxOffset, maxAtZero: maxOffset / 5 },
      references: { min: 0 },
    },
    hysteresis: margin(10 * step, 0.02),
  };
}

const MILLIVOLTS = {
  unit: 'mV',
  units: { mV: 1 },
  decimals: 1,
  limits: { usual: [-2000, 2000], possible: [-5000, 5000] },
  canBeNegative: true,
  calibration: {
    onePointSets: 'offset',
    band: margin(2),
    tolerance: margin(10),
    offset: { max: 100 },
    references: { min: -2000, max: 2000 },
  },
  homeAssistant: { deviceClass: 'voltage', unit: 'mV' },
  hysteresis: margin(10),
} as const;

const TABLE = {
  temperature: {
    label: 'Temperature',
    unit: '°C',
    units: { '°C': 1 },
    decimals: 1,
    limits: { usual: [-10, 100], possible: [-50, 200] },
    canBeNegative: true,
    calibration: {
      onePointSets: 'offset',
      band: margin(0.1),
      tolerance: margin(0.5),
      offset: { max: 5, pivot: 20 },
      references: {},
    },
    standards: [],
    homeAssistant: { deviceClass: 'temperature', unit: '°C' },
    hysteresis: margin(0.5),
    jump: margin(3),
  },
  oxygen: {
    ...concentration('mg/L', 100, 0.04),
    label: 'Oxygen',
    decimals: 2,
    limits: { usual: [0, 100], possible: [-20, 1000] },
    standards: standards('mg/L', [0], 'sodium sulphite solution'),
    hysteresis: margin(0.3),
    jump: margin(1),
  },
  saturation: {
    label: 'Saturation',
    unit: '%',
    units: { '%': 1 },
    decimals: 1,
    limits: { usual: [0, 500], possible: [-100, 5000] },
    calibration: {
      onePointSets: 'gain',
      band: margin(0.4, 0.005),
      tolerance: margin(2, 0.02),
      offset: { max: 20 },
      references: { min: 0 },
    },
    standards: [...standards('%', [100], 'wet air'), ...standards('%', [0], 'sodium sulphite solution')],
    hysteresis: margin(3),
    jump: margin(10),
  },
  ph: {
    label: 'pH',
    unit: 'pH',
    units: { pH: 1 },
    decimals: 2,
    limits: { usual: [0, 14], possible: [-10, 25] },
    calibration: {
      onePointSets: 'offset',
      band: margin(0.02),
      tolerance: margin(0.1),
      offset: { max: 1.5, pivot: 7 },
      maxDeviation: 1.5,
      references: { min: 0, max: 14 },
    },
    standards: standards('pH', [4, 6.86, 7, 9.18, 10], 'buffer'),
    homeAssistant: { deviceClass: 'ph' },
    hysteresis: margin(0.1),
    jump: margin(0.3),
  },
  orp: { ...MILLIVOLTS, label: 'ORP', jump: margin(50), standards: standards('mV', [220, 240, 468]) },
  potential: { ...MILLIVOLTS, label: 'Potential', jump: margin(18), standards: [] },
  conductivity: {
    label: 'Conductivity',
    unit: 'mS/cm',
    units: { 'µS/cm': 1, 'mS/cm': 1000 },
    limits: { usual: [-Infinity, 500], possible: [-100, 5000] },
    calibration: {
      onePointSets: 'gain',
      band: margin(0.001, 0.005),
      tolerance: margin(0.005, 0.02),
      offset: { max: 1, maxAtZero: 0.2 },
      references: { min: 0 },
    },
    standards: [
      ...standards('µS/cm', [1413, 84]),
      ...standards('mS/cm', [12.88, 111.8]),
      ...standards('µS/cm', [0], 'dry in air'),
    ],
    homeAssistant: { deviceClass: 'conductivity', unit: 'mS/cm' },
    hysteresis: margin(0.005, 0.02),
    jump: margin(0.01, 0.1),
  },
  tds: {
    ...fromConductivity(0.5, 640),
    label: 'TDS',
    jump: margin(6.4, 0.1),
    unit: 'mg/L',
    units: { 'mg/L': 1, ppm: 1, 'g/L': 1000 },
    standards: standards('mg/L', [1000]),
  },
  salinity: {
    ...fromConductivity(0.01, 1),
    label: 'Salinity',
    jump: margin(0.05, 0.1),
    unit: 'ppt',
    units: { ppt: 1, PSU: 1, '%': 10 },
    standards: standards('ppt', [35], 'sea water standard'),
  },
  resistivity: {
    ...fromConductivity(0.5, 1e6),
    label: 'Resistivity',
    jump: margin(0, 0.1),
    unit: 'Ω·cm',
    units: { 'Ω·cm': 1, 'kΩ·cm': 1e3, 'MΩ·cm': 1e6 },
    standards: [],
  },
  turbidity: {
    ...concentration('NTU', 1000, 0.1),
    label: 'Turbidity',
    units: { NTU: 1, FNU: 1 },
    decimals: 2,
    standards: [...standards('NTU', [0], 'clear water'), ...standards('NTU', [20, 100, 800], 'formazin')],
  },
  chlorophyll: { ...concentration('µg/L', 400, 0.1), label: 'Chlorophyll' },
  algae: { ...concentration('cells/mL', 270_000, 50), label: 'Algae' },
  cod: { ...concentration('mg/L', 1000, 0.2), label: 'COD' },
  ammoniumNitrogen: {
    ...concentration('mg/L', 100, 0.02),
    label: 'Ammonium nitrogen',
    standards: standards('mg/L', [1, 10, 100]),
  },
  ammonium: { ...concentration('mg/L', 130, 0.02), label: 'Ammonium', standards: standards('mg/L', [1, 10, 100]) },
  potassium: { ...concentration('mg/L', 1000, 0.1), label: 'Potassium', standards: [] },
  depth: {
    label: 'Depth',
    unit: 'm',
    units: { mm: 1, cm: 10, m: 1000 },
    limits: { usual: [-0.5, 100], possible: [-11, 1000] },
    calibration: {
      onePointSets: 'offset',
      band: margin(0.005, 0.002),
      tolerance: margin(0.02, 0.01),
      offset: { max: 1 },
      references: { min: 0 },
    },
    standards: standards('m', [0], 'in air'),
    hysteresis: margin(0.02),
    jump: margin(0.2, 0.1),
  },
} satisfies Record<string, Quantity>;

/** A name in a payload. */
export type QuantityName = keyof typeof TABLE;

export const QUANTITIES: Readonly<Record<QuantityName, Quantity>> = TABLE;

const ALL: readonly Quantity[] = Object.values(QUANTITIES);
const BY_NAME = new Map(Object.entries(QUANTITIES).map(([name, quantity]) => [canonical(name), quantity]));

/** Undefined for a name that a custom profile has made up. Capitals do not matter. */
export function quantityNamed(name: string): Quantity | undefined {
  return BY_NAME.get(canonical(name));
}

/** A name in a payload, in words: `ph` is "pH", and `flowRate` is "Flow rate". */
export function labelOf(name: string): string {
  if (Object.hasOwn(QUANTITIES, name)) return QUANTITIES[name as QuantityName].label;
  const words = name.replace(/(?<=[a-z])[A-Z](?=[a-z]{2})/g, (capital) => ` ${capital.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function unitsOf(name: QuantityName): string[] {
  return Object.keys(QUANTITIES[name].units);
}

/** How many of `to` make one of `from`. Both must be units of that quantity. */
export function unitFactor(name: QuantityName, from: string, to: string): number {
  const { units } = QUANTITIES[name];
  return units[from] / units[to];
}

/** How many of `unit`, however it is spelt, make one of `quantity.unit`. Undefined if it does not convert. */
export function factorTo(quantity: Quantity, unit: string): number | undefined {
  const size = Object.entries(quantity.units).find(([each]) => canonical(each) === canonical(unit))?.[1];
  return size && quantity.units[quantity.unit] / size;
}

export function widthAt({ absolute, relative }: Margin, value: number): number {
  return Math.max(absolute, relative * Math.abs(value));
}

/** The most decimals worth showing in this unit, whatever the value is called. */
export function decimalsFor(unit: string): number | undefined {
  return ALL.find((quantity) => quantity.decimals !== undefined && factorTo(quantity, unit) === 1)?.decimals;
}

/**
 * Home Assistant drops an entity whose class does not take its unit, so the unit chooses the class. A value must be
 * multiplied by `factor` to be in the class's `unit`.
 */
export function homeAssistantClassFor(
  unit: string,
): { deviceClass: string; unit?: string; factor?: number } | undefined {
  for (const quantity of ALL) {
    const factor = factorTo(quantity, unit);
    if (factor && quantity.homeAssistant)
      return { ...quantity.homeAssistant, ...(factor !== 1 && { factor: 1 / factor }) };
  }
  return undefined;
}

/** In `unit`, to two digits, for an alarm at `limit`. Undefined if the name or the unit is not known. */
export function suggestedHysteresis(name: string, unit?: string, limit = 0): number | undefined {
  const quantity = quantityNamed(name);
  const factor = quantity && factorTo(quantity, unit ?? quantity.unit);
  if (!factor) return undefined;
  return Number((widthAt(quantity.hysteresis, limit / factor) * factor).toPrecision(2));
}
