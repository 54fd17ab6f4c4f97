import { readSettings } from '../../../common/settings/read';
import type { Settings } from '../../../common/settings/setting';
import { UNIT } from '../common-settings';
import type { Device } from '../device';
import { calibrated, driverOf, TEMPERATURE, type ValueSpec } from '../values';
import { digisens, JUMO_POWER, measure, QUIET_BUS } from './family';

const SETTINGS = {
  unit: { ...UNIT, choices: ['NTU', 'FNU'], default: 'NTU' },
  quietBus: QUIET_BUS,
} as const satisfies Settings;

const FORMAZIN: ValueSpec = {
  // Formazin defines both units, so one correction serves both.
  ...calibrated('turbidity', { ownUnit: 'NTU' }),
  limits: { usual: [0, 10_000], possible: [-100, 100_000] },
};

export const jumoTurbidity: Device = {
  ...digisens,
  type: 'jumo-turbidity',
  label: 'JUMO NTU turbidity',
  evidence: ['manual'],
  power: JUMO_POWER,
  kinds: { NTU: {} },
  settings: SETTINGS,

  configure(settings) {
    const { unit, quietBus } = readSettings(SETTINGS, settings);
    const fields = { temperature: 0, turbidity: unit === 'FNU' ? 2 : 1 };
    const plan = { fields, reduced: 'ambient-light', blocked: 'ambient-light', quietLine: quietBus } as const;
    return driverOf(
      { temperature: TEMPERATURE, turbidity: { ...FORMAZIN, unit } },
      {
        variant: { unit, quietBus: String(quietBus) },
        sample: (endpoint, _, memory) => measure(endpoint, plan, memory),
      },
    );
  },
};
