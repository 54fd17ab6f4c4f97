import type { Endpoint } from '../../master/endpoint';
import { readRegisters, type Request } from '../../modbus/requests';
import { hasCode } from '../../support/errors';
import type { Identity, ProbeMemory } from '../device';
import { statusRequest } from './sequence';

const IDENTITY = 0x0d00;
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

function identityRequest(address: number): Request {
  return readRegisters(address, IDENTITY, 49);
}

function textAt(data: Buffer, start: number): string {
  return data
    .toString('latin1', start, start + 32)
    .replace(/[^ -~]/g, '')
    .trim();
}

/** Whether a JUMO answers this is unknown, so only a known description counts, and no failure is an error. */
export async function readDescription(endpoint: Endpoint, attempts: number): Promise<Identity> {
  let data: Buffer;
  try {
    data = await endpoint.send(identityRequest(endpoint.address), { attempts, mayBeIgnored: true });
  } catch (error) {
    if (hasCode(error, 'BAD_REPLY') && attempts === 1) return readDescription(endpoint, 2);
    if (hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION')) return {};
    throw error;
  }
  const description = textAt(data, 0);
  const kindCode = Object.entries(MODELS).find(([start]) => description.startsWith(start))?.[1];
  if (!kindCode) return {};
  const [softwareVersion, hardwareVersion] = [64, 66].map((at) => `${data[at]}.${data[at + 1]}`);
  return { kindCode, description, serial: textAt(data, 32) || undefined, softwareVersion, hardwareVersion };
}

/** Only the silence of a probe that is there says that it has no description. */
function requireThere(endpoint: Endpoint): Promise<unknown> {
  return endpoint.send(statusRequest(endpoint.address));
}

/** For a probe that should have a description. Its correction is kept under it, so lost frames must not hide it. */
export async function identifyAqualabo(endpoint: Endpoint): Promise<Identity> {
  await requireThere(endpoint);
  const identity = await readDescription(endpoint, 3);
  if (identity.description) return identity;
  await requireThere(endpoint);
  return readDescription(endpoint, 3);
}

/** For a probe that may be a JUMO. */
export async function identify(endpoint: Endpoint, memory: ProbeMemory): Promise<Identity> {
  if (memory.has(DESCRIBES_ITSELF)) return identifyAqualabo(endpoint);
  await requireThere(endpoint);
  // One lost frame must not let a turbidity node read an OPTOD.
  return readDescription(endpoint, 2);
}

/** Call at each sample, since a probe's quirks are cleared when its serial number is first learnt. */
export function rememberDescription(memory: ProbeMemory): void {
  if (memory.identity.description && !memory.has(DESCRIBES_ITSELF)) memory.learn(DESCRIBES_ITSELF, true);
}
