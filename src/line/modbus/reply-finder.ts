import type { ReplyShape, Request } from './requests';

export type Reply = { data: Buffer } | { exception: number };

/** Looks for the reply to one request in a stream of bytes, however the stream is cut into chunks. */
export interface ReplyFinder {
  /** The request as it goes on the wire. */
  readonly frame: Buffer;
  /** Bytes in the longest reply that is expected. */
  readonly replyLength: number;
  /** Bytes that were neither the reply nor the echo: the first few hundred of them. */
  readonly stray: Stray;
  /** Whether the request itself came back. */
  readonly heardEcho: boolean;
  /** Bytes kept because they may be the start of the reply. */
  readonly pendingBytes: number;
  /** Bytes that came after the reply, in the same chunk. */
  readonly rest?: Buffer;
  push(chunk: Buffer): Reply | undefined;
  /** Ends the search: no more bytes will come. */
  finish(): Reply | undefined;
  /** Why the stray bytes were no reply, or undefined if they were no attempt at one. */
  diagnose(isLate: (address: number) => boolean): string | undefined;
  /** What the stray bytes tell about a device that gave no reply, as advice. */
  explainSilence(): string | undefined;
}

export const NO_BYTES: Buffer = Buffer.alloc(0);

const MOST_STRAY_BYTES = 300;

export class Stray {
  private readonly kept: number[] = [];
  private fresh?: number[];

  add(byte: number): void {
    (this.fresh ??= []).push(byte);
    if (this.kept.length < MOST_STRAY_BYTES) this.kept.push(byte);
  }

  /** All that was added since the last call. */
  takeNew(): Buffer | undefined {
    const { fresh } = this;
    this.fresh = undefined;
    return fresh && Buffer.from(fresh);
  }

  bytes(): Buffer {
    return Buffer.from(this.kept);
  }

  isEmptyButForPadding(): boolean {
    return this.kept.every(isPadding);
  }
}

/** What a floating line, or a driver that switches direction, leaves around a frame. */
export function isPadding(byte: number): boolean {
  return byte === 0x00 || byte === 0xff;
}

/** Whether the bytes from `start` agree with `pattern`, as far as there are any. */
export function agrees(bytes: Buffer, start: number, pattern: Buffer): boolean {
  const length = Math.min(pattern.length, bytes.length - start);
  for (let index = 0; index < length; index++) if (bytes[start + index] !== pattern[index]) return false;
  return true;
}

export function toReply(request: Request, shape: ReplyShape, bytes: Buffer, pduStart: number): Reply {
  const start = pduStart + shape.head.length;
  if (shape.head[0] !== request.pdu[0]) return { exception: bytes[start] };
  return { data: bytes.subarray(start, start + shape.dataLength) };
}
