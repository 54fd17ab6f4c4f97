import { decodeFloats } from '../modbus/floats';
import { readRegisters, readReply } from '../modbus/requests';
import type { BufferProcedure, Device, Limits, Driver } from './device';
import { Measurement, WATER_TEMPERATURE } from './measurement';
import { flashBlock, readFloats, USER_CALIBRATION, writeFloats, yosemitech } from './yosemitech';
import type { Settings } from '../settings/setting';
import { MEASURES } from './common-settings';

const SETTINGS = {
  measures: { ...MEASURES, choices: ['ph', 'orp'], names: { ph: 'pH', orp: 'ORP (redox potential)' }, default: 'ph' },
} as const satisfies Settings;

// The manual also offers millivolts and pH together at 0x2600, but real probes answer that unreliably.
const PH = 0x2800;
const MILLIVOLTS = 0x1200;
const TEMPERATURE = 0x2400;
const BUFFER_POINT = 0x2300;
const BUFFER_STATUS = 0x0e00;
const COEFFICIENTS = 0x2900;
const ORP_CALIBRATION = 0x3400;

const POTENTIAL: Limits = { usual: [-2000, 2000], possible: [-5000, 5000] };

const STATUSES: Partial<Record<number, Awaited<ReturnType<BufferProcedure['readStatus']>>>> = {
  0: { state: 'done', text: 'done' },
  1: { state: 'failed', text: 'no matching standard' },
  2: { state: 'incomplete', text: 'fewer than three points' },
  4: { state: 'failed', text: 'coefficients out of range' },
};

const buffers: BufferProcedure = {
  buffers: [4, 6.86, 9.18],
  factoryCoefficients: [6.86, -6.72, 0.04, 6.86, -6.56, -1.04],
  coefficients: {
    ...flashBlock(COEFFICIENTS, 6),
    async read(endpoint) {
      // The manual's reply counts words where it should count bytes.
      const replies = [readReply(0x18, 24), readReply(0x0c, 24)];
      return decodeFloats(
        await endpoint.send({ ...readRegisters(endpoint.address, COEFFICIENTS, 12), replies }),
        'little',
      );
    },
  },
  writePoint: (endpoint, buffer) => writeFloats(endpoint, BUFFER_POINT, [buffer]),
  async readStatus(endpoint) {
    const [code] = await endpoint.read(BUFFER_STATUS, 1);
    return STATUSES[code] ?? { state: 'failed', text: `unknown status ${code}` };
  },
};

function notReady(): Measurement {
  return new Measurement().fail('not-ready').restarted('needed');
}

const measuringPh: Driver = {
  variant: { measures: 'ph' },
  units: { temperature: '°C', ph: 'pH', potential: 'mV' },
  headline: 'ph',
  limits: { temperature: WATER_TEMPERATURE, ph: { usual: [0, 14], possible: [-10, 25] }, potential: POTENTIAL },
  calibration: {
    quantity: 'ph',
    unit: 'pH',
    ownUnit: 'pH',
    scale: 1,
    flash: flashBlock(USER_CALIBRATION, 2),
    onePointSets: 'offset',
    band: { absolute: 0.02, relative: 0 },
    tolerance: { absolute: 0.1, relative: 0 },
    offset: { max: 1.5, pivot: 7 },
    maxDeviation: 1.5,
    references: { min: 0, max: 14 },
    buffers,
  },
  siblings: () => [measuringOrp],
  async sample(endpoint) {
    const [ph] = await readFloats(endpoint, PH, 1);
    const [potential] = await readFloats(endpoint, MILLIVOLTS, 1);
    const [temperature] = await readFloats(endpoint, TEMPERATURE, 1);
    // Exact zeros are a probe that has just been powered, perhaps in the middle of these three reads.
    if (ph === 0 || (potential === 0 && temperature === 0)) return notReady();
    return new Measurement().add({ temperature, ph, potential });
  },
};

const measuringOrp: Driver = {
  variant: { measures: 'orp' },
  units: { temperature: '°C', orp: 'mV' },
  headline: 'orp',
  limits: { temperature: WATER_TEMPERATURE, orp: POTENTIAL },
  calibration: {
    quantity: 'orp',
    unit: 'mV',
    ownUnit: 'mV',
    scale: 1,
    flash: flashBlock(ORP_CALIBRATION, 2),
    onePointSets: 'offset',
    band: { absolute: 2, relative: 0 },
    tolerance: { absolute: 10, relative: 0 },
    offset: { max: 100 },
    references: { min: -2000, max: 2000 },
  },
  siblings: () => [measuringPh],
  async sample(endpoint) {
    const [orp] = await readFloats(endpoint, MILLIVOLTS, 1);
    const [temperature] = await readFloats(endpoint, TEMPERATURE, 1);
    return orp === 0 && temperature === 0 ? notReady() : new Measurement().add({ temperature, orp });
  },
};

export const ph: Device = {
  ...yosemitech('ph'),
  label: 'Yosemitech pH / ORP',
  evidence: ['manual', 'field'],
  settings: SETTINGS,
  warmup: 5,
  refresh: 1.8,
  compensations: [],
  configure: (settings) => (settings.choice('measures', ['ph', 'orp']) === 'orp' ? measuringOrp : measuringPh),
};
