import type { CalibrationSpec } from '../devices/device';
import { canonical } from '../../common/fields';
import { QUANTITIES, quantityNamed, type UnitSizes } from '../../common/quantities';

/** For a quantity that has no choice of units, its unit shows which others it converts to. */
const FAMILIES: readonly UnitSizes[] = [
  { ...QUANTITIES.conductivity.units, 'mS/m': 10, 'dS/m': 1000, 'S/m': 10_000 },
  QUANTITIES.resistivity.units,
  QUANTITIES.turbidity.units,
  { 'µg/L': 1, ppb: 1, 'mg/L': 1e3, ppm: 1e3, 'g/L': 1e6 },
  QUANTITIES.depth.units,
];

/** The units that a reference may have, the node's first, each with how many of it make one of the node's. */
export function referenceUnits({ quantity, unit }: CalibrationSpec): Map<string, number> {
  const isOwn = (name: string): boolean => canonical(name) === canonical(unit);
  const own = quantityNamed(quantity)?.units ?? {};
  const tables = [...(Object.keys(own).length > 1 ? [own] : []), ...FAMILIES];
  const sizes = tables.map((table) => Object.entries(table)).find((all) => all.some(([name]) => isOwn(name)));
  const ownSize = sizes?.find(([name]) => isOwn(name))?.[1] ?? 1;
  const others = (sizes ?? []).filter(([name]) => !isOwn(name));
  return new Map([[unit, 1], ...others.map(([name, size]) => [name, ownSize / size] as const)]);
}
