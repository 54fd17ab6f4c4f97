import type { Endpoint } from '../../../line/master/endpoint';
import { readRegisters, readReply, type Request } from '../../../line/modbus/requests';
import { hasCode } from '../../../common/errors';
import type { Device } from '../device';

const START = 0x2500;
export const STOP = 0x2e00;

type RegisterCount = 0 | 1;

/** A command in the form of a read. Its reply has no data, or two bytes of no meaning with either byte count. */
export function commandRequest(address: number, register: number, quantity: RegisterCount): Request {
  const padded = [readReply(0, 2), readReply(2, 2)];
  const replies = [readReply(0, 0), ...padded];
  return { ...readRegisters(address, register, quantity), replies, harmless: false };
}

/** Old firmware takes these commands with quantity 0. Newer firmware, and a strict gateway, take them with 1. */
export function startAndStop(first: RegisterCount): Pick<Device, 'start' | 'stop'> {
  async function send(endpoint: Endpoint, register: number, mayBeIgnored: boolean): Promise<void> {
    const { address } = endpoint;
    try {
      await endpoint.send(commandRequest(address, register, first), { attempts: 2, mayBeIgnored: true });
    } catch (error) {
      if (!hasCode(error, 'EXCEPTION', 'TIMEOUT', 'BAD_REPLY')) throw error;
      await endpoint.send(commandRequest(address, register, first === 0 ? 1 : 0), { attempts: 2, mayBeIgnored });
    }
  }

  return { start: (endpoint) => send(endpoint, START, true), stop: (endpoint) => send(endpoint, STOP, false) };
}
