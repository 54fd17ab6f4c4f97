import type { Endpoint } from '../../../line/master/endpoint';
import { readSettings } from '../../../common/settings/read';
import type { Settings } from '../../../common/settings/setting';
import { rescale } from '../../../common/numbers';
import { QUANTITIES } from '../../../common/quantities';
import { oxygenSolubility } from '../../../common/water/oxygen';
import type { Device, ProbeMemory } from '../device';
import { Measurement, notReady } from '../measurement';
import { calibrated, driverOf, scaledRules, type ValueSpec } from '../values';
import { MEASUREMENT, readFloats, USER_CALIBRATION, writeFloats, yosemitech } from './protocol';
import { startAndStop } from './start-stop';
import { Zero } from './zero';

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

const CAP_COEFFICIENTS = 0x2700;
const REPORTS_PERCENT = 'reports-percent';
const LARGEST_FRACTION = 5;
const ZERO = new Zero(USER_CALIBRATION, Infinity);

// The solubility formula goes astray beyond these.
const WATER_TEMPERATURE: ValueSpec = { unit: '°C', limits: { usual: [-5, 50], possible: [-50, 95] } };

const AS_FRACTION = { ...scaledRules(QUANTITIES.saturation.calibration, 0.01), ownUnit: 'fraction', scale: 100 };

/** Judging each value alone would turn a fall to 1 % into a healthy 100 %, so one percentage marks the probe. */
async function addFraction(
  measurement: Measurement,
  raw: number,
  endpoint: Endpoint,
  memory: ProbeMemory,
): Promise<Measurement> {
  if (raw > LARGEST_FRACTION && raw <= QUANTITIES.saturation.limits.possible[1] && !memory.has(REPORTS_PERCENT)) {
    // The mark lasts, so it must not come from another probe's value.
    const identity = await yosemitech.identify?.(endpoint, memory);
    await endpoint.confirmReplies();
    if (identity?.serial === memory.identity.serial) memory.learn(REPORTS_PERCENT, true);
    measurement.breaksSeries = true;
  }
  return memory.has(REPORTS_PERCENT)
    ? measurement.add({ saturation: raw }).doubt('scale-mismatch')
    : measurement.add({ saturation: rescale(raw, 100) });
}

export const oxygen: Device = {
  ...yosemitech,
  ...startAndStop(0),
  type: 'oxygen',
  label: 'Yosemitech oxygen',
  evidence: ['manual', 'field'],
  kinds: { YL01: {}, YL50: {} },
  settings: SETTINGS,
  // The manual says 1 s, but real probes give no value for about 8.
  warmup: 10,
  refresh: 1.6,
  compensations: ['pressure', 'salinity'],
  cap: { count: 8, write: (endpoint, values) => writeFloats(endpoint, CAP_COEFFICIENTS, values) },

  configure(settings) {
    const { scale } = readSettings(SETTINGS, settings);
    const isFraction = scale === 'fraction';
    const quantities = {
      temperature: WATER_TEMPERATURE,
      saturation: calibrated('saturation', { flash: USER_CALIBRATION, ...(isFraction && AS_FRACTION) }),
      oxygen: { unit: 'mg/L' },
    };
    return driverOf(quantities, {
      variant: { scale },
      headline: 'oxygen',

      begin(quirks) {
        if (!isFraction) quirks.forget(REPORTS_PERCENT);
      },

      async sample(endpoint, _, memory) {
        const [temperature, raw] = await readFloats(endpoint, MEASUREMENT, 2);
        if (temperature === 0 && (await ZERO.matches(raw, endpoint, memory))) return notReady();
        const measurement = new Measurement().add({ temperature });
        return isFraction ? addFraction(measurement, raw, endpoint, memory) : measurement.add({ saturation: raw });
      },

      derive: ({ temperature, saturation }, { pressure, salinity }) =>
        temperature === undefined || saturation === undefined
          ? {}
          : { oxygen: (saturation / 100) * oxygenSolubility(temperature, pressure, salinity) },
    });
  },
};
