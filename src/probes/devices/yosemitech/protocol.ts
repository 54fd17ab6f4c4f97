import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats, encodeFloats } from '../../../line/modbus/floats';
import { readRegisters, writeRegisters } from '../../../line/modbus/requests';
import type { Device, FlashBlock } from '../device';
import { identifyAt, SERIAL_NUMBER } from './identity';

export const MEASUREMENT = 0x2600;
export const TEMPERATURE_ALONE = 0x2400;
const VERSIONS = 0x0700;
const ADDRESS = 0x3000;
const ANY_ADDRESS = 0xff;

export async function readFloats(endpoint: Endpoint, register: number, count: number): Promise<number[]> {
  return decodeFloats(await endpoint.read(register, 2 * count), 'little');
}

export async function writeFloats(endpoint: Endpoint, register: number, values: readonly number[]): Promise<void> {
  await endpoint.send(writeRegisters(endpoint.address, register, encodeFloats(values, 'little')), { attempts: 1 });
}

export interface Block extends FlashBlock {
  register: number;
}

export function flashBlock(register: number, count: number): Block {
  return {
    register,
    read: (endpoint) => readFloats(endpoint, register, count),
    write: (endpoint, values) => writeFloats(endpoint, register, values),
  };
}

/** Where most probes keep K and B. */
export const USER_CALIBRATION = flashBlock(0x1100, 2);

export async function findAddress(endpoint: Endpoint): Promise<number> {
  return (await endpoint.send(readRegisters(ANY_ADDRESS, ADDRESS, 1), { mayBeIgnored: true }))[0];
}

function decodeVersions(bytes: Buffer): Record<string, string> {
  return { hardwareVersion: `${bytes[0]}.${bytes[1]}`, softwareVersion: `${bytes[2]}.${bytes[3]}` };
}

/** For a kind whose versions no manual promises. */
export const versionsIfGiven: Device['info'] = async (endpoint) => {
  const bytes = await endpoint.askOptional(readRegisters(endpoint.address, VERSIONS, 2));
  return bytes ? decodeVersions(bytes) : {};
};

async function writeAddress(endpoint: Endpoint, address: number): Promise<void> {
  await endpoint.send(writeRegisters(endpoint.address, ADDRESS, Buffer.from([address, 0])), { attempts: 1 });
}

type Common = Pick<
  Device,
  'factory' | 'settings' | 'interval' | 'compensations' | 'identify' | 'hasSerialNumber' | 'info' | 'addressChange'
>;

/** What all Yosemitech probes have in common. */
export const yosemitech: Common = {
  settings: {},
  factory: { baudRate: 9600 },
  interval: 10,
  compensations: [],
  hasSerialNumber: true,
  identify: identifyAt(SERIAL_NUMBER, 'after a timeout'),
  info: async (endpoint) => decodeVersions(await endpoint.read(VERSIONS, 2)),
  addressChange: { max: 247, applies: 'at once', write: writeAddress },
};
