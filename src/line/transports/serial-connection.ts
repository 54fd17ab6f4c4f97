import { readSync, writeSync } from 'node:fs';
import { messageOf, systemCodeOf } from '../../common/errors';
import { now } from '../../common/time';
import type { Connection, ConnectionListener, WriteTiming } from './transport';

/** What we use of an open serialport binding. */
export interface Port {
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(buffer: Buffer): Promise<void>;
  close(): Promise<void>;
  fd?: number | null;
  poller?: Poller;
}

interface Poller {
  once(event: 'readable', callback: (error: Error | null) => void): unknown;
}

const LONGEST_READ_PAUSE = 30;
const WRITE_AGAIN_AFTER = 1;
const LONGEST_BLOCKED_WRITE = 2000;
const WAKE_WHILE_DUE = 1;
// Long enough to hear a reply that nobody asked for, before the sample is passed.
const WAKE_AFTERWARDS = { every: 20, times: 25 };
const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

export function connectPort(port: Port, listener: ConnectionListener, characterTime: number): Connection {
  return port.poller && typeof port.fd === 'number'
    ? new PolledConnection(port, listener, port.fd, port.poller, characterTime)
    : new AwaitedConnection(port, listener);
}

function mayTryAgain(error: unknown): boolean {
  return ['EAGAIN', 'EWOULDBLOCK', 'EINTR'].includes(systemCodeOf(error) ?? '');
}

abstract class PortConnection implements Connection {
  protected readonly buffer: Buffer = Buffer.alloc(1024);
  protected ended = false;

  constructor(
    protected readonly port: Port,
    private readonly listener: ConnectionListener,
  ) {}

  abstract write(frame: Buffer, timing: WriteTiming): void;

  close(): Promise<void> {
    this.ended = true;
    return this.port.close();
  }

  protected deliver(length: number): void {
    if (!this.ended) this.listener.data(Buffer.from(this.buffer.subarray(0, length)));
  }

  protected fail(error: unknown): void {
    if (this.ended) return;
    this.ended = true;
    this.listener.lost(`the port was lost (${messageOf(error)}). Check the adapter's plug and cable.`);
  }
}

/**
 * Windows, where only the binding can read the port. From Node.js 26.4 on, its read resolves only when something else
 * wakes the event loop (node-serialport issue 3148), so a timer does that while a reply is due.
 */
class AwaitedConnection extends PortConnection {
  private waker?: NodeJS.Timeout;

  constructor(port: Port, listener: ConnectionListener) {
    super(port, listener);
    this.readForever().catch((error: unknown) => this.fail(error));
  }

  write(frame: Buffer): void {
    this.keepAwake(WAKE_WHILE_DUE, Infinity);
    this.port.write(frame).catch((error: unknown) => this.fail(error));
  }

  stopExpecting(): void {
    this.keepAwake(WAKE_AFTERWARDS.every, WAKE_AFTERWARDS.times);
  }

  override close(): Promise<void> {
    clearInterval(this.waker);
    return super.close();
  }

  private keepAwake(every: number, times: number): void {
    clearInterval(this.waker);
    this.waker = setInterval(() => --times > 0 || clearInterval(this.waker), every);
  }

  private async readForever(): Promise<void> {
    while (!this.ended) this.deliver((await this.port.read(this.buffer, 0, this.buffer.length)).bytesRead);
  }
}

/**
 * Linux and macOS. The port does not block, so we read and write it directly: the binding's own read costs two trips
 * through the thread pool for each byte, and spins for ever on a port that has hung up.
 */
class PolledConnection extends PortConnection {
  readonly lead = 1;
  private bytesDue = 0;
  private isPressing = false;
  private pause?: NodeJS.Timeout;
  private nextWrite?: NodeJS.Timeout;
  private blockedSince?: number;

  constructor(
    port: Port,
    listener: ConnectionListener,
    private readonly fd: number,
    private readonly poller: Poller,
    private readonly characterTime: number,
  ) {
    super(port, listener);
    this.watch();
  }

  write(frame: Buffer, { notBefore, replyLength, isPressing }: WriteTiming): void {
    if (this.ended) return;
    // Timers count whole milliseconds, which costs a full line 4 % of its rate. This is a sleep, not a spin.
    if (notBefore > now()) Atomics.wait(NEVER_SET, 0, 0, notBefore - now());
    this.bytesDue = replyLength;
    this.isPressing = isPressing;
    this.writeAll(frame);
  }

  /** The rest of a request that was given up must not reach the probe later. */
  stopExpecting(): void {
    clearTimeout(this.nextWrite);
  }

  override close(): Promise<void> {
    clearTimeout(this.pause);
    clearTimeout(this.nextWrite);
    return super.close();
  }

  /** A port whose buffer is full takes a part of the bytes, or none. Only one that stays full is lost. */
  private writeAll(bytes: Buffer): void {
    if (this.ended) return;
    let written = 0;
    try {
      written = writeSync(this.fd, bytes);
    } catch (error) {
      if (!mayTryAgain(error)) return queueMicrotask(() => this.fail(error));
    }
    this.blockedSince = written > 0 ? undefined : (this.blockedSince ?? now());
    if (written === bytes.length) return;
    if (now() - (this.blockedSince ?? now()) > LONGEST_BLOCKED_WRITE) {
      return queueMicrotask(() => this.fail('it accepts no data'));
    }
    this.nextWrite = setTimeout(() => this.writeAll(bytes.subarray(written)), WRITE_AGAIN_AFTER);
  }

  private watch(): void {
    this.poller.once('readable', (error) => (error ? this.fail(error) : this.read()));
  }

  private read(): void {
    if (this.ended) return;
    let length: number;
    try {
      length = readSync(this.fd, this.buffer);
    } catch (error) {
      return mayTryAgain(error) ? this.watch() : this.fail(error);
    }
    if (length === 0) return this.fail('it hung up');
    this.bytesDue -= length;
    this.deliver(length);
    if (this.ended) return;

    // The rest of a reply cannot outrun the baud rate, so sleep through it, or most of it, instead of waking for each byte.
    const bytesSleptThrough = this.bytesDue > 0 ? this.bytesDue + (this.isPressing ? -1 : 1) : 0;
    const pause = Math.min(Math.floor(bytesSleptThrough * this.characterTime), LONGEST_READ_PAUSE);
    if (pause >= 2) this.pause = setTimeout(() => this.read(), pause);
    else this.watch();
  }
}
