/** Transaction, protocol, length and unit. */
export const HEADER_SIZE = 7;

const READ_FUNCTIONS = [3, 4];
const READ_REQUEST_SIZE = HEADER_SIZE + 5;
const MOST_REGISTERS = 125;
const LONGEST_PDU = 253;
const EXCEPTION = { illegalFunction: 1, illegalAddress: 2, illegalValue: 3 };

export interface Registers {
  readonly size: number;
  read(start: number, count: number): Buffer;
}

/** Of the frame that begins with this header. Undefined if it is not Modbus TCP, for then no later frame can be found. */
export function frameSize(header: Buffer): number | undefined {
  const pdu = header.readUInt16BE(4) - 1;
  return pdu >= 1 && pdu <= LONGEST_PDU ? HEADER_SIZE + pdu : undefined;
}

/** Undefined for a frame of another protocol. The checks are in the order of the Modbus specification. */
export function replyTo(request: Buffer, registers: Registers): Buffer | undefined {
  if (request.readUInt16BE(2) !== 0) return undefined;
  const functionCode = request[HEADER_SIZE];
  const refuse = (code: number): Buffer => frame(request, functionCode | 0x80, code);
  if (!READ_FUNCTIONS.includes(functionCode)) return refuse(EXCEPTION.illegalFunction);
  if (request.length !== READ_REQUEST_SIZE) return refuse(EXCEPTION.illegalValue);
  const [start, count] = [request.readUInt16BE(HEADER_SIZE + 1), request.readUInt16BE(HEADER_SIZE + 3)];
  if (count < 1 || count > MOST_REGISTERS) return refuse(EXCEPTION.illegalValue);
  if (start + count > registers.size) return refuse(EXCEPTION.illegalAddress);
  return frame(request, functionCode, 2 * count, registers.read(start, count));
}

/** `second` is the byte after the function: a count of bytes, or an exception code. */
function frame(request: Buffer, functionCode: number, second: number, data?: Buffer): Buffer {
  const reply = Buffer.allocUnsafe(HEADER_SIZE + 2 + (data?.length ?? 0));
  request.copy(reply, 0, 0, HEADER_SIZE);
  reply.writeUInt16BE(reply.length - 6, 4);
  reply[HEADER_SIZE] = functionCode;
  reply[HEADER_SIZE + 1] = second;
  data?.copy(reply, HEADER_SIZE + 2);
  return reply;
}
