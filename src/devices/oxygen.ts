import { hasCode } from '../support/errors';
import { rescale } from '../support/numbers';
import { oxygenSolubility } from '../water/oxygen';
import type { CalibrationSpec, Device } from './device';
import { Measurement, SATURATION } from './measurement';
import {
  commandRequest,
  flashBlock,
  MEASUREMENT,
  readFloats,
  sendStart,
  STOP,
  USER_CALIBRATION,
  writeFloats,
  yosemitech,
} from './yosemitech';
import type { Settings } from '../settings/setting';

const SETTINGS = {
  scale: {
    kind: 'choice',
    label: 'Scale',
    icon: 'percent',
    hint: 'How the probe sends saturation. The node always reports percent.',
    choices: ['fraction', 'percent'],
    names: { fraction: 'Fraction (0.95 is 95 %)', percent: 'Percent (95 is 95 %)' },
    default: 'fraction',
    isRare: true,
  },
} as const satisfies Settings;

const START = 0x2500;
const CAP_COEFFICIENTS = 0x2700;
const REPORTS_PERCENT = 'reports-percent';
const LARGEST_FRACTION = 5;

/** For any oxygen probe; `scale` is the percent in one of its own units. */
export function saturationCalibration(scale: number): CalibrationSpec {
  return {
    quantity: 'saturation',
    unit: '%',
    ownUnit: scale === 1 ? '%' : 'fraction',
    scale,
    onePointSets: 'gain',
    band: { absolute: 0.4 / scale, relative: 0.005 },
    tolerance: { absolute: 2 / scale, relative: 0.02 },
    offset: { max: 20 / scale },
    references: { min: 0 },
  };
}

export const oxygen: Device = {
  ...yosemitech('oxygen'),
  label: 'Yosemitech oxygen',
  evidence: ['manual', 'field'],
  settings: SETTINGS,
  // The manual says 1 s, but real probes give no value for about 8.
  warmup: 10,
  refresh: 1.6,
  compensations: ['pressure', 'salinity'],

  configure(settings) {
    const scale = settings.choice('scale', ['fraction', 'percent']) ?? 'fraction';
    const isFraction = scale === 'fraction';
    return {
      variant: { scale },
      units: { temperature: '°C', saturation: '%', oxygen: 'mg/L' },
      headline: 'oxygen',
      // The solubility formula goes astray beyond these temperatures.
      limits: { temperature: { usual: [-5, 50], possible: [-50, 95] }, saturation: SATURATION },
      calibration: { ...saturationCalibration(isFraction ? 100 : 1), flash: flashBlock(USER_CALIBRATION, 2) },

      begin(quirks) {
        if (!isFraction) quirks.forget(REPORTS_PERCENT);
      },

      async sample(endpoint, _, quirks) {
        const [temperature, raw] = await readFloats(endpoint, MEASUREMENT, 2);
        const measurement = new Measurement();
        if (temperature === 0 && raw === 0) return measurement.fail('not-ready').restarted('needed');
        if (!isFraction) return measurement.add({ temperature, saturation: raw });

        // Judging each value alone would turn a fall to 1 % into a healthy 100 %.
        if (raw > LARGEST_FRACTION && raw <= SATURATION.possible[1] && !quirks.has(REPORTS_PERCENT)) {
          quirks.learn(REPORTS_PERCENT, true);
          measurement.breaksSeries = true;
        }
        if (quirks.has(REPORTS_PERCENT))
          return measurement.add({ temperature, saturation: raw }).doubt('scale-mismatch');
        return measurement.add({ temperature, saturation: rescale(raw, 100) });
      },

      derive: ({ temperature, saturation }, { pressure, salinity }) =>
        temperature === undefined || saturation === undefined
          ? {}
          : { oxygen: (saturation / 100) * oxygenSolubility(temperature, pressure, salinity) },
    };
  },

  start: (endpoint, mustSucceed) => sendStart(endpoint, commandRequest(endpoint.address, START, 0), mustSucceed),

  async stop(endpoint) {
    try {
      await endpoint.send(commandRequest(endpoint.address, STOP, 0), { mayBeIgnored: true });
    } catch (error) {
      if (!hasCode(error, 'EXCEPTION', 'TIMEOUT', 'BAD_REPLY')) throw error;
      // Some probes, and any strict gateway, take it only with quantity 1.
      await endpoint.send(commandRequest(endpoint.address, STOP, 1));
    }
  },

  cap: { count: 8, write: (endpoint, values) => writeFloats(endpoint, CAP_COEFFICIENTS, values) },
};
