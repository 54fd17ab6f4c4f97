/** The units of one quantity, each with its size in the quantity's smallest usual unit. */
export type UnitSizes = Readonly<Record<string, number>>;

export const UNITS = {
  conductivity: { 'µS/cm': 1, 'mS/cm': 1000 },
  tds: { 'mg/L': 1, ppm: 1, 'g/L': 1000 },
  salinity: { ppt: 1, PSU: 1, '%': 10 },
  resistivity: { 'Ω·cm': 1, 'kΩ·cm': 1e3, 'MΩ·cm': 1e6 },
  saturation: { '%': 1 },
  turbidity: { NTU: 1, FNU: 1 },
  ph: { pH: 1 },
  orp: { mV: 1 },
} as const satisfies Record<string, UnitSizes>;

export type Quantity = keyof typeof UNITS;

export function unitsOf(quantity: Quantity): string[] {
  return Object.keys(UNITS[quantity]);
}

/** How many of `to` make one of `from`. */
export function unitFactor(quantity: Quantity, from: string, to: string): number {
  const sizes: UnitSizes = UNITS[quantity];
  return sizes[from] / sizes[to];
}
