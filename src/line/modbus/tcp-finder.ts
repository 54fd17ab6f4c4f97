import { agrees, NO_BYTES, type Reply, type ReplyFinder, Stray, toReply } from './reply-finder';
import { exceptionReply, pduLength, type ReplyShape, type Request } from './requests';
import { explainText, showBytes } from './stray-text';

const HEADER_LENGTH = 7;
// More requests than this do not fit into the time in which a reply counts as late.
const MOST_TRANSACTIONS_LATE = 256;
const WRONG_ID_ADVICE = "Update the gateway's firmware, or set it to transparent mode and choose rtu-tcp.";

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
  private pending: Buffer = NO_BYTES;

  constructor(
    private readonly request: Request,
    private readonly transaction: number,
  ) {
    const { address, pdu, replies } = request;
    this.frame = Buffer.concat([header(transaction, address, pdu.length), pdu]);
    this.replyLength = HEADER_LENGTH + Math.max(...replies.map(pduLength));
    this.expected = [...replies, exceptionReply(request)].map((shape) => ({
      shape,
      prefix: Buffer.concat([header(transaction, address, pduLength(shape)), shape.head]),
    }));
  }

  get pendingBytes(): number {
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
    this.pending = NO_BYTES;
    return undefined;
  }

  diagnose(): string | undefined {
    const { otherId, rest } = this.sortStray();
    if (otherId !== undefined && !this.wasSentBefore(otherId)) {
      return `the gateway answered with transaction id ${otherId} in place of ${this.transaction}. ${WRONG_ID_ADVICE}`;
    }
    if (rest.length === 0 || explainText(rest)) return undefined;
    return `got ${showBytes(rest)}, which is not the Modbus TCP reply to this request. Check the kind of device; if the gateway passes RTU frames through, choose rtu-tcp.`;
  }

  explainSilence(): string | undefined {
    const { otherId, rest } = this.sortStray();
    if (otherId === undefined) return explainText(rest);
    return (
      `The gateway answered with the earlier transaction id ${otherId} in place of ${this.transaction}. ` +
      `If that reply was late, raise the timeout; if not, the gateway mixes up its ids. ${WRONG_ID_ADVICE}`
    );
  }

  /** Passes over whole frames of other transactions, and gives the id of the last one from our address. */
  private sortStray(): { otherId?: number; rest: Buffer } {
    let rest = this.stray.bytes();
    let otherId: number | undefined;
    for (; this.isOtherTransaction(rest); rest = rest.subarray(6 + rest.readUInt16BE(4))) {
      if (rest[6] === this.request.address) otherId = rest.readUInt16BE(0);
    }
    return { otherId, rest };
  }

  private wasSentBefore(id: number): boolean {
    return id > 0 && (this.transaction - id + 0xffff) % 0xffff <= MOST_TRANSACTIONS_LATE;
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
