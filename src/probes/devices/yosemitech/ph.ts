import { readSettings } from '../../../common/settings/read';
import type { Settings } from '../../../common/settings/setting';
import { MEASURES } from '../common-settings';
import type { Device, Driver } from '../device';
import { Measurement, notReady } from '../measurement';
import { calibrated, driverOf, TEMPERATURE, uncalibrated } from '../values';
import { buffers } from './ph-buffers';
import { flashBlock, readFloats, TEMPERATURE_ALONE, USER_CALIBRATION, yosemitech } from './protocol';
import { Zero } from './zero';

const SETTINGS = {
  measures: { ...MEASURES, choices: ['ph', 'orp'], names: { ph: 'pH', orp: 'ORP (redox potential)' }, default: 'ph' },
} as const satisfies Settings;

// The manual also offers millivolts and pH together at 0x2600, but real probes answer that unreliably.
const PH_ALONE = 0x2800;
const MILLIVOLTS = 0x1200;
const ORP_CALIBRATION = flashBlock(0x3400, 2);
const PH_ZERO = new Zero(USER_CALIBRATION, 5);
const MILLIVOLT_ZERO = new Zero(ORP_CALIBRATION, Infinity);

const measuringPh: Driver = driverOf(
  {
    temperature: TEMPERATURE,
    ph: calibrated('ph', { flash: USER_CALIBRATION, buffers }),
    potential: uncalibrated('potential'),
  },
  {
    variant: { measures: 'ph' },
    siblings: () => [measuringOrp],
    async sample(endpoint, _, memory) {
      const [ph] = await readFloats(endpoint, PH_ALONE, 1);
      const [potential] = await readFloats(endpoint, MILLIVOLTS, 1);
      const [temperature] = await readFloats(endpoint, TEMPERATURE_ALONE, 1);
      const isZero = (value: number): Promise<boolean> => PH_ZERO.matches(value, endpoint, memory);
      // Exact zeros are a probe that has just been powered, perhaps in the middle of these three reads.
      const isIdle =
        (await isZero(ph)) ||
        (temperature === 0 && (potential === 0 || (await isZero((await readFloats(endpoint, PH_ALONE, 1))[0]))));
      return isIdle ? notReady() : new Measurement().add({ temperature, ph, potential });
    },
  },
);

const measuringOrp: Driver = driverOf(
  { temperature: TEMPERATURE, orp: calibrated('orp', { flash: ORP_CALIBRATION }) },
  {
    variant: { measures: 'orp' },
    siblings: () => [measuringPh],
    async sample(endpoint, _, memory) {
      let [orp] = await readFloats(endpoint, MILLIVOLTS, 1);
      const [temperature] = await readFloats(endpoint, TEMPERATURE_ALONE, 1);
      const isZero = (): Promise<boolean> => MILLIVOLT_ZERO.matches(orp, endpoint, memory);
      const wasZero = await isZero();
      // Either alone may be true, unless the zeros of a power-up began or ended between the two reads.
      if (wasZero !== (temperature === 0)) [orp] = await readFloats(endpoint, MILLIVOLTS, 1);
      const isIdle = temperature === 0 ? wasZero || (await isZero()) : wasZero && !(await isZero());
      return isIdle ? notReady() : new Measurement().add({ temperature, orp });
    },
  },
);

export const ph: Device = {
  ...yosemitech,
  type: 'ph',
  label: 'Yosemitech pH / ORP',
  evidence: ['manual', 'field'],
  // The one manual for both shows code 43, so that code does not rule ORP out.
  kinds: { YL43: {}, YL44: { measures: 'orp' } },
  settings: SETTINGS,
  warmup: 5,
  refresh: 1.8,
  configure: (settings) => (readSettings(SETTINGS, settings).measures === 'orp' ? measuringOrp : measuringPh),
};
