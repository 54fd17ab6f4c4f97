import type { Endpoint } from '../../../line/master/endpoint';
import { isRefusal } from '../../../line/modbus/exceptions';
import { readRegisters, type Request } from '../../../line/modbus/requests';
import { hasCode } from '../../../common/errors';
import type { Device, Identity, ProbeMemory } from '../device';

/** Where a probe keeps its twelve characters. */
export interface SerialRegister {
  register: number;
  question(address: number): Request;
  decode(data: Buffer): Identity;
}

function serialRegister(register: number, padding: 0 | 1): SerialRegister {
  return {
    register,
    question: (address) => readRegisters(address, register, 6 + padding),
    decode(data) {
      // The pad bytes are not always 0.
      const printable = data.toString('latin1', padding, padding + 12).replace(/[^ -~]/g, '');
      return { serial: printable.trim() || undefined, serialAt: register, kindCode: /YL\d\d/.exec(printable)?.[0] };
    },
  };
}

export const SERIAL_NUMBER = serialRegister(0x0900, 1);
export const SONDE_SERIAL_NUMBER = serialRegister(0x1400, 0);

const SILENCES = 'silences';
const LOOK_ELSEWHERE_EVERY = 8;

/** The question for the serial number, where this probe answers it. */
export function serialQuestion({ address }: Endpoint, { identity }: ProbeMemory): Request {
  return (identity.serialAt === SONDE_SERIAL_NUMBER.register ? SONDE_SERIAL_NUMBER : SERIAL_NUMBER).question(address);
}

async function askAgain(endpoint: Endpoint, where: SerialRegister): Promise<Identity | undefined> {
  try {
    return where.decode(await endpoint.send(where.question(endpoint.address), { mayBeIgnored: true }));
  } catch (error) {
    if (isRefusal(error) || hasCode(error, 'TIMEOUT')) return undefined;
    throw error;
  }
}

async function lookAt(endpoint: Endpoint, places: SerialRegister[]): Promise<Identity | undefined> {
  for (const where of places) {
    const data = await endpoint.askOptional(where.question(endpoint.address));
    const identity = data && where.decode(data);
    if (identity?.kindCode) return identity;
  }
  return undefined;
}

/**
 * A probe ignores the register of another kind. So that it is not taken for absent, the other register is tried now and
 * then while no probe has answered: first `at once`, or `after a timeout`, which is then not delayed.
 */
export function identifyAt(own: SerialRegister, firstLook: 'at once' | 'after a timeout'): Device['identify'] {
  const other = own === SERIAL_NUMBER ? SONDE_SERIAL_NUMBER : SERIAL_NUMBER;
  const [turn, places] = firstLook === 'at once' ? [0, [own, other]] : [1, [other]];
  return async (endpoint, memory) => {
    const { serialAt } = memory.identity;
    const silences = memory.recall(SILENCES) ?? 0;
    let found: Identity | undefined;
    if (serialAt === other.register) found = await askAgain(endpoint, other);
    else if (!serialAt && silences % LOOK_ELSEWHERE_EVERY === turn) found = await lookAt(endpoint, places);
    try {
      return found ?? own.decode(await endpoint.send(own.question(endpoint.address)));
    } catch (error) {
      if (isRefusal(error)) return { serialAt: own.register };
      if (hasCode(error, 'TIMEOUT')) memory.note(SILENCES, silences + 1);
      throw error;
    }
  };
}
