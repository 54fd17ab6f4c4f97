import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats } from '../../../line/modbus/floats';
import { writeRegisters } from '../../../line/modbus/requests';
import { readSettings } from '../../../common/settings/read';
import type { Settings } from '../../../common/settings/setting';
import { rescale } from '../../../common/numbers';
import { practicalSalinity, resistivity, totalDissolvedSolids } from '../../../common/water/conductivity';
import { unitFactor } from '../../../common/quantities';
import { CONDUCTIVITY_UNIT, MEASURES } from '../common-settings';
import type { Device, Driver, ProbeMemory } from '../device';
import { Measurement } from '../measurement';
import { calibrated, conductivityIn, driverOf, TEMPERATURE, type ValueSpec } from '../values';
import { MEASUREMENT, USER_CALIBRATION, yosemitech } from './protocol';
import { commandRequest, STOP } from './start-stop';
import { Zero } from './zero';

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
    hint: 'TDS in mg/L is the conductivity in µS/cm multiplied by this factor.',
    default: 0.64,
    min: 0.1,
    max: 2,
    isRare: true,
    readWhen: { measures: ['conductivity'] },
  },
} as const satisfies Settings;

const START = 0x1c00;
const ZEROS_AFTER_POWER_UP = 2300;
const ZERO = new Zero(USER_CALIBRATION, 15);

// The probe is the same conductivity cell, so the rules for mS/cm serve for ppt too.
const SALINITY: ValueSpec = {
  ...calibrated('conductivity', { flash: USER_CALIBRATION }),
  unit: 'ppt',
  limits: { usual: [-Infinity, 400], possible: [-100, 1000] },
};

function measuring(name: string, scale: number): Pick<Driver, 'sample' | 'looksRestarted'> {
  return {
    async sample(endpoint: Endpoint, _: unknown, memory: ProbeMemory) {
      const data = await endpoint.read(MEASUREMENT, 5);
      const [temperature, value] = decodeFloats(data, 'little');
      const measurement = new Measurement().add({ temperature });
      if (data[8] !== 0) return measurement.fail('range-switching');
      const zero = await ZERO.beside(value, endpoint, memory);
      measurement.zero = zero * scale;
      if (value <= Math.max(zero, 0)) measurement.doubt('no-signal');
      // After a power cut it gives exactly its zero, and then values that are far off but look fine.
      if (value === zero || value === 0) measurement.restarted('suspected');
      return measurement.add({ [name]: rescale(value, scale) });
    },

    // Once its zeros are over, a restarted probe reads at least 27 % high. Samples far apart can miss those zeros.
    looksRestarted: (earlier, { values, zero }, elapsed) =>
      elapsed > ZEROS_AFTER_POWER_UP && values[name] - zero > 1.2 * (earlier.values[name] - zero) + 0.005 * scale,
  };
}

function measuringConductivity(unit: string, tdsFactor: number): Driver {
  const scale = unitFactor('conductivity', 'mS/cm', unit);
  const quantities = {
    temperature: TEMPERATURE,
    conductivity: conductivityIn(unit, { flash: USER_CALIBRATION }),
    tds: { unit: 'mg/L' },
    salinity: { unit: 'PSU' },
    resistivity: { unit: 'Ω·cm' },
  };
  return driverOf(quantities, {
    variant: { measures: 'conductivity', unit },
    ...measuring('conductivity', scale),
    derive({ conductivity }, _, flags) {
      if (conductivity === undefined || conductivity < 0) return {};
      const milli = conductivity / scale;
      return {
        tds: totalDissolvedSolids(milli, tdsFactor),
        salinity: practicalSalinity(milli),
        resistivity: milli > 0 && !flags.has('no-signal') ? resistivity(milli) : undefined,
      };
    },
  });
}

const measuringSalinity = driverOf(
  { temperature: TEMPERATURE, salinity: SALINITY },
  { variant: { measures: 'salinity' }, ...measuring('salinity', 1) },
);

export const conductivity: Device = {
  ...yosemitech,
  type: 'conductivity',
  label: 'Yosemitech conductivity',
  evidence: ['manual', 'field'],
  kinds: { YL09: {} },
  settings: SETTINGS,
  // The manual says 10 s, but real probes have been seen to settle only after that.
  warmup: 12,
  refresh: 2.7,
  configure(settings) {
    const { measures, unit, tdsFactor } = readSettings(SETTINGS, settings);
    return measures === 'salinity' ? measuringSalinity : measuringConductivity(unit, tdsFactor);
  },
  // Its manual has this form alone, which a strict gateway refuses.
  async start(endpoint) {
    await endpoint.send(writeRegisters(endpoint.address, START, Buffer.alloc(0)), { mayBeIgnored: true });
  },
  async stop(endpoint) {
    await endpoint.send(commandRequest(endpoint.address, STOP, 1));
  },
};
