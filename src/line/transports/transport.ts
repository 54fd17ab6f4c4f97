/** How a network connection ended, if the other side did not close it in good order. */
export type ConnectionFault = 'reset' | 'failed';

export interface ConnectionListener {
  data(chunk: Buffer): void;
  /** Called at most once, and never after close(). The cause is a sentence for the user. */
  lost(cause: string, fault?: ConnectionFault): void;
}

export interface WriteTiming {
  notBefore: number;
  /** A hint that lets a connection read in fewer steps. */
  replyLength: number;
  /** Whether a millisecond on the line is worth more than the processor time that it takes to save it. */
  isPressing: boolean;
}

export interface Connection {
  /** Milliseconds by which write() may be called before `notBefore`. The connection then waits out the rest itself. */
  readonly lead?: number;
  write(frame: Buffer, timing: WriteTiming): void;
  /** The exchange is over, with or without its reply. */
  stopExpecting?(): void;
  close(): Promise<void>;
}

/** A way to move bytes to and from one RS-485 line. */
export interface Transport {
  /** How messages name the line. */
  readonly label: string;
  /** A network connection can die without notice; a local port cannot. */
  readonly remote: boolean;
  /** The same text for all transports that reach one line, or undefined if nobody else can reach it. */
  lineId(): string | undefined;
  /** Rejects with an error whose message is a sentence for the user. */
  open(listener: ConnectionListener, signal: AbortSignal): Promise<Connection>;
}

export interface LineFormat {
  baudRate: number;
  parity: 'none' | 'even' | 'odd';
  stopBits: 1 | 2;
}

/** Milliseconds for one character: a start bit, eight data bits, parity and stop bits. */
export function characterTime({ baudRate, parity, stopBits }: LineFormat): number {
  return (1000 * (9 + (parity === 'none' ? 0 : 1) + stopBits)) / baudRate;
}
