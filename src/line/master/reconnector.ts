import { messageOf } from '../../common/errors';
import { Timer, Lifetime, now, withDeadline } from '../../common/time';
import { type LineOwner, lockLine } from '../transports/line-lock';
import type { Connection, ConnectionFault, Transport, WriteTiming } from '../transports/transport';

export interface ReconnectorListener {
  up(): void;
  down(cause: string): void;
  data(chunk: Buffer): void;
  /** Asked when a gateway ends the connection. True if that is no fault, given when the line was last used. */
  acceptIdleClose(isIdleSince: (lastUsedAt: number) => boolean): boolean;
}

const RECONNECT_DELAYS = [250, 500, 1000, 2000, 3000];
// A gateway that accepts and at once drops each connection must not be hammered.
const STEADY_AFTER = 5000;
const TURNED_AWAY_WITHIN = 100;
const REOPEN_EVERY = 1000;
// No gateway's idle limit is under a second, so a reset that comes sooner is a fault.
const IDLE_BEFORE_RESET = 900;
const OPEN_DEADLINE = 10_000;
const CLOSE_DEADLINE = 5000;

/** Keeps one connection open, for ever, until it is closed. */
export class Reconnector implements LineOwner {
  private connection?: Connection;
  private unlock?: () => void;
  private failures = 0;
  private openedAt = Infinity;
  private hasHeard = false;
  /** After an idle close: waiting to open again, or making the first attempt at that. */
  private reopening?: 'waiting' | 'trying';
  private readonly lifetime = new Lifetime();
  private readonly reconnect = new Timer(() => this.open());
  /** Opening and closing take turns, or a port would be found locked by its own last use. */
  private settled: Promise<void> = Promise.resolve();

  constructor(
    private readonly transport: Transport,
    readonly name: string,
    private readonly isExclusive: boolean,
    private readonly listener: ReconnectorListener,
  ) {
    this.open();
  }

  get isUp(): boolean {
    return this.connection !== undefined;
  }

  get lead(): number {
    return this.connection?.lead ?? 0;
  }

  get closing(): Promise<void> | undefined {
    return this.isClosed ? this.settled : undefined;
  }

  write(frame: Buffer, timing: WriteTiming): void {
    this.connection?.write(frame, timing);
  }

  stopExpecting(): void {
    this.connection?.stopExpecting?.();
  }

  /** Swaps the connection for a new one without declaring the line down. */
  renew(): void {
    if (!this.isUp) return;
    this.disconnect();
    this.open();
  }

  /** A request is waiting, so a connection that was closed as idle is needed at once. */
  hurry(): void {
    if (this.reopening === 'waiting') this.open();
  }

  close(): Promise<void> {
    this.lifetime.end('the bus was closed.');
    this.reconnect.clear();
    this.reopening = undefined;
    this.giveUpLine();
    return this.settled;
  }

  private get isClosed(): boolean {
    return this.lifetime.signal.aborted;
  }

  private open(): void {
    this.reconnect.clear();
    if (this.reopening) this.reopening = 'trying';
    this.settled = this.settled.then(() => this.connect()).catch((error: unknown) => this.failToOpen(messageOf(error)));
  }

  private async connect(): Promise<void> {
    const lineId = this.isExclusive && !this.isClosed && !this.unlock ? this.transport.lineId() : undefined;
    if (lineId !== undefined) this.unlock = await lockLine(lineId, this);
    if (this.isClosed) return;
    const connection = await this.openInTime();
    if (this.isClosed) return closeInTime(connection);
    this.connection = connection;
    this.reopening = undefined;
    this.openedAt = now();
    this.hasHeard = false;
    this.listener.up();
  }

  private openInTime(): Promise<Connection> {
    const opening = this.transport.open(
      {
        data: (chunk) => {
          this.hasHeard = true;
          this.listener.data(chunk);
        },
        lost: (cause, fault) => this.lose(cause, fault),
      },
      this.lifetime.signal,
    );
    return withDeadline(opening, OPEN_DEADLINE, () => {
      opening.then(closeInTime, () => undefined);
      return new Error(`the port did not open within ${OPEN_DEADLINE / 1000} s. Plug the adapter in again.`);
    });
  }

  private disconnect(): void {
    const { connection } = this;
    this.connection = undefined;
    if (connection) this.settled = Promise.all([this.settled, closeInTime(connection)]).then(() => undefined);
  }

  private giveUpLine(): void {
    this.disconnect();
    this.settled = this.settled.then(() => {
      this.unlock?.();
      this.unlock = undefined;
    });
  }

  private lose(cause: string, fault?: ConnectionFault): void {
    if (this.isClosed) return;
    const isIdleSince = (lastUsedAt: number): boolean =>
      fault === 'reset'
        ? now() - Math.max(lastUsedAt, this.openedAt) >= IDLE_BEFORE_RESET
        : this.hasHeard || now() - this.openedAt >= TURNED_AWAY_WITHIN;
    if (!this.transport.remote || fault === 'failed' || !this.listener.acceptIdleClose(isIdleSince))
      return this.fail(cause);
    this.disconnect();
    this.failures = 0;
    this.reopening = 'waiting';
    // Not only at the next request: without a connection, a power cut at the gateway would pass unseen.
    this.reconnect.set(this.openedAt + REOPEN_EVERY);
  }

  private failToOpen(cause: string): void {
    if (this.isClosed) return;
    if (!this.reopening) return this.fail(cause);
    // A gateway with a single socket needs a moment before it listens again.
    this.reopening = undefined;
    this.reconnect.set(now() + RECONNECT_DELAYS[0]);
  }

  private fail(cause: string): void {
    this.giveUpLine();
    if (now() - this.openedAt > STEADY_AFTER) this.failures = 0;
    this.openedAt = Infinity;
    this.reconnect.set(now() + RECONNECT_DELAYS[Math.min(this.failures++, RECONNECT_DELAYS.length - 1)]);
    this.listener.down(cause);
  }
}

/** A port that is already gone may fail to close, or hang; either way it is no longer ours. */
function closeInTime(connection: Connection): Promise<void> {
  return withDeadline(connection.close(), CLOSE_DEADLINE, () => new Error('It did not close.')).catch(() => undefined);
}
