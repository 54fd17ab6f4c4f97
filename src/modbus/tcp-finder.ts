import { agrees, type Reply, type ReplyFinder, Stray, toReply } from './reply-finder';
import { exceptionReply, pduLength, type ReplyShape, type Request } from './requests';
import { showBytes } from './rtu-diagnosis';

const HEADER_LENGTH = 7;

function header(transaction: number, unit: number, length: number): Buffer {
  const bytes = Buffer.alloc(HEADER_LENGTH);
  bytes.writeUInt16BE(transaction, 0);
  bytes.writeUInt16BE(length + 1, 4);
  bytes[6] = unit;
  return bytes;
}

/**
 * Modbus TCP. It searches for the whole expected header rather than trusting each length field, so one mangled frame
 * cannot put the stream out of step.
 */
export class TcpFinder implements ReplyFinder {
  readonly frame: Buffer;
  readonly replyLength: number;
  readonly stray = new Stray();
  readonly heardEcho = false;
  private readonly expected: { shape: ReplyShape; prefix: Buffer }[];
  private pending: Buffer = Buffer.alloc(0);

  constructor(
    private readonly request: Request,
    transaction: number,
  ) {
    const { address, pdu, replies } = request;
    this.frame = Buffer.concat([header(transaction, address, pdu.length), pdu]);
    this.replyLength = HEADER_LENGTH + Math.max(...replies.map(pduLength));
    this.expected = [...replies, exceptionReply(request)].map((shape) => ({
      shape,
      prefix: Buffer.concat([header(transaction, address, pduLength(shape)), shape.head]),
    }));
  }

  get held(): number {
    return this.pending.length;
  }

  push(chunk: Buffer): Reply | undefined {
    const bytes = Buffer.concat([this.pending, chunk]);
    let start = 0;
    for (; start < bytes.length; start++) {
      const matches = this.expected.filter(({ prefix }) => agrees(bytes, start, prefix));
      const whole = matches.find(({ shape }) => start + HEADER_LENGTH + pduLength(shape) <= bytes.length);
      if (whole) return toReply(this.request, whole.shape, bytes, start + HEADER_LENGTH);
      if (matches.length > 0) break;
      this.stray.add(bytes[start]);
    }
    this.pending = Buffer.from(bytes.subarray(start));
    return undefined;
  }

  finish(): undefined {
    for (const byte of this.pending) this.stray.add(byte);
    this.pending = Buffer.alloc(0);
    return undefined;
  }

  diagnose(): string | undefined {
    let bytes = this.stray.bytes();
    while (this.isOtherTransaction(bytes)) bytes = bytes.subarray(6 + bytes.readUInt16BE(4));
    if (bytes.length === 0) return undefined;
    return `got ${showBytes(bytes)}, which is not the Modbus TCP reply to this request. Check the kind of device; if the gateway passes RTU frames through, choose rtu-tcp.`;
  }

  private isOtherTransaction(bytes: Buffer): boolean {
    return (
      bytes.length > HEADER_LENGTH &&
      bytes.readUInt16BE(0) !== this.frame.readUInt16BE(0) &&
      bytes.readUInt16BE(2) === 0 &&
      bytes.readUInt16BE(4) <= bytes.length - 6
    );
  }
}
