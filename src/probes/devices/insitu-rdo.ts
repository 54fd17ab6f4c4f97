// In-Situ's manuals count registers from 1. These count from 0.
import type { Endpoint } from '../../line/master/endpoint';
import { decodeFloats } from '../../line/modbus/floats';
import { readRegisters, type Request, writeRegisters } from '../../line/modbus/requests';
import { hasCode, WqError } from '../../common/errors';
import { significant } from '../../common/numbers';
import { now, sleepUntil } from '../../common/time';
import type { Device, Identity, ProbeMemory } from './device';
import { type Flag, Measurement } from './measurement';
import { readOptional, readUnlessRefused } from './optional-read';
import { calibrated, driverOf, TEMPERATURE } from './values';

const [IDENTITY, FIRMWARE, ADDRESS] = [9000, 9006, 9199];
const BLOCK_WORDS = 8;
// It sleeps after 5 s of silence, and a request may have to wait for the line.
const AWAKE_FOR = 4000;
const WAKE_TIME = 1000;
// Its oxygen sensor takes 3.2 s to warm up and sample, and whether the reply waits for that is unknown.
const TROLL_TIMEOUT = 4000;

const TROLL = 'Aqua TROLL 400';
const BY_DEVICE_ID: Partial<Record<number, string>> = { 12: 'RDO PRO', 18: TROLL, 31: 'RDO PRO-X', 35: 'RDO Blue' };
const HAVE_SATURATION = ['RDO PRO-X', 'RDO Blue'];

interface Parameter {
  register: number;
  id: number;
  /** To the node's unit, by the probe's unit id. */
  conversions: Partial<Record<number, (value: number) => number>>;
}

const same = (value: number): number => value;
const PARAMETERS: Record<'temperature' | 'oxygen' | 'saturation', Parameter> = {
  temperature: { register: 45, id: 1, conversions: { 1: same, 2: (degrees) => significant((degrees - 32) / 1.8) } },
  oxygen: { register: 37, id: 20, conversions: { 117: same, 118: (micrograms) => significant(micrograms / 1000) } },
  saturation: { register: 53, id: 21, conversions: { 177: same } },
};

/** A quality with a flag is a failure. The others leave a value in doubt. */
const QUALITIES: Partial<Record<number, { meaning: string; flag?: Flag }>> = {
  3: { meaning: 'it could not measure', flag: 'probe-fault' },
  5: { meaning: 'its cap has expired' },
  7: { meaning: 'its sensor or cap is missing', flag: 'cap-missing' },
};

export function identityQuestion(address: number): Request {
  return readRegisters(address, IDENTITY, 3);
}

/** Empty if the device id is not a known one. */
export function decodeIdentity(data: Buffer): Identity {
  const description = BY_DEVICE_ID[data.readUInt16BE(0)];
  return description
    ? { maker: 'In-Situ', kindCode: description, description, serial: String(data.readUInt32BE(2)) }
    : {};
}

/** Any request wakes it, but it may miss that one, and it needs a second before the next. */
async function wake(endpoint: Endpoint): Promise<void> {
  if (endpoint.hasAnsweredSince(now() - AWAKE_FOR)) return;
  await endpoint
    .send(identityQuestion(endpoint.address), { attempts: 1, mayBeIgnored: true })
    .catch((error: unknown) => {
      if (!hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION')) throw error;
    });
  await sleepUntil(now() + WAKE_TIME, endpoint.signal);
}

async function identify(endpoint: Endpoint): Promise<Identity> {
  await wake(endpoint);
  const data = await readUnlessRefused(endpoint, IDENTITY, 3);
  // A model that is not listed may still have these registers, and each reading checks that.
  return data ? { serial: String(data.readUInt32BE(2)), ...decodeIdentity(data) } : {};
}

const wordOf = (block: Buffer, at: number): number => block.readUInt16BE(2 * at);

/** Oxygen's block, and where this probe has the parameter and the quality: In-Situ's manuals disagree on that. */
async function readOxygen(
  endpoint: Endpoint,
  { identity }: ProbeMemory,
): Promise<{ block: Buffer; idAt: number; qualityAt: number }> {
  const { register, id } = PARAMETERS.oxygen;
  await wake(endpoint);
  const timeout = identity.kindCode === TROLL ? TROLL_TIMEOUT : undefined;
  const block = await endpoint.send(readRegisters(endpoint.address, register, BLOCK_WORDS), { timeout });
  if (wordOf(block, 2) === id) return { block, idAt: 2, qualityAt: 4 };
  if (wordOf(block, 4) === id) return { block, idAt: 4, qualityAt: 2 };
  await endpoint.confirmReplies();
  const { places } = endpoint;
  throw new WqError('BAD_CONFIG', `${places[0]} has no In-Situ oxygen value. Check the model and the address.`, {
    places,
  });
}

function meaningOf(quality: number): string {
  return QUALITIES[quality]?.meaning ?? `a value has the quality code ${quality} (see its manual)`;
}

async function sample(endpoint: Endpoint, _: unknown, memory: ProbeMemory): Promise<Measurement> {
  const { block: oxygen, idAt, qualityAt } = await readOxygen(endpoint, memory);
  const measurement = new Measurement();
  const add = (name: keyof typeof PARAMETERS, block: Buffer): void => {
    const { id, conversions } = PARAMETERS[name];
    const [value] = decodeFloats(block.subarray(0, 4), 'big');
    const [sentinel] = decodeFloats(block.subarray(10, 14), 'big');
    const quality = wordOf(block, qualityAt);
    const convert = wordOf(block, idAt) === id ? conversions[wordOf(block, 3)] : undefined;
    if (quality !== 0) {
      memory.warnOnce(`it reports that ${meaningOf(quality)}.`);
      measurement.warnings = [...new Set([...measurement.warnings, meaningOf(quality)])];
    }
    // A failed value is the sentinel, usually 0. Only the quality tells it from a true 0.
    const failure =
      quality === 0 ? undefined : (QUALITIES[quality]?.flag ?? (value === sentinel ? 'probe-fault' : undefined));
    if (failure) measurement.fail(failure);
    else if (!convert) measurement.fail('wrong-unit');
    else measurement.set(name, convert(value));
    if (quality !== 0 && !failure) measurement.doubt('probe-warning');
  };
  add('temperature', await endpoint.read(PARAMETERS.temperature.register, BLOCK_WORDS));
  add('oxygen', oxygen);
  const { register, id } = PARAMETERS.saturation;
  if (HAVE_SATURATION.includes(memory.identity.kindCode ?? ''))
    add('saturation', await endpoint.read(register, BLOCK_WORDS));
  else {
    // The other manuals do not list it, so it counts only if the block says what it is.
    const block = await readOptional(endpoint, memory, {
      request: readRegisters(endpoint.address, register, BLOCK_WORDS),
      witness: identityQuestion(endpoint.address),
    });
    if (block && wordOf(block, idAt) === id) add('saturation', block);
  }
  return measurement;
}

const driver = driverOf(
  { temperature: TEMPERATURE, oxygen: calibrated('oxygen'), saturation: calibrated('saturation') },
  { sample },
);

export const insituRdo: Device = {
  type: 'probe',
  model: 'insitu-rdo',
  label: 'In-Situ RDO oxygen',
  evidence: ['manual'],
  factory: { baudRate: 19_200, parity: 'even', address: 1 },
  kinds: Object.fromEntries(Object.values(BY_DEVICE_ID).map((name = '') => [name, {}])),
  settings: {},
  interval: 10,
  warmup: 0,
  refresh: 1,
  compensations: [],
  identify,
  hasSerialNumber: true,
  configure: () => driver,

  async info(endpoint, memory) {
    const { block, qualityAt } = await readOxygen(endpoint, memory);
    const quality = wordOf(block, qualityAt);
    const firmware = await readUnlessRefused(endpoint, FIRMWARE, 1);
    const { description } = memory.identity;
    return {
      ...(description && { description }),
      ...(firmware && { softwareVersion: (wordOf(firmware, 0) / 100).toFixed(2) }),
      warnings: quality === 0 ? [] : [meaningOf(quality)],
    };
  },

  addressChange: {
    max: 247,
    applies: 'unknown',
    async write(endpoint, address) {
      await wake(endpoint);
      await endpoint.send(writeRegisters(endpoint.address, ADDRESS, Buffer.from([0, address])), { attempts: 1 });
    },
  },
};
