import { electrodePotential } from './water';
import { littleFloats } from './yosemitech';
import type { YosemitechModel } from './yosemitech-model';

const WIPER = { wipe: 0x3100, interval: 0x3200 };
const AMMONIUM_PER_NITROGEN = 18.039 / 14.007;

/** The usual probe: °C and one value at 0x2600, perhaps a flag behind them, and K and B at 0x1100. */
function usual(name: string, hasFlag: boolean): Omit<YosemitechModel, 'kindCode' | 'warmup' | 'refresh'> {
  return {
    quantities: [name],
    calibrations: { [name]: 0x1100 },
    hasStart: true,
    blocks: (values, flag) => ({
      0x2600: Buffer.concat([littleFloats(values.temperature, values[name]), ...(hasFlag ? [flag] : [])]),
    }),
  };
}

export const YOSEMITECH: Record<string, YosemitechModel> = {
  'yosemitech-turbidity': { ...usual('turbidity', true), kindCode: '29', warmup: 48, refresh: 1.7, wiper: WIPER },
  'yosemitech-turbidity-no-wiper': { ...usual('turbidity', false), kindCode: '10', warmup: 22, refresh: 1.7 },
  'yosemitech-chlorophyll': { ...usual('chlorophyll', true), kindCode: '48', warmup: 20, refresh: 2, wiper: WIPER },
  'yosemitech-algae': { ...usual('algae', false), kindCode: '62', warmup: 8, refresh: 2, wiper: WIPER },
  'yosemitech-algae-no-wiper': { ...usual('algae', false), kindCode: '61', warmup: 8, refresh: 2 },
  'yosemitech-cod': {
    ...usual('cod', true),
    kindCode: '47',
    warmup: 2,
    refresh: 1,
    wiper: WIPER,
    quantities: ['cod', 'turbidity'],
    blocks: ({ temperature, cod, turbidity }, flag) => ({
      0x2600: Buffer.concat([littleFloats(temperature, cod), flag]),
      0x1200: littleFloats(turbidity),
    }),
  },
  'yosemitech-ammonium': {
    kindCode: '68',
    warmup: 20,
    refresh: 1.5,
    wiper: WIPER,
    quantities: ['ammoniumNitrogen', 'ammonium', 'potassium', 'ph'],
    calibrations: { ammoniumNitrogen: 0x3400, ammonium: 0x3600, ph: 0x1100 },
    hasStart: false,
    blocks: ({ temperature, ammoniumNitrogen, ammonium, potassium, ph }) => ({
      0x2800: littleFloats(ammoniumNitrogen, potassium, ammonium),
      // Until it has warmed up, its millivolts are 0 like the rest.
      0x2600: littleFloats(potassium === 0 ? 0 : electrodePotential(ph), ph),
      0x2400: littleFloats(temperature),
    }),
    complete: (water) => ({
      ...('ammonium' in water && { ammoniumNitrogen: water.ammonium / AMMONIUM_PER_NITROGEN }),
      ...('ammoniumNitrogen' in water && { ammonium: water.ammoniumNitrogen * AMMONIUM_PER_NITROGEN }),
      ...water,
    }),
  },
  'yosemitech-depth': {
    kindCode: '24',
    warmup: 12,
    refresh: 1,
    quantities: ['depth'],
    calibrations: {},
    hasStart: false,
    // What the first and the third float mean is unknown.
    blocks: ({ temperature, depth }) => ({
      0x2600: littleFloats(0, 1000 * depth, 0),
      0x2400: littleFloats(temperature),
    }),
  },
};
