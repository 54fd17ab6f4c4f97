import type { Socket } from 'node:net';
import { now, Timer } from '../../common/time';
import { frameSize, HEADER_SIZE, type Registers, replyTo } from './replies';

const IDLE_LIMIT = 120_000;
/** A client that sends more at once waits for its next turn, so that it cannot block Node-RED. */
const REQUESTS_PER_TURN = 100;

/** Answers one client's requests in their order, and closes the connection when it has been idle. */
export class ClientConnection {
  /** Undefined until its first request. */
  askedAt?: number;
  private readonly openedAt = now();
  private received: Buffer = Buffer.alloc(0);
  private readonly idleTimer = new Timer(() => this.checkIdle());
  private readonly nextTurn = new Timer(() => this.serve());

  constructor(
    private readonly socket: Socket,
    private readonly registers: Registers,
  ) {
    socket.on('data', (chunk: Buffer) => {
      this.received = this.received.length === 0 ? chunk : Buffer.concat([this.received, chunk]);
      this.serve();
    });
    socket.on('drain', () => this.serve());
    // A client that vanishes is no fault of ours.
    for (const event of ['error', 'close']) socket.on(event, () => this.close());
    this.checkIdle();
  }

  close(): void {
    this.idleTimer.clear();
    this.nextTurn.clear();
    this.socket.destroy();
  }

  private serve(): void {
    const { socket } = this;
    for (let count = 0; this.received.length >= HEADER_SIZE; count++) {
      // A client that does not take its replies is not read either, so that nothing piles up here.
      if (socket.writableNeedDrain) return void socket.pause();
      if (count === REQUESTS_PER_TURN) {
        socket.pause();
        return this.nextTurn.set(now());
      }
      const size = frameSize(this.received);
      if (size === undefined) return this.close();
      if (this.received.length < size) break;
      const reply = replyTo(this.received.subarray(0, size), this.registers);
      this.received = this.received.subarray(size);
      if (!reply) continue;
      this.askedAt = now();
      socket.write(reply);
    }
    socket.resume();
  }

  private checkIdle(): void {
    const deadline = (this.askedAt ?? this.openedAt) + IDLE_LIMIT;
    if (now() >= deadline) this.close();
    else this.idleTimer.set(deadline);
  }
}
