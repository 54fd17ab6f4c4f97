import type { Device } from './device';
import { WATER_TEMPERATURE } from './measurement';
import { jumo, measure, QUIET_BUS } from './jumo';
import type { Settings } from '../settings/setting';
import { UNIT } from './common-settings';

const SETTINGS = {
  unit: { ...UNIT, choices: ['NTU', 'FNU'], default: 'NTU' },
  quietBus: QUIET_BUS,
} as const satisfies Settings;

export const jumoTurbidity: Device = {
  ...jumo,
  type: 'jumo-turbidity',
  label: 'JUMO NTU turbidity',
  evidence: ['manual'],
  settings: SETTINGS,
  interval: 10,
  compensations: [],

  configure(settings) {
    const unit = settings.choice('unit', ['NTU', 'FNU']) ?? 'NTU';
    const quietLine = settings.boolean('quietBus') ?? false;
    const fields = { temperature: 0, turbidity: unit === 'FNU' ? 2 : 1 };
    return {
      variant: { unit, quietBus: String(quietLine) },
      units: { temperature: '°C', turbidity: unit },
      headline: 'turbidity',
      limits: { temperature: WATER_TEMPERATURE, turbidity: { usual: [0, 10_000], possible: [-100, 100_000] } },
      calibration: {
        quantity: 'turbidity',
        unit,
        // Formazin defines both units, so one correction serves both.
        ownUnit: 'NTU',
        scale: 1,
        onePointSets: 'gain',
        band: { absolute: 0.1, relative: 0.01 },
        tolerance: { absolute: 0.5, relative: 0.05 },
        offset: { max: 10 },
        references: { min: 0 },
      },
      sample: (endpoint, _, quirks) =>
        measure(endpoint, { fields, reduced: 'ambient-light', blocked: 'ambient-light', quietLine }, quirks),
    };
  },
};
