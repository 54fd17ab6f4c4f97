/** What a reply looks like after its address: fixed bytes, then this many of data. */
export interface ReplyShape {
  head: Buffer;
  dataLength: number;
}

export interface Request {
  address: number;
  pdu: Buffer;
  /** Each form that a good reply may take. */
  replies: ReplyShape[];
  /** A plain read, which may be sent again at any time without effect. */
  harmless: boolean;
}

export const READ_COILS = 1;
export const READ_HOLDING = 3;
export const READ_INPUT = 4;
const WRITE_COIL = 5;
const WRITE_REGISTER = 6;
const WRITE_REGISTERS = 16;

function header(functionCode: number, register: number, word: number): Buffer {
  return Buffer.from([functionCode, register >> 8, register & 0xff, word >> 8, word & 0xff]);
}

export function readReply(byteCount: number, dataLength: number, functionCode = READ_HOLDING): ReplyShape {
  return { head: Buffer.from([functionCode, byteCount]), dataLength };
}

export function readRegisters(address: number, register: number, count: number, functionCode = READ_HOLDING): Request {
  const replies = [readReply(2 * count, 2 * count, functionCode)];
  return { address, pdu: header(functionCode, register, count), replies, harmless: true };
}

export function readCoils(address: number, coil: number, count: number): Request {
  const length = Math.ceil(count / 8);
  const replies = [readReply(length, length, READ_COILS)];
  return { address, pdu: header(READ_COILS, coil, count), replies, harmless: true };
}

export function decodeCoils(data: Buffer, count: number): boolean[] {
  return Array.from({ length: count }, (_, index) => ((data[index >> 3] >> (index & 7)) & 1) === 1);
}

/** A number is sent as it is: some boards take a time in place of on or off. */
export function writeCoil(address: number, coil: number, value: boolean | number): Request {
  return mirrored(address, header(WRITE_COIL, coil, value === true ? 0xff00 : Number(value)));
}

export function writeRegister(address: number, register: number, value: number): Request {
  return mirrored(address, header(WRITE_REGISTER, register, value));
}

function mirrored(address: number, pdu: Buffer): Request {
  return { address, pdu, replies: [{ head: pdu, dataLength: 0 }], harmless: false };
}

export function writeRegisters(address: number, register: number, data: Buffer): Request {
  const head = header(WRITE_REGISTERS, register, data.length / 2);
  const pdu = Buffer.concat([head, Buffer.from([data.length]), data]);
  return { address, pdu, replies: [{ head, dataLength: 0 }], harmless: false };
}

/** Whether the reply is the request itself, and so looks just like an adapter's echo. */
export function isMirrored(request: Request): boolean {
  return request.pdu[0] === WRITE_REGISTER || request.pdu[0] === WRITE_COIL;
}

const exceptionReplies: ReplyShape[] = [];

export function exceptionReply({ pdu }: Request): ReplyShape {
  return (exceptionReplies[pdu[0]] ??= { head: Buffer.from([pdu[0] | 0x80]), dataLength: 1 });
}

export function pduLength(shape: ReplyShape): number {
  return shape.head.length + shape.dataLength;
}
