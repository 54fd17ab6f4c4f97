import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats } from '../../../line/modbus/floats';
import { readRegisters } from '../../../line/modbus/requests';
import { readSettings } from '../../../common/settings/read';
import type { Settings } from '../../../common/settings/setting';
import type { Device, ProbeMemory } from '../device';
import { Measurement, notReady, type Values } from '../measurement';
import { readOptional } from '../optional-read';
import { calibrated, driverOf, TEMPERATURE } from '../values';
import { identifyAt, serialQuestion, SONDE_SERIAL_NUMBER } from './identity';
import { yosemitechModel } from './model';
import { readFloats } from './protocol';
import { wiperAt, WIPER_SETTINGS } from './wiper';

/** Each with its own register, and its place in the manual's block. The sonde has no K and B, so the host corrects. */
const SENSORS = {
  oxygen: { register: 0x2601, place: 0 },
  turbidity: { register: 0x2602, place: 1 },
  conductivity: { register: 0x2603, place: 2 },
  ph: { register: 0x2604, place: 3 },
  orp: { register: 0x260b, place: 5 },
  chlorophyll: { register: 0x260c, place: 6 },
  algae: { register: 0x260e, place: 7 },
};
const THERMOMETER = { register: 0x2606, place: 4 };
const BLOCK = 0x2601;
const HAS_ONLY_THE_BLOCK = 'has-only-the-block';
const STATUS = 0x0800;
const BRUSH_FAULT = 0x01;
const HUMIDITY_OR_SUPPLY_FAULT = 0x06;

type SensorName = keyof typeof SENSORS;
const SENSOR_NAMES = Object.keys(SENSORS) as SensorName[];

const SETTINGS = {
  fitted: {
    kind: 'list',
    label: 'Fitted',
    icon: 'check-square-o',
    hint: 'The sensors that your sonde has. It does not report this, and sends 0 for a missing sensor.',
    choices: SENSOR_NAMES,
    names: {
      oxygen: 'Oxygen',
      turbidity: 'Turbidity',
      conductivity: 'Conductivity',
      ph: 'pH',
      orp: 'ORP',
      chlorophyll: 'Chlorophyll',
      algae: 'Blue-green algae',
    },
    isRequired: true,
    whenMissing: 'The sonde gives 0 for a sensor that it lacks, so name those that it has',
  },
  ...WIPER_SETTINGS,
} as const satisfies Settings;

function readIfThere(
  register: number,
  count: number,
  endpoint: Endpoint,
  memory: ProbeMemory,
  isVital = false,
): Promise<Buffer | undefined> {
  const request = readRegisters(endpoint.address, register, count);
  return readOptional(endpoint, memory, { request, witness: serialQuestion(endpoint, memory), isVital });
}

/** Undefined if the sonde lacks the single registers. It may then answer with words of its block, halves of two floats. */
async function readTemperatureAlone(endpoint: Endpoint, memory: ProbeMemory): Promise<number | undefined> {
  if (memory.has(HAS_ONLY_THE_BLOCK)) return undefined;
  const single = await readIfThere(THERMOMETER.register, 2, endpoint, memory, true);
  if (!single) return undefined;
  const [degrees] = decodeFloats(single, 'little');
  if (Math.abs(degrees) > 0.001 && Math.abs(degrees) < 200) return degrees;
  const block = await readIfThere(BLOCK, 16, endpoint, memory);
  const at = 2 * (THERMOMETER.register - BLOCK);
  if (!block?.subarray(at, at + 4).equals(single) || block.readFloatLE(4 * THERMOMETER.place) === 0) return degrees;
  memory.learn(HAS_ONLY_THE_BLOCK);
  return undefined;
}

/** Later versions are said to reorder the block, so it is used only for a sonde that lacks the single registers. */
async function readValues(fitted: SensorName[], endpoint: Endpoint, memory: ProbeMemory): Promise<Values> {
  const single = await readTemperatureAlone(endpoint, memory);
  const block = single === undefined ? await readFloats(endpoint, BLOCK, 8) : undefined;
  const values: Values = { temperature: single ?? block?.[THERMOMETER.place] };
  for (const name of fitted) {
    const { register, place } = SENSORS[name];
    values[name] = block ? block[place] : (await readFloats(endpoint, register, 1))[0];
  }
  return values;
}

async function sample(fitted: SensorName[], endpoint: Endpoint, memory: ProbeMemory): Promise<Measurement> {
  const values = await readValues(fitted, endpoint, memory);
  const word = await readIfThere(STATUS, 1, endpoint, memory);
  if (!word) memory.warnOnce('it does not give its status, so a fault of its brush, seal or supply is not flagged.');
  const status = word?.[0] ?? 0;
  if (status & BRUSH_FAULT) return new Measurement().fail('wiper-fault');
  if (status & HUMIDITY_OR_SUPPLY_FAULT) return new Measurement().fail('probe-fault');

  const silent = fitted.filter((name) => values[name] === 0);
  if (silent.length === fitted.length) return notReady();
  // The zeros of a power-up may have ended after the first read.
  if (values.temperature === 0 && (await readValues([], endpoint, memory)).temperature !== 0) return notReady();
  const measurement = new Measurement();
  for (const name of silent) {
    values[name] = undefined;
    measurement.fail('no-signal').restarted('suspected');
    memory.warnOnce(`its ${name} reads exactly 0. If that sensor is not there, take it out of fitted.`);
  }
  return measurement.add(values);
}

const wiper = wiperAt({ wipe: 0x2f00, interval: 0x0e00 });

export const sonde: Device = {
  ...yosemitechModel,
  model: 'yosemitech-sonde',
  label: 'Yosemitech Y4000 sonde',
  evidence: ['manual', 'field'],
  kinds: { YL38: { kind: 'multi-parameter' } },
  identify: identifyAt(SONDE_SERIAL_NUMBER, 'at once'),
  settings: SETTINGS,
  warmup: 60,
  refresh: 4,
  wiper,
  configure(settings) {
    const { fitted } = readSettings(SETTINGS, settings);
    const quantities = Object.fromEntries(fitted.map((name) => [name, calibrated(name)]));
    return driverOf(
      { temperature: TEMPERATURE, ...quantities },
      {
        variant: { fitted: fitted.join() },
        sample: (endpoint, _, memory) => sample(fitted, endpoint, memory),
        ...wiper.keeping(settings),
      },
    );
  },
};
