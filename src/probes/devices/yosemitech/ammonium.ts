import type { Endpoint } from '../../../line/master/endpoint';
import type { Device, ProbeMemory } from '../device';
import { Measurement, notReady } from '../measurement';
import { calibrated, driverOf, TEMPERATURE, uncalibrated } from '../values';
import { yosemitechModel } from './model';
import { flashBlock, MEASUREMENT, readFloats, TEMPERATURE_ALONE, USER_CALIBRATION } from './protocol';
import { wiperAt, WIPER_SETTINGS } from './wiper';
import { Zero } from './zero';

const IONS = 0x2800;
const NITROGEN_CALIBRATION = flashBlock(0x3400, 2);
const NITROGEN_ZERO = new Zero(NITROGEN_CALIBRATION, 5);
const PH_ZERO = new Zero(USER_CALIBRATION, 5);

const VALUES = {
  temperature: TEMPERATURE,
  ammoniumNitrogen: calibrated('ammoniumNitrogen', { flash: NITROGEN_CALIBRATION }),
  ammonium: calibrated('ammonium', { flash: flashBlock(0x3600, 2) }),
  potassium: uncalibrated('potassium'),
  // Its manual gives the ions only for this range.
  ph: { ...calibrated('ph', { flash: USER_CALIBRATION }), limits: { usual: [4, 10], possible: [-10, 25] } as const },
};

async function sample(endpoint: Endpoint, _: unknown, memory: ProbeMemory): Promise<Measurement> {
  const [ammoniumNitrogen, potassium, ammonium] = await readFloats(endpoint, IONS, 3);
  let [, ph] = await readFloats(endpoint, MEASUREMENT, 2);
  const [temperature] = await readFloats(endpoint, TEMPERATURE_ALONE, 1);
  // That 0 may come from a power cut between the reads, and then the pH shows it too.
  if (temperature === 0 && ph !== 0) [, ph] = await readFloats(endpoint, MEASUREMENT, 2);
  // An electrode's response is logarithmic, so no water gives exactly 0.
  const isIdle =
    (await PH_ZERO.matches(ph, endpoint, memory)) || (await NITROGEN_ZERO.matches(ammoniumNitrogen, endpoint, memory));
  return isIdle ? notReady() : new Measurement().add({ temperature, ammoniumNitrogen, ammonium, potassium, ph });
}

const wiper = wiperAt({});

export const ammonium: Device = {
  ...yosemitechModel,
  model: 'yosemitech-ammonium',
  label: 'Yosemitech ammonium',
  evidence: ['manual', 'field'],
  kinds: { YL68: { kind: 'ammonium' } },
  settings: WIPER_SETTINGS,
  warmup: 20,
  refresh: 1.5,
  wiper,
  configure: (settings) => driverOf(VALUES, { sample, ...wiper.keeping(settings) }),
};
