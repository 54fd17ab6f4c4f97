import type { Endpoint } from '../../master/endpoint';
import { isRefusal } from '../../modbus/exceptions';
import { readRegisters, type Request } from '../../modbus/requests';
import type { Device, Identity } from '../device';

/** Where a probe keeps its twelve characters. */
export interface SerialRegister {
  question(address: number): Request;
  decode(data: Buffer): Identity;
}

function serialRegister(register: number, padding: 0 | 1): SerialRegister {
  return {
    question: (address) => readRegisters(address, register, 6 + padding),
    decode(data) {
      // The pad bytes are not always 0.
      const printable = data.toString('latin1', padding, padding + 12).replace(/[^ -~]/g, '');
      return { serial: printable.trim() || undefined, kindCode: /YL\d\d/.exec(printable)?.[0] };
    },
  };
}

export const SERIAL_NUMBER = serialRegister(0x0900, 1);
export const SONDE_SERIAL_NUMBER = serialRegister(0x1400, 0);

const HAS_LOOKED_ELSEWHERE = 'looked-for-serial';

async function ask(endpoint: Endpoint, where: SerialRegister): Promise<Identity> {
  try {
    return where.decode(await endpoint.send(where.question(endpoint.address)));
  } catch (error) {
    if (isRefusal(error)) return {};
    throw error;
  }
}

/** A probe ignores the register of another kind. So that it is not taken for absent, `elsewhere` is tried once too. */
export function identifyAt(own: SerialRegister, elsewhere?: SerialRegister): Device['identify'] {
  return async (endpoint, memory) => {
    if (!elsewhere || memory.has(HAS_LOOKED_ELSEWHERE)) return ask(endpoint, own);
    for (const where of [own, elsewhere]) {
      const data = await endpoint.askOptional(where.question(endpoint.address));
      const identity = data && where.decode(data);
      if (identity && (where === own || identity.kindCode)) return identity;
    }
    memory.learn(HAS_LOOKED_ELSEWHERE);
    return ask(endpoint, own);
  };
}
