// Hamilton's manuals count registers from 1. These count from 0. Every number takes two words, the low one first.
import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats } from '../../../line/modbus/floats';
import { readRegisters, type Request, writeRegisters } from '../../../line/modbus/requests';
import { WqError } from '../../../common/errors';
import type { AddressChange, Identity } from '../device';
import { readUnlessRefused } from '../optional-read';

const [FIRMWARE, NAME, SERIAL_NUMBER, TYPE] = [1031, 1287, 1311, 1335];
const TEXT_WORDS = 8;
const [ADDRESS, OPERATOR_LEVEL] = [4095, 4287];
const [SPECIALIST, FACTORY_PASSWORD] = [0x30, 16_021_966];

export function numbersIn(data: Buffer): number[] {
  return Array.from(
    { length: data.length / 4 },
    (_, at) => data.readUInt16BE(4 * at + 2) * 0x10000 + data.readUInt16BE(4 * at),
  );
}

function writeNumbers(endpoint: Endpoint, register: number, numbers: number[]): Request {
  const data = Buffer.alloc(4 * numbers.length);
  numbers.forEach((number, at) => data.writeUInt32LE(number, 4 * at));
  return writeRegisters(endpoint.address, register, data.swap16());
}

/** One measured value. The probe gives it only as a whole block. */
export interface Channel {
  /** One bit. */
  unit: number;
  value: number;
  status: number;
  min: number;
  max: number;
}

export async function readChannel(endpoint: Endpoint, register: number): Promise<Channel> {
  const data = await endpoint.read(register, 10);
  const [unit, , status] = numbersIn(data);
  const [, value, , min, max] = decodeFloats(data, 'wordsSwapped');
  return { unit, value, status, min, max };
}

function textIn(data: Buffer | undefined, isLowByteFirst: boolean): string | undefined {
  const bytes = data && (isLowByteFirst ? Buffer.from(data).swap16() : data);
  return (
    bytes
      ?.toString('latin1')
      .replace(/[^ -~]/g, '')
      .trim() || undefined
  );
}

const FIRMWARE_NAME = /^([A-Z]{3}UM)\d/;

export function firmwareQuestion(address: number): Request {
  return readRegisters(address, FIRMWARE, TEXT_WORDS);
}

/** No published frame shows the order of the characters, so the firmware's name decides it. */
function readerOfTexts(endpoint: Endpoint, firmware?: Buffer): (register: number) => Promise<string | undefined> {
  const isLowByteFirst = !FIRMWARE_NAME.test(textIn(firmware, false) ?? '');
  return async (register) =>
    textIn(register === FIRMWARE ? firmware : await readUnlessRefused(endpoint, register, TEXT_WORDS), isLowByteFirst);
}

/** Empty for a device that is not a Hamilton Arc. */
export async function identify(endpoint: Endpoint): Promise<Identity> {
  const readText = readerOfTexts(endpoint, await readUnlessRefused(endpoint, FIRMWARE, TEXT_WORDS));
  const softwareVersion = await readText(FIRMWARE);
  const kindCode = FIRMWARE_NAME.exec(softwareVersion ?? '')?.[1];
  if (!kindCode) return {};
  const description = (await readText(NAME)) ?? (await readText(TYPE)) ?? softwareVersion;
  return { maker: 'Hamilton', kindCode, description, serial: await readText(SERIAL_NUMBER), softwareVersion };
}

export function addressChange(applies: AddressChange['applies']): AddressChange {
  return {
    max: 32,
    applies,
    async write(endpoint, address) {
      await endpoint.send(writeNumbers(endpoint, OPERATOR_LEVEL, [SPECIALIST, FACTORY_PASSWORD]));
      // A wrong password gives no exception.
      const [level] = numbersIn(await endpoint.read(OPERATOR_LEVEL, 4));
      if (level !== SPECIALIST) {
        const advice = 'Change its address with Hamilton’s software.';
        throw new WqError(
          'UNSUPPORTED',
          `${endpoint.places[0]} does not accept the factory’s specialist password. ${advice}`,
          { places: endpoint.places },
        );
      }
      await endpoint.send(writeNumbers(endpoint, ADDRESS, [address]), { attempts: 1 });
    },
  };
}
