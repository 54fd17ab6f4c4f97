import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats } from '../../../line/modbus/floats';
import { WqError } from '../../../common/errors';
import { significant } from '../../../common/numbers';
import type { Device, Driver, ProbeMemory } from '../device';
import { Measurement } from '../measurement';
import { readUnlessRefused } from '../optional-read';
import { calibrated, driverOf, TEMPERATURE } from '../values';
import { addressChange, type Channel, identify, readChannel } from './protocol';
import { NO_CAP, NOT_MEASURING, readProblems } from './warnings';

const [MAIN_CHANNEL, TEMPERATURE_CHANNEL] = [2089, 2409];
const NO_VALUE = -999;
const [WARNING, ERROR] = [0x08, 0x10];

const STATUS_MEANINGS = new Map([
  [0x01, 'the temperature is outside its measuring range'],
  [0x02, 'the temperature is outside its operating range'],
  [0x04, 'its calibration status reports a problem'],
]);

const UNITS = new Map(
  Object.entries({
    K: 1,
    '°C': 2,
    '°F': 3,
    '% by volume': 4,
    '% saturation': 5,
    'µg/L': 6,
    'mg/L': 7,
    'g/L': 8,
    'µS/cm': 9,
    'mS/cm': 10,
    pH: 12,
    mV: 21,
    mbar: 23,
  }).map(([name, bit]) => [2 ** bit, name]),
);

const TO_CELSIUS: Partial<Record<string, (degrees: number) => number>> = {
  '°C': (degrees) => degrees,
  K: (degrees) => significant(degrees - 273.15),
  '°F': (degrees) => significant((degrees - 32) / 1.8),
};

const OXYGEN_NAMES = { 'mg/L': 'oxygen', '% saturation': 'saturation' };

/** The owner can change the unit at any time, so it is checked at each reading. */
async function byUnit<T>(
  endpoint: Endpoint,
  { unit }: Channel,
  choices: Readonly<Partial<Record<string, T>>>,
): Promise<T> {
  const name = UNITS.get(unit) ?? `the unknown unit 0x${unit.toString(16)}`;
  const chosen = choices[name];
  if (chosen) return chosen;
  await endpoint.confirmReplies();
  const { places } = endpoint;
  const advice = `Set it to ${Object.keys(choices).join(' or ')} with Hamilton’s software, or check the model and the address.`;
  throw new WqError('BAD_CONFIG', `${places[0]} is set to ${name}. ${advice}`, { places });
}

async function readStatus(endpoint: Endpoint, status: number): Promise<string[]> {
  return [
    ...new Set([
      ...(status & ERROR ? await readProblems(endpoint, 'error') : []),
      ...(status & WARNING ? await readProblems(endpoint, 'warning') : []),
      ...[...STATUS_MEANINGS].flatMap(([bit, meaning]) => (status & bit ? [meaning] : [])),
    ]),
  ];
}

async function sample(
  endpoint: Endpoint,
  memory: ProbeMemory,
  nameOf: (main: Channel) => Promise<string>,
): Promise<Measurement> {
  const main = await readChannel(endpoint, MAIN_CHANNEL);
  const name = await nameOf(main);
  const thermometer = await readChannel(endpoint, TEMPERATURE_CHANNEL);
  const toCelsius = await byUnit(endpoint, thermometer, TO_CELSIUS);
  const problems = await readStatus(endpoint, main.status | thermometer.status);
  const measurement = new Measurement();
  measurement.warnings = problems;
  for (const problem of problems) memory.warnOnce(`it reports that ${problem}.`);
  if ((main.status | thermometer.status) & ~ERROR) measurement.doubt('probe-warning');
  if (problems.includes(NO_CAP)) measurement.fail('cap-missing');
  // It goes on sending its last values.
  if (problems.includes(NOT_MEASURING)) return measurement.fail('measurement-failed');

  const add = (key: string, { value, status, min, max }: Channel, converted = value): void => {
    if (status & ERROR) measurement.fail('probe-fault');
    else if (value === NO_VALUE) measurement.fail('measurement-failed');
    else measurement.set(key, converted);
    if (key in measurement.values && max > min && (value < min || value > max)) measurement.doubt('out-of-range');
  };
  add('temperature', thermometer, toCelsius(thermometer.value));
  add(name, main);
  return measurement;
}

/** `healthRegister` has the condition of the cap or the electrode, in percent. */
function infoWith(healthRegister: number): Device['info'] {
  return async (endpoint, { identity: { description, softwareVersion } }) => {
    const main = await readChannel(endpoint, MAIN_CHANNEL);
    const health = await readUnlessRefused(endpoint, healthRegister, 2);
    return {
      ...(description && { description }),
      ...(softwareVersion && { softwareVersion }),
      unit: UNITS.get(main.unit) ?? 'unknown',
      ...(health && { health: decodeFloats(health, 'wordsSwapped')[0] }),
      warnings: await readStatus(endpoint, main.status),
    };
  };
}

const arc = {
  type: 'probe',
  evidence: ['manual'],
  factory: { baudRate: 19_200, stopBits: 2, address: 1 },
  settings: {},
  interval: 10,
  warmup: 0,
  refresh: 3,
  compensations: [],
  identify,
  hasSerialNumber: true,
  trustSerialFor: 600,
} satisfies Partial<Device>;

/** Its main value, which the status shows and which is calibrated by default, follows the unit that the probe is set to. */
function oxygenDriver(): Driver {
  const nameOf = async (endpoint: Endpoint, channel: Channel): Promise<string> => {
    const name = await byUnit(endpoint, channel, OXYGEN_NAMES);
    main = name === 'oxygen' ? oxygen : saturation;
    return name;
  };
  const oxygen: Driver = driverOf(
    { temperature: TEMPERATURE, oxygen: calibrated('oxygen'), saturation: calibrated('saturation') },
    {
      async setUp(endpoint, _, wasJustStarted) {
        if (wasJustStarted) await nameOf(endpoint, await readChannel(endpoint, MAIN_CHANNEL));
      },
      sample: (endpoint, _, memory) => sample(endpoint, memory, (channel) => nameOf(endpoint, channel)),
    },
  );
  const [saturation] = oxygen.siblings?.() ?? [];
  let main = oxygen;
  return {
    ...oxygen,
    get headline() {
      return main.headline;
    },
    get calibration() {
      return main.calibration;
    },
    // A node that shares another node's samples learns the unit only here.
    derive(values) {
      if ('saturation' in values || 'oxygen' in values) main = 'oxygen' in values ? oxygen : saturation;
      return {};
    },
    siblings: () => main.siblings?.() ?? [],
  };
}

export const hamiltonOxygen: Device = {
  ...arc,
  model: 'hamilton-oxygen',
  label: 'Hamilton VisiFerm oxygen',
  kinds: { ODOUM: {} },
  info: infoWith(5471),
  addressChange: addressChange('at once'),
  configure: oxygenDriver,
};

const phDriver = driverOf(
  { temperature: TEMPERATURE, ph: calibrated('ph') },
  { sample: (endpoint, _, memory) => sample(endpoint, memory, (channel) => byUnit(endpoint, channel, { pH: 'ph' })) },
);

export const hamiltonPh: Device = {
  ...arc,
  model: 'hamilton-ph',
  label: 'Hamilton Arc pH',
  kinds: { EPHUM: {} },
  info: infoWith(4871),
  addressChange: addressChange('unknown'),
  configure: () => phDriver,
};
