import { decodeFloats } from '../../line/modbus/floats';
import { READ_INPUT, readRegisters, type Request } from '../../line/modbus/requests';
import { readSettings } from '../../common/settings/read';
import type { Settings } from '../../common/settings/setting';
import { type CalibrationRules, QUANTITIES, unitFactor, unitsOf } from '../../common/quantities';
import type { Device } from './device';
import { Measurement } from './measurement';
import { driverOf, scaledRules, type ValueSpec } from './values';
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
    hint: 'The quantity that the controller’s display shows.',
    choices: ['conductivity', 'tds', 'salinity', 'resistivity'],
    names: { conductivity: 'Conductivity', tds: 'TDS', salinity: 'Salinity', resistivity: 'Resistivity' },
    default: 'conductivity',
  },
  unit: {
    ...UNIT,
    hint: 'The unit that the controller’s display shows. The controller does not send its unit, so this only labels the value.',
    choices: [...new Set(Object.values(UNIT_CHOICES).flat())],
    narrowedBy: { setting: 'measures', choices: UNIT_CHOICES },
    isRequired: true,
    whenMissing: 'The controller does not say it: choose what its display shows',
  },
} as const satisfies Settings;

const TEMPERATURE_LIMITS = { usual: [-20, 150], possible: [-50, 300] } as const;

/** The display has finer steps of conductivity than a probe, and coarser steps of anything in a large unit. */
function rulesFor(measures: keyof typeof UNIT_CHOICES, unit: string): CalibrationRules {
  const rules = scaledRules(QUANTITIES[measures].calibration, unitFactor(measures, QUANTITIES[measures].unit, unit));
  const step = Math.max(rules.band.absolute / (measures === 'conductivity' ? 2 : 1), 0.005);
  const maxOffset = Math.min(rules.offset.max, 1000);
  return {
    ...rules,
    band: { ...rules.band, absolute: step },
    tolerance: { ...rules.tolerance, absolute: 4 * step },
    offset: { max: maxOffset, maxAtZero: maxOffset / 5 },
  };
}

export function measurementRequest(address: number): Request {
  return readRegisters(address, 0, 8, READ_INPUT);
}

/**
 * Energy meters answer the same request, mostly with big-endian floats. In the controller's order those are huge or tiny
 * numbers, but now and then one looks like a temperature.
 */
function isBigEndian(data: Buffer): boolean {
  const values = decodeFloats(data, 'big').filter((value) => value !== 0);
  return values.length > 0 && values.every(isOrdinary) && !decodeFloats(data, 'wordsSwapped').every(isOrdinary);
}

function isOrdinary(value: number): boolean {
  return value === 0 || (Math.abs(value) > 1e-6 && Math.abs(value) < 1e9);
}

/** Whether a reply to `measurementRequest` can have come from a controller. */
export function isFromController(data: Buffer): boolean {
  const [temperature, value] = decodeFloats(data, 'wordsSwapped');
  const [coldest, hottest] = TEMPERATURE_LIMITS.usual;
  const isWater = isOrdinary(temperature) && temperature >= coldest && temperature <= hottest;
  return isWater && isOrdinary(value) && data.some(Boolean) && !isBigEndian(data);
}

export const ecController: Device = {
  type: 'ec-controller',
  label: 'Conductivity controller',
  evidence: ['manual'],
  factory: { baudRate: 9600 },
  settings: SETTINGS,
  // Its display rounds, so equal values are usual.
  stuckAfter: 0,
  interval: 10,
  warmup: 0,
  refresh: 1,
  compensations: [],

  configure(settings) {
    const { measures, unit } = readSettings(SETTINGS, settings);
    const values: Record<string, ValueSpec> = {
      temperature: { unit: '°C', limits: TEMPERATURE_LIMITS },
      [measures]: {
        unit,
        limits: { usual: [-Infinity, Infinity], possible: [-1000, 1e9] },
        calibration: rulesFor(measures, unit),
      },
      // The manual does not give the two signals' units.
      temperatureSignal: { unit: '' },
      signal: { unit: '' },
    };
    return driverOf(values, {
      variant: { measures, unit },
      async sample(endpoint) {
        const data = await endpoint.send(measurementRequest(endpoint.address));
        if (isBigEndian(data)) return new Measurement().fail('not-a-number');
        const [temperature, value, temperatureSignal, signal] = decodeFloats(data, 'wordsSwapped');
        const measurement = new Measurement().add({ temperature, [measures]: value, temperatureSignal, signal });
        return value <= 0 ? measurement.doubt('no-signal') : measurement;
      },
    });
  },

  async info(endpoint) {
    await endpoint.send(measurementRequest(endpoint.address));
    return {};
  },
};
