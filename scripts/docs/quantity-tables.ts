import { QUANTITIES } from '../../src/common/quantities';
import { type Generators, table } from './markdown';

export const QUANTITY_TABLES: Generators = {
  'spike-jumps': () =>
    table(
      ['Quantity', 'Jump (the larger, if there are two)'],
      Object.values(QUANTITIES).map(({ label, unit, jump: { absolute, relative } }) => [
        label,
        [absolute && `${absolute} ${unit}`, relative && `${100 * relative} % of the value`]
          .filter(Boolean)
          .join(' or '),
      ]),
    ),
};
