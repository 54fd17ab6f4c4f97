import type { Endpoint } from '../../../line/master/endpoint';
import { readRegisters } from '../../../line/modbus/requests';
import { hasCode } from '../../../common/errors';
import type { Identity, ProbeMemory } from '../device';
import { statusRequest } from './sequence';

const IDENTITY = 0x0d00;
const IDENTITY_WORDS = 49;
const SERIAL_NUMBER = 0x0d10;
const TEXT_WORDS = 16;
const ANSWERS_IN_PARTS = 'answers-in-parts';
const ASK_WHOLE_AGAIN_AFTER = 3_600_000;
const DESCRIBES_ITSELF = 'describes-itself';

/** By how the description begins. */
const MODELS = {
  'ODO / Te': 'OPTOD',
  'Nephelo/': 'NTU',
  'pH / Red': 'PHEHT',
  'C4E /Sal': 'C4E',
  'ORP/Redo': 'EHAN',
  'CTZ/Sali': 'CTZN',
  'TU/MES/V': 'MES5',
};

function textAt(data: Buffer, start: number): string {
  return data
    .toString('latin1', start, start + 32)
    .replace(/[^ -~]/g, '')
    .trim();
}

/** Whether a JUMO answers these registers is unknown, so no failure is an error. */
async function ask(
  endpoint: Endpoint,
  register: number,
  count: number,
  attempts: number,
): Promise<Buffer | 'refused' | 'silent'> {
  try {
    return await endpoint.send(readRegisters(endpoint.address, register, count), { attempts, mayBeIgnored: true });
  } catch (error) {
    if (hasCode(error, 'BAD_REPLY') && attempts === 1) return ask(endpoint, register, count, 2);
    if (hasCode(error, 'TIMEOUT', 'BAD_REPLY')) return 'silent';
    if (hasCode(error, 'EXCEPTION')) return 'refused';
    throw error;
  }
}

/** Only a known description counts. */
function decode(data: Buffer | string): Identity {
  if (typeof data === 'string') return {};
  const description = textAt(data, 0);
  const kindCode = Object.entries(MODELS).find(([start]) => description.startsWith(start))?.[1];
  if (!kindCode) return {};
  if (data.length === 2 * TEXT_WORDS) return { kindCode, description };
  const [softwareVersion, hardwareVersion] = [64, 66].map((at) => `${data[at]}.${data[at + 1]}`);
  return { kindCode, description, serial: textAt(data, 32) || undefined, softwareVersion, hardwareVersion };
}

export async function readDescription(endpoint: Endpoint, attempts: number): Promise<Identity> {
  return decode(await ask(endpoint, IDENTITY, IDENTITY_WORDS, attempts));
}

/** For a probe that does not give all of its identity in one read. */
async function readInParts(endpoint: Endpoint, attempts: number): Promise<Identity> {
  const identity = decode(await ask(endpoint, IDENTITY, TEXT_WORDS, attempts));
  if (!identity.description) return identity;
  const askSerial = (): ReturnType<typeof ask> => ask(endpoint, SERIAL_NUMBER, TEXT_WORDS, 3);
  let serial = await askSerial();
  if (serial === 'silent') serial = await requireThere(endpoint).then(askSerial);
  return { ...identity, serial: (typeof serial !== 'string' && textAt(serial, 0)) || undefined };
}

/** Only the silence of a probe that is there says that it has no description. */
function requireThere(endpoint: Endpoint): Promise<unknown> {
  return endpoint.send(statusRequest(endpoint.address));
}

/** For a probe that should have a description. Its correction is kept under it, so lost frames must not hide it. */
export async function identifyAqualabo(endpoint: Endpoint, memory: ProbeMemory): Promise<Identity> {
  await requireThere(endpoint);
  const whole = memory.recall(ANSWERS_IN_PARTS) ? {} : await readDescription(endpoint, 3);
  if (whole.description) return whole;
  await requireThere(endpoint);
  const identity = await readInParts(endpoint, 3);
  if (!identity.description) {
    memory.warnOnce('it gives no Aqualabo description, so it may be another kind of probe. Check the address.');
  } else if (!memory.recall(ANSWERS_IN_PARTS)) memory.note(ANSWERS_IN_PARTS, 1, ASK_WHOLE_AGAIN_AFTER);
  return identity;
}

/** For a probe that may be a JUMO. */
export async function identify(endpoint: Endpoint, memory: ProbeMemory): Promise<Identity> {
  if (memory.has(DESCRIBES_ITSELF)) return identifyAqualabo(endpoint, memory);
  await requireThere(endpoint);
  const whole = await ask(endpoint, IDENTITY, IDENTITY_WORDS, 1);
  // One lost frame must not let a turbidity node read an OPTOD.
  return whole === 'silent' ? readInParts(endpoint, 1) : decode(whole);
}

/** Call at each sample, since a probe's quirks are cleared when its serial number is first learnt. */
export function rememberDescription(memory: ProbeMemory): void {
  if (memory.identity.description && !memory.has(DESCRIBES_ITSELF)) memory.learn(DESCRIBES_ITSELF, true);
}
