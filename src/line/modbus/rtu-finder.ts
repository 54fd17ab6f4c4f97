import { hasGoodCrc, rtuFrame } from './crc';
import { agrees, NO_BYTES, type Reply, type ReplyFinder, Stray, toReply } from './reply-finder';
import { exceptionReply, isMirrored, pduLength, type ReplyShape, type Request } from './requests';
import { diagnoseRtu } from './rtu-diagnosis';
import { explainText } from './stray-text';

const ADDRESS_AND_CRC = 3;

/**
 * A reply ends when it has the expected length and a good CRC. Silence cannot delimit it, because USB adapters and
 * serial servers deliver bytes in bursts.
 */
export class RtuFinder implements ReplyFinder {
  readonly frame: Buffer;
  readonly replyLength: number;
  readonly stray = new Stray();
  heardEcho = false;
  rest?: Buffer;
  private readonly shapes: ReplyShape[];
  private pending: Buffer = NO_BYTES;

  /**
   * `echoes` is whether the adapter hears its own request; undefined while that is not known. `overdue` are the
   * requests whose replies may yet come.
   */
  constructor(
    private readonly request: Request,
    private readonly echoes: boolean | undefined,
    private readonly overdue: readonly Request[] = [],
  ) {
    this.frame = rtuFrame(request.address, request.pdu);
    this.replyLength = Math.max(...request.replies.map(pduLength)) + ADDRESS_AND_CRC;
    this.shapes = [...request.replies, exceptionReply(request)];
  }

  get pendingBytes(): number {
    return this.pending.length;
  }

  push(chunk: Buffer): Reply | undefined {
    return this.search(this.pending.length === 0 ? chunk : Buffer.concat([this.pending, chunk]), false);
  }

  finish(): Reply | undefined {
    return this.search(this.pending, true);
  }

  diagnose(isLate: (address: number) => boolean): string | undefined {
    return diagnoseRtu(this.request.address, this.stray.bytes(), isLate);
  }

  explainSilence(): string | undefined {
    return explainText(this.stray.bytes());
  }

  private search(bytes: Buffer, isFinal: boolean): Reply | undefined {
    let start = 0;
    while (start < bytes.length) {
      const found = bytes[start] === this.request.address ? this.inspect(bytes, start, isFinal) : undefined;
      if (found === 'incomplete') break;
      if (typeof found === 'object') return found;
      if (found === 'echo') {
        this.heardEcho = true;
        start += this.frame.length;
      } else {
        this.stray.add(bytes[start++]);
      }
    }
    this.pending = Buffer.from(bytes.subarray(start));
    return undefined;
  }

  private inspect(bytes: Buffer, start: number, isFinal: boolean): Reply | 'echo' | 'incomplete' | undefined {
    const available = bytes.length - start;
    let incomplete = false;

    if (this.mayEcho() && agrees(bytes, start, this.frame)) {
      if (available >= this.frame.length) return 'echo';
      // Now and then the first bytes of a request form a good reply to it, so an echo must be ruled out first.
      if (this.echoes !== false && !isFinal) return 'incomplete';
      if (this.echoes) return undefined;
      incomplete = true;
    }
    for (const shape of this.shapes) {
      if (!agrees(bytes, start + 1, shape.head)) continue;
      const length = pduLength(shape) + ADDRESS_AND_CRC;
      if (available < length) incomplete = true;
      else if (hasGoodCrc(bytes, start, start + length) && !this.isSpliced(bytes, start, start + length)) {
        if (available > length) this.rest = bytes.subarray(start + length);
        return toReply(this.request, shape, bytes, start + 1);
      }
    }
    return incomplete && !isFinal ? 'incomplete' : undefined;
  }

  /** A reply that is cut short, and continued by a late one, has a good CRC once in 65536 times: within months. */
  private isSpliced(bytes: Buffer, start: number, end: number): boolean {
    return this.overdue.some(({ address, replies }) =>
      replies.some(({ head }) => bytes.subarray(start + 1, end).includes(Buffer.from([address, head[0], head[1]]))),
    );
  }

  private mayEcho(): boolean {
    return !this.heardEcho && !(this.echoes === false && isMirrored(this.request));
  }
}
