import type { Endpoint } from '../master/endpoint';
import { isRefusal } from '../modbus/exceptions';
import { decodeFloats, encodeFloats } from '../modbus/floats';
import { readRegisters, readReply, type Request, writeRegisters } from '../modbus/requests';
import { hasCode } from '../support/errors';
import type { Device, FlashBlock, Identity } from './device';

export const MEASUREMENT = 0x2600;
export const USER_CALIBRATION = 0x1100;
export const STOP = 0x2e00;
const VERSIONS = 0x0700;
const SERIAL_NUMBER = 0x0900;
const ADDRESS = 0x3000;
const ANY_ADDRESS = 0xff;

/** By the two digits after YL. The list is incomplete, so an unknown code is no error. */
const KINDS: Partial<Record<string, string>> = {
  '01': 'oxygen',
  '50': 'oxygen',
  '09': 'conductivity',
  '43': 'ph',
  '10': 'turbidity',
  '29': 'turbidity',
  '24': 'depth',
  '38': 'multi-parameter',
  '47': 'cod',
  '48': 'chlorophyll',
  '61': 'blue-green-algae',
  '62': 'blue-green-algae',
  '68': 'ammonium',
};

export function kindOf(serial: string | undefined): string | undefined {
  return KINDS[/YL(\d\d)/.exec(serial ?? '')?.[1] ?? ''];
}

export function serialNumberRequest(address: number): Request {
  return readRegisters(address, SERIAL_NUMBER, 7);
}

/** Twelve characters between two pad bytes, which are not always 0. */
export function decodeSerialNumber(data: Buffer): string | undefined {
  const printable = data.toString('latin1', 1, 13).replace(/[^ -~]/g, '');
  return printable.trim() || undefined;
}

export async function readFloats(endpoint: Endpoint, register: number, count: number): Promise<number[]> {
  return decodeFloats(await endpoint.read(register, 2 * count), 'little');
}

export async function writeFloats(endpoint: Endpoint, register: number, values: readonly number[]): Promise<void> {
  await endpoint.send(writeRegisters(endpoint.address, register, encodeFloats(values, 'little')), { attempts: 1 });
}

export function flashBlock(register: number, count: number): FlashBlock {
  return {
    read: (endpoint) => readFloats(endpoint, register, count),
    write: (endpoint, values) => writeFloats(endpoint, register, values),
  };
}

/** A command in the form of a read. Its reply has no data, or two bytes of no meaning with either byte count. */
export function commandRequest(address: number, register: number, quantity: 0 | 1): Request {
  const padded = [readReply(0, 2), readReply(2, 2)];
  const replies = [readReply(0, 0), ...padded];
  return { ...readRegisters(address, register, quantity), replies, harmless: false };
}

/** Some probes, and many gateways, refuse or ignore a start. Such a probe measures anyway, unless we stopped it. */
export async function sendStart(endpoint: Endpoint, request: Request, mustSucceed: boolean): Promise<void> {
  try {
    await endpoint.send(request, { mayBeIgnored: !mustSucceed });
  } catch (error) {
    if (!isRefusal(error) && (mustSucceed || !hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION'))) throw error;
  }
}

export async function findAddress(endpoint: Endpoint): Promise<number> {
  return (await endpoint.send(readRegisters(ANY_ADDRESS, ADDRESS, 1), { mayBeIgnored: true }))[0];
}

/** What all Yosemitech probes have in common. */
export function yosemitech(type: string): Pick<Device, 'type' | 'interval' | 'identify' | 'info' | 'writeAddress'> {
  async function identify(endpoint: Endpoint): Promise<Identity> {
    try {
      const serial = decodeSerialNumber(await endpoint.send(serialNumberRequest(endpoint.address)));
      const kind = kindOf(serial);
      return { serial, otherKind: kind === type ? undefined : kind };
    } catch (error) {
      if (isRefusal(error)) return {};
      throw error;
    }
  }

  return {
    type,
    interval: 10,
    identify,
    async info(endpoint) {
      const bytes = await endpoint.read(VERSIONS, 2);
      return { hardwareVersion: `${bytes[0]}.${bytes[1]}`, softwareVersion: `${bytes[2]}.${bytes[3]}` };
    },
    async writeAddress(endpoint, address) {
      await endpoint.send(writeRegisters(endpoint.address, ADDRESS, Buffer.from([address, 0])), { attempts: 1 });
    },
  };
}
