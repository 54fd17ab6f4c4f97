import { canonical } from '../../common/fields';
import type { UsualStandard } from './capabilities';
import { PH_BUFFERS } from './ph-buffers';

function standard(reference: number, unit: string, what?: string): UsualStandard {
  return { label: `${reference} ${unit}${what ? `, ${what}` : ''}`, args: { reference, unit } };
}

const BY_QUANTITY = new Map<string, UsualStandard[]>(
  Object.entries({
    conductivity: [
      standard(1413, 'µS/cm'),
      standard(84, 'µS/cm'),
      standard(12.88, 'mS/cm'),
      standard(111.8, 'mS/cm'),
      standard(0, 'µS/cm', 'dry in air'),
    ],
    salinity: [standard(35, 'ppt', 'sea water standard')],
    tds: [standard(1000, 'mg/L')],
    saturation: [standard(100, '%', 'wet air'), standard(0, '%', 'sodium sulphite solution')],
    oxygen: [standard(0, 'mg/L', 'sodium sulphite solution')],
    ph: PH_BUFFERS.map((buffer) => ({ label: `pH ${buffer.toFixed(2)} buffer`, args: { buffer } })),
    orp: [standard(220, 'mV'), standard(240, 'mV'), standard(468, 'mV')],
    turbidity: [standard(0, 'NTU', 'clear water'), ...[20, 100, 800].map((each) => standard(each, 'NTU', 'formazin'))],
    chlorophyll: [standard(0, 'µg/L', 'deionised water')],
    algae: [standard(0, 'cells/mL', 'deionised water')],
    cod: [standard(0, 'mg/L', 'deionised water')],
    ammoniumnitrogen: [1, 10, 100].map((each) => standard(each, 'mg/L')),
    ammonium: [1, 10, 100].map((each) => standard(each, 'mg/L')),
    depth: [standard(0, 'm', 'in air')],
  }),
);

/** Those that can be given in one of `units`. */
export function usualStandards(quantity: string, units: readonly string[]): UsualStandard[] {
  return (BY_QUANTITY.get(canonical(quantity)) ?? []).filter(
    ({ args }) => 'buffer' in args || units.some((unit) => canonical(unit) === canonical(args.unit)),
  );
}
