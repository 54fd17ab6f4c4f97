import type { Endpoint } from '../../../line/master/endpoint';
import { readSettings } from '../../../common/settings/read';
import type { Settings, ValuesOf } from '../../../common/settings/setting';
import { oxygenSolubility } from '../../../common/water/oxygen';
import { UNIT } from '../common-settings';
import type { Compensation, Device, Driver, ProbeMemory } from '../device';
import type { Measurement } from '../measurement';
import { calibrated, driverOf, TEMPERATURE, uncalibrated } from '../values';
import { isConsistent, isIgnored, writeCompensation } from './compensation';
import { digisens, JUMO_POWER, measure, QUIET_BUS } from './family';

const SETTINGS = {
  unit: { ...UNIT, choices: ['mg/L', 'ppm'], default: 'mg/L' },
  quietBus: QUIET_BUS,
} as const satisfies Settings;

const NEEDS_QUIET_LINE = 'needs-quiet-line';
const MOST_ROUNDS = 3;

async function sample(
  { unit, quietBus }: ValuesOf<typeof SETTINGS>,
  endpoint: Endpoint,
  compensation: Compensation,
  memory: ProbeMemory,
): Promise<Measurement> {
  const fields = { temperature: 0, saturation: 1, oxygen: unit === 'ppm' ? 3 : 2 };
  const ignoresCompensation = await isIgnored(endpoint, compensation, memory);
  for (let round = 1; ; round++) {
    const quietLine = quietBus || memory.has(NEEDS_QUIET_LINE);
    let mayHaveLostPower = false;
    const onRetriedStart = (): void => void (mayHaveLostPower = true);
    await writeCompensation(endpoint, compensation, memory, onRetriedStart);
    const plan = { fields, reduced: 'disturbed', blocked: 'cap-missing', quietLine, onRetriedStart } as const;
    const measurement = await measure(endpoint, plan, memory);
    const wasDisturbed = !quietLine && measurement.flags.has('disturbed');
    if (wasDisturbed) memory.learn(NEEDS_QUIET_LINE);
    if (round < MOST_ROUNDS && (wasDisturbed || mayHaveLostPower)) continue;

    if (!('saturation' in measurement.values)) measurement.without('oxygen');
    if (mayHaveLostPower) measurement.doubt('compensation-missing');
    if (ignoresCompensation) measurement.doubt('compensation-ignored');
    return isConsistent(measurement.values, compensation) ? measurement : measurement.doubt('inconsistent');
  }
}

const correct: Driver['correct'] = ({ temperature, saturation, oxygen }, { k, b }, { pressure, salinity }) => {
  if (saturation === undefined) return {};
  const corrected = { saturation: k * saturation + b };
  if (oxygen === undefined) return corrected;
  // The probe's own mg/L for each percent, except near zero, where that ratio is only noise.
  const perPercent =
    saturation > 1 ? oxygen / saturation : oxygenSolubility(temperature ?? NaN, pressure, salinity) / 100;
  return { ...corrected, oxygen: k * oxygen + b * perPercent };
};

export const jumoOxygen: Device = {
  ...digisens,
  type: 'jumo-oxygen',
  label: 'JUMO O-DO oxygen',
  evidence: ['manual'],
  power: JUMO_POWER,
  kinds: { OPTOD: {} },
  settings: SETTINGS,
  // The membrane lasts about a million measurements.
  interval: 60,
  compensations: ['pressure', 'salinity', 'temperature'],
  // Its start takes longer, so probes that fall due with it start first: their results can then be read while it measures.
  lead: digisens.lead - 20,

  configure(fields) {
    const settings = readSettings(SETTINGS, fields);
    const { unit, quietBus } = settings;
    return driverOf(
      { temperature: TEMPERATURE, saturation: calibrated('saturation'), oxygen: { ...uncalibrated('oxygen'), unit } },
      {
        variant: { unit, quietBus: String(quietBus) },
        headline: 'oxygen',
        sample: (endpoint, compensation, memory) => sample(settings, endpoint, compensation, memory),
        correct,
      },
    );
  },
};
