import type { Endpoint } from '../master/endpoint';
import { encodeFloats } from '../modbus/floats';
import { writeRegisters } from '../modbus/requests';
import { oxygenSolubility } from '../water/oxygen';
import type { Compensation, Device } from './device';
import { SATURATION, WATER_TEMPERATURE } from './measurement';
import { jumo, measure, QUIET_BUS } from './jumo';
import { saturationCalibration } from './oxygen';
import type { Settings } from '../settings/setting';
import { UNIT } from './common-settings';

const SETTINGS = {
  unit: { ...UNIT, choices: ['mg/L', 'ppm'], default: 'mg/L' },
  quietBus: QUIET_BUS,
} as const satisfies Settings;

const COMPENSATION_TEMPERATURE = 0x005d;
const COMPENSATION_PRESSURE = 0x005f;
const NEEDS_QUIET_LINE = 'needs-quiet-line';

/** The probe forgets these on a power cut, and says nothing, so they go before every measurement. */
async function writeCompensation(endpoint: Endpoint, { temperature, pressure, salinity }: Compensation): Promise<void> {
  const register = temperature === undefined ? COMPENSATION_PRESSURE : COMPENSATION_TEMPERATURE;
  const values = temperature === undefined ? [pressure, salinity] : [temperature, pressure, salinity];
  await endpoint.send(writeRegisters(endpoint.address, register, encodeFloats(values, 'big')));
}

export const jumoOxygen: Device = {
  ...jumo,
  type: 'jumo-oxygen',
  label: 'JUMO O-DO oxygen',
  evidence: ['manual'],
  settings: SETTINGS,
  // The membrane lasts about a million measurements.
  interval: 60,
  compensations: ['pressure', 'salinity', 'temperature'],

  configure(settings) {
    const unit = settings.choice('unit', ['mg/L', 'ppm']) ?? 'mg/L';
    const quietBus = settings.boolean('quietBus') ?? false;
    const fields = { temperature: 0, saturation: 1, oxygen: unit === 'ppm' ? 3 : 2 };
    return {
      variant: { unit, quietBus: String(quietBus) },
      units: { temperature: '°C', saturation: '%', oxygen: unit },
      headline: 'oxygen',
      limits: {
        temperature: WATER_TEMPERATURE,
        saturation: SATURATION,
        oxygen: { usual: [0, 100], possible: [-20, 1000] },
      },
      calibration: saturationCalibration(1),

      async sample(endpoint, compensation, quirks) {
        for (let round = 1; ; round++) {
          const quietLine = quietBus || quirks.has(NEEDS_QUIET_LINE);
          let mayHaveLostPower = false;
          await writeCompensation(endpoint, compensation);
          const plan = { fields, reduced: 'disturbed', blocked: 'cap-missing', quietLine } as const;
          const measurement = await measure(endpoint, plan, quirks, () => (mayHaveLostPower = true));
          const wasDisturbed = !quietLine && measurement.flags.has('disturbed');
          if (wasDisturbed) quirks.learn(NEEDS_QUIET_LINE);
          if (round < 3 && (wasDisturbed || mayHaveLostPower)) continue;
          if (!('saturation' in measurement.values)) delete measurement.values.oxygen;
          return mayHaveLostPower ? measurement.doubt('compensation-missing') : measurement;
        }
      },

      correct({ temperature, saturation, oxygen }, { k, b }, { pressure, salinity }) {
        if (saturation === undefined) return {};
        const corrected = { saturation: k * saturation + b };
        if (oxygen === undefined) return corrected;
        // The probe's own mg/L for each percent, except near zero, where that ratio is only noise.
        const perPercent =
          saturation > 1 ? oxygen / saturation : oxygenSolubility(temperature ?? NaN, pressure, salinity) / 100;
        return { ...corrected, oxygen: k * oxygen + b * perPercent };
      },
    };
  },
};
