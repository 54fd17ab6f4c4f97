import { decodeFloats } from '../../line/modbus/floats';
import { READ_INPUT, readRegisters, type Request } from '../../line/modbus/requests';
import { readSettings } from '../../common/settings/read';
import type { Settings } from '../../common/settings/setting';
import { unitFactor, unitsOf } from '../../common/water/units';
import type { Device } from './device';
import { Measurement } from './measurement';
import { MEASURES, UNIT } from './common-settings';

const UNIT_CHOICES = {
  conductivity: unitsOf('conductivity'),
  tds: unitsOf('tds'),
  salinity: unitsOf('salinity'),
  resistivity: unitsOf('resistivity'),
};

const SETTINGS = {
  measures: {
    ...MEASURES,
    choices: ['conductivity', 'tds', 'salinity', 'resistivity'],
    names: { conductivity: 'Conductivity', tds: 'TDS', salinity: 'Salinity', resistivity: 'Resistivity' },
    default: 'conductivity',
  },
  unit: {
    ...UNIT,
    hint: 'As its display shows. The controller does not send its unit, so this labels the value and converts nothing.',
    choices: [...new Set(Object.values(UNIT_CHOICES).flat())],
    narrowedBy: { setting: 'measures', choices: UNIT_CHOICES },
    isRequired: true,
    whenMissing: 'The controller does not say it: choose what its display shows',
  },
} as const satisfies Settings;

/** For each quantity: the most that a healthy cell is off, and the finest step worth waiting for. */
const SCALES = {
  conductivity: { unit: 'µS/cm', maxOffset: 1000, step: 0.5 },
  tds: { unit: 'mg/L', maxOffset: 640, step: 0.5 },
  salinity: { unit: 'ppt', maxOffset: 1, step: 0.01 },
  resistivity: { unit: 'Ω·cm', maxOffset: 1e6, step: 0.5 },
};

export function measurementRequest(address: number): Request {
  return readRegisters(address, 0, 8, READ_INPUT);
}

export const ecController: Device = {
  type: 'ec-controller',
  label: 'Conductivity controller',
  evidence: ['manual'],
  settings: SETTINGS,
  // Its display rounds, so equal values are usual.
  stuckAfter: 0,
  interval: 10,
  warmup: 0,
  refresh: 1,
  compensations: [],

  configure(settings) {
    const { measures, unit } = readSettings(SETTINGS, settings);
    const scale = SCALES[measures];
    const factor = unitFactor(measures, scale.unit, unit);
    // A display in a larger unit has coarser steps.
    const step = Math.max(scale.step * factor, 0.005);
    const maxOffset = Math.min(scale.maxOffset * factor, 1000);
    return {
      variant: { measures, unit },
      // The manual does not give the two signals' units.
      units: { temperature: '°C', [measures]: unit, temperatureSignal: '', signal: '' },
      headline: measures,
      limits: {
        temperature: { usual: [-20, 150], possible: [-50, 300] },
        [measures]: { usual: [-Infinity, Infinity], possible: [-1000, 1e9] },
      },
      calibration: {
        quantity: measures,
        unit,
        ownUnit: unit,
        scale: 1,
        onePointSets: 'gain',
        band: { absolute: step, relative: 0.005 },
        tolerance: { absolute: 4 * step, relative: 0.02 },
        offset: { max: maxOffset, maxAtZero: maxOffset / 5 },
        references: { min: 0 },
      },
      async sample(endpoint) {
        const data = await endpoint.send(measurementRequest(endpoint.address));
        const [temperature, value, temperatureSignal, signal] = decodeFloats(data, 'wordsSwapped');
        const measurement = new Measurement().add({ temperature, [measures]: value, temperatureSignal, signal });
        return value <= 0 ? measurement.doubt('no-signal') : measurement;
      },
    };
  },

  async info(endpoint) {
    await endpoint.send(measurementRequest(endpoint.address));
    return {};
  },
};
