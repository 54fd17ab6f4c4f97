import { hasGoodCrc } from './crc';
import { READ_COILS, READ_HOLDING, READ_INPUT } from './requests';

/** A whole frame that has to do with a read. `length` is that of the data which it carries, or asks for. */
export type SpottedFrame = { address: number; functionCode: number } & (
  { kind: 'reply'; length: number; data: Buffer } | { kind: 'request'; length: number } | { kind: 'exception' }
);

const EXCEPTION_BIT = 0x80;
const REPLY_OVERHEAD = 5;
const REQUEST_LENGTH = 8;
const LONGEST_FRAME = 255 + REPLY_OVERHEAD;

/** Finds whole RTU frames among the bytes that were no reply to the request under way. */
export class FrameSpotter {
  private tail: Buffer = Buffer.alloc(0);

  push(chunk: Buffer): SpottedFrame[] {
    const bytes = Buffer.concat([this.tail, chunk]);
    const frames: SpottedFrame[] = [];
    let searchedTo = 0;
    for (let start = 0; start + REPLY_OVERHEAD <= bytes.length; start++) {
      const found = this.frameAt(bytes, start);
      if (!found) continue;
      frames.push(found.frame);
      searchedTo = start + found.size;
      start = searchedTo - 1;
    }
    this.tail = Buffer.from(bytes.subarray(Math.max(searchedTo, bytes.length - LONGEST_FRAME)));
    return frames;
  }

  private frameAt(bytes: Buffer, start: number): { frame: SpottedFrame; size: number } | undefined {
    const [address, functionCode] = [bytes[start], bytes[start + 1] & ~EXCEPTION_BIT];
    const isOfCoils = functionCode === READ_COILS;
    if (!isOfCoils && functionCode !== READ_HOLDING && functionCode !== READ_INPUT) return undefined;
    // A frame that ends within the tail was ruled out when those bytes came.
    const isWhole = (size: number): boolean =>
      start + size > this.tail.length && start + size <= bytes.length && hasGoodCrc(bytes, start, start + size);

    if (bytes[start + 1] & EXCEPTION_BIT) {
      const frame = { address, functionCode, kind: 'exception' } as const;
      return isWhole(REPLY_OVERHEAD) ? { frame, size: REPLY_OVERHEAD } : undefined;
    }
    const length = bytes[start + 2];
    if ((isOfCoils || length % 2 === 0) && isWhole(length + REPLY_OVERHEAD)) {
      const data = bytes.subarray(start + 3, start + 3 + length);
      return { frame: { address, functionCode, kind: 'reply', length, data }, size: length + REPLY_OVERHEAD };
    }
    if (!isWhole(REQUEST_LENGTH)) return undefined;
    const count = bytes.readUInt16BE(start + 4);
    const frame = {
      address,
      functionCode,
      kind: 'request',
      length: isOfCoils ? Math.ceil(count / 8) : 2 * count,
    } as const;
    return { frame, size: REQUEST_LENGTH };
  }
}
