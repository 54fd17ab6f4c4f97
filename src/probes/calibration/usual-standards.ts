import { canonical } from '../../common/fields';
import { QUANTITIES, quantityNamed } from '../../common/quantities';
import type { UsualStandard } from './capabilities';

/** Those that can be given in one of `units`. */
export function usualStandards(name: string, units: readonly string[]): UsualStandard[] {
  const quantity = quantityNamed(name);
  return (quantity?.standards ?? []).flatMap(({ reference, unit, description }): UsualStandard[] => {
    // The pH of a buffer depends on its temperature, so the command is told the buffer and not a value.
    if (quantity === QUANTITIES.ph)
      return [{ label: `pH ${reference.toFixed(2)} buffer`, args: { buffer: reference } }];
    if (!units.some((each) => canonical(each) === canonical(unit))) return [];
    return [{ label: `${reference} ${unit}${description ? `, ${description}` : ''}`, args: { reference, unit } }];
  });
}
