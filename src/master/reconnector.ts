import { messageOf, quote } from '../support/errors';
import { Alarm, Lifetime, now } from '../support/time';
import type { Connection, Transport } from '../transports/transport';

export interface ReconnectorListener {
  up(): void;
  down(cause: string): void;
  data(chunk: Buffer): void;
}

const RECONNECT_DELAYS = [250, 500, 1000, 2000, 3000];
// A gateway that accepts and at once drops each connection must not be hammered.
const STEADY_AFTER = 5000;

/** Who has each line in this process. The system's lock would refuse a second user too, but could not name the first. */
const owners = new Map<string, Reconnector>();

/** Keeps one connection open, for ever, until it is closed. */
export class Reconnector {
  /** Why the line is down; undefined while it is up or opening. */
  downCause?: string;
  private connection?: Connection;
  private claimed?: string;
  private failures = 0;
  private openedAt = Infinity;
  private readonly lifetime = new Lifetime();
  private readonly reconnect = new Alarm(() => this.open());
  /** Opening and closing take turns, or a port would be found locked by its own last use. */
  private settled: Promise<void> = Promise.resolve();

  constructor(
    private readonly transport: Transport,
    private readonly ownerName: string,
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

  write(frame: Buffer, replyLength: number, notBefore: number): void {
    this.connection?.write(frame, replyLength, notBefore);
  }

  /** Swaps the connection for a new one without declaring the line down. */
  renew(): void {
    if (!this.isUp) return;
    this.disconnect();
    this.open();
  }

  close(): Promise<void> {
    this.lifetime.end('the bus was closed.');
    this.reconnect.clear();
    this.disconnect();
    return this.settled;
  }

  private get isClosed(): boolean {
    return this.lifetime.signal.aborted;
  }

  private open(): void {
    this.settled = this.settled.then(() => this.connect()).catch((error: unknown) => this.lose(messageOf(error)));
  }

  private async connect(): Promise<void> {
    await this.claim();
    if (this.isClosed) return;
    const listener = { data: (chunk: Buffer) => this.listener.data(chunk), lost: (cause: string) => this.lose(cause) };
    const connection = await this.transport.open(listener, this.lifetime.signal);
    if (this.isClosed) return connection.close();
    this.connection = connection;
    this.downCause = undefined;
    this.openedAt = now();
    this.listener.up();
  }

  private async claim(): Promise<void> {
    const id = this.isExclusive && !this.isClosed ? this.transport.lineId() : undefined;
    if (id === undefined) return;
    if (owners.get(id)?.isClosed) await owners.get(id)?.settled;
    const owner = owners.get(id);
    if (owner) {
      throw new Error(
        `the line is in use by the bus ${quote(owner.ownerName)}. Put all nodes of one line on one bus node.`,
      );
    }
    owners.set(id, this);
    this.claimed = id;
  }

  private disconnect(): void {
    const { connection } = this;
    this.connection = undefined;
    const release = (): void => {
      if (this.claimed !== undefined) owners.delete(this.claimed);
      this.claimed = undefined;
    };
    // A port that is already gone may fail to close; either way it is no longer ours.
    const closing = connection?.close().then(undefined, () => undefined);
    this.settled = Promise.all([this.settled, closing]).then(release);
  }

  private lose(cause: string): void {
    if (this.isClosed) return;
    this.disconnect();
    if (now() - this.openedAt > STEADY_AFTER) this.failures = 0;
    this.openedAt = Infinity;
    this.reconnect.set(now() + RECONNECT_DELAYS[Math.min(this.failures++, RECONNECT_DELAYS.length - 1)]);
    this.downCause = cause;
    this.listener.down(cause);
  }
}
