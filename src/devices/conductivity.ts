import type { Endpoint } from '../master/endpoint';
import { decodeFloats } from '../modbus/floats';
import { writeRegisters } from '../modbus/requests';
import type { Fields } from '../support/fields';
import { rescale } from '../support/numbers';
import { practicalSalinity, resistivity, totalDissolvedSolids } from '../water/conductivity';
import { unitFactor } from '../water/units';
import type { CalibrationSpec, Device, Driver } from './device';
import { Measurement, WATER_TEMPERATURE } from './measurement';
import { commandRequest, flashBlock, MEASUREMENT, sendStart, STOP, USER_CALIBRATION, yosemitech } from './yosemitech';
import type { Settings } from '../settings/setting';
import { CONDUCTIVITY_UNIT, MEASURES } from './common-settings';

const SETTINGS = {
  measures: {
    ...MEASURES,
    choices: ['conductivity', 'salinity'],
    names: { conductivity: 'Conductivity', salinity: 'Salinity (a probe built to report ppt)' },
    default: 'conductivity',
  },
  unit: { ...CONDUCTIVITY_UNIT, readWhen: { measures: ['conductivity'] } },
  tdsFactor: {
    kind: 'number',
    label: 'TDS factor',
    icon: 'times',
    hint: 'TDS in mg/L is µS/cm times this.',
    default: 0.64,
    min: 0.1,
    max: 2,
    isRare: true,
    readWhen: { measures: ['conductivity'] },
  },
} as const satisfies Settings;

const START = 0x1c00;
const ZEROS_AFTER_POWER_UP = 2300;

async function sample(endpoint: Endpoint, name: string, scale: number): Promise<Measurement> {
  const data = await endpoint.read(MEASUREMENT, 5);
  const [temperature, value] = decodeFloats(data, 'little');
  const measurement = new Measurement().add({ temperature });
  if (data[8] !== 0) return measurement.fail('range-switching');
  if (value <= 0) measurement.doubt('no-signal');
  // After a power cut it gives exactly 0, and then values that are far off but look fine.
  if (value === 0) measurement.restarted('suspected');
  return measurement.add({ [name]: rescale(value, scale) });
}

/** Once its zeros are over, a restarted probe reads at least 27 % high. Samples far apart can miss those zeros. */
function looksRestarted(name: string, scale: number): Driver['looksRestarted'] {
  return ({ [name]: earlier = NaN }, { [name]: later = NaN }, elapsed) =>
    elapsed > ZEROS_AFTER_POWER_UP && later > 1.2 * earlier + 0.005 * scale;
}

const CALIBRATION = {
  flash: flashBlock(USER_CALIBRATION, 2),
  onePointSets: 'gain',
  band: { absolute: 0.001, relative: 0.005 },
  tolerance: { absolute: 0.005, relative: 0.02 },
  offset: { max: 1, maxAtZero: 0.2 },
  references: { min: 0 },
} satisfies Partial<CalibrationSpec>;

function measuringConductivity(settings: Fields): Driver {
  const unit = settings.choice('unit', ['mS/cm', 'µS/cm']) ?? 'mS/cm';
  const tdsFactor = settings.number('tdsFactor', { min: 0.1, max: 2 }) ?? 0.64;
  const scale = unitFactor('conductivity', 'mS/cm', unit);
  return {
    variant: { measures: 'conductivity', unit },
    units: { temperature: '°C', conductivity: unit, tds: 'mg/L', salinity: 'PSU', resistivity: 'Ω·cm' },
    headline: 'conductivity',
    limits: {
      temperature: WATER_TEMPERATURE,
      conductivity: { usual: [-Infinity, 500 * scale], possible: [-100 * scale, 5000 * scale] },
    },
    calibration: { ...CALIBRATION, quantity: 'conductivity', unit, ownUnit: 'mS/cm', scale },
    sample: (endpoint) => sample(endpoint, 'conductivity', scale),
    looksRestarted: looksRestarted('conductivity', scale),
    derive({ conductivity }) {
      if (conductivity === undefined || conductivity < 0) return {};
      const milli = conductivity / scale;
      return {
        tds: totalDissolvedSolids(milli, tdsFactor),
        salinity: practicalSalinity(milli),
        resistivity: milli > 0 ? resistivity(milli) : undefined,
      };
    },
  };
}

function measuringSalinity(): Driver {
  return {
    variant: { measures: 'salinity' },
    units: { temperature: '°C', salinity: 'ppt' },
    headline: 'salinity',
    limits: { temperature: WATER_TEMPERATURE, salinity: { usual: [-Infinity, 400], possible: [-100, 1000] } },
    calibration: { ...CALIBRATION, quantity: 'salinity', unit: 'ppt', ownUnit: 'ppt', scale: 1 },
    sample: (endpoint) => sample(endpoint, 'salinity', 1),
    looksRestarted: looksRestarted('salinity', 1),
  };
}

export const conductivity: Device = {
  ...yosemitech('conductivity'),
  label: 'Yosemitech conductivity',
  evidence: ['manual', 'field'],
  settings: SETTINGS,
  // The manual says 10 s, but real probes have been seen to settle only after that.
  warmup: 12,
  refresh: 2.7,
  compensations: [],
  configure: (settings) =>
    settings.choice('measures', ['conductivity', 'salinity']) === 'salinity'
      ? measuringSalinity()
      : measuringConductivity(settings),
  start: (endpoint, mustSucceed) =>
    sendStart(endpoint, writeRegisters(endpoint.address, START, Buffer.alloc(0)), mustSucceed),
  async stop(endpoint) {
    await endpoint.send(commandRequest(endpoint.address, STOP, 1));
  },
};
