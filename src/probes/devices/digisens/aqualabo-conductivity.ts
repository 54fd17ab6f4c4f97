import { readSettings } from '../../../common/settings/read';
import type { Settings } from '../../../common/settings/setting';
import { rescale } from '../../../common/numbers';
import { practicalSalinity } from '../../../common/water/conductivity';
import { unitFactor } from '../../../common/quantities';
import { CONDUCTIVITY_UNIT } from '../common-settings';
import type { Device, GainAndOffset } from '../device';
import type { Values } from '../measurement';
import { conductivityIn, driverOf, TEMPERATURE } from '../values';
import { AQUALABO_LINE, aqualaboModel, measure } from './family';

const SETTINGS = { unit: CONDUCTIVITY_UNIT } as const satisfies Settings;

const PLAN = {
  fields: { temperature: 0, conductivity: 1, salinity: 2, tds: 3 },
  reduced: 'disturbed',
  blocked: 'measurement-failed',
  quietLine: false,
} as const;

/** The probe works salinity and TDS out from its uncorrected conductivity, so they move with it. */
function correct({ conductivity, salinity, tds }: Values, { k, b }: GainAndOffset, scale: number): Values {
  if (conductivity === undefined) return {};
  const [before, after] = [conductivity / scale, (k * conductivity) / scale + b];
  const ratio = (of: (milli: number) => number): number => (of(before) > 0 ? of(Math.max(after, 0)) / of(before) : 1);
  return {
    conductivity: after * scale,
    salinity: salinity && salinity * ratio(practicalSalinity),
    tds: tds && tds * ratio((milli) => milli),
  };
}

export const aqualaboConductivity: Device = {
  ...aqualaboModel,
  model: 'aqualabo-conductivity',
  label: 'Aqualabo C4E conductivity',
  evidence: ['manual'],
  factory: { ...AQUALABO_LINE, address: 30 },
  kinds: { C4E: {} },
  settings: SETTINGS,

  configure(settings) {
    const { unit } = readSettings(SETTINGS, settings);
    const scale = unitFactor('conductivity', 'mS/cm', unit);
    const quantities = {
      temperature: TEMPERATURE,
      conductivity: conductivityIn(unit),
      salinity: { unit: 'g/kg' },
      tds: { unit: 'ppm' },
    };
    return driverOf(quantities, {
      variant: { unit },
      async sample(endpoint, _, memory) {
        const measurement = await measure(endpoint, PLAN, memory);
        const { conductivity: micro }: Values = measurement.values;
        if (micro === undefined) return measurement.without('salinity', 'tds');
        if (micro <= 0) measurement.doubt('no-signal');
        return measurement.add({ conductivity: rescale(micro, scale / 1000) });
      },
      correct: (values, correction) => correct(values, correction, scale),
    });
  },
};
