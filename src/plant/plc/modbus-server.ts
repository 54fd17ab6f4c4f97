import { createServer, type Socket } from 'node:net';
import { messageOf, systemCodeOf, WqError } from '../../common/errors';
import { now, Timer } from '../../common/time';
import { ClientConnection } from './client-connection';
import type { Registers } from './replies';

const MOST_CONNECTIONS = 16;
const RETRY_AFTER = 5000;

const ADVICE: Partial<Record<string, string>> = {
  EADDRINUSE: 'the port is in use. Choose another port, or stop the program or node that uses it',
  EACCES: 'Node-RED may not use this port. Choose a port above 1023',
  EADDRNOTAVAIL: "this computer does not have that address. Enter this computer's own address, not the PLC's",
};

/** A read-only Modbus TCP server. If it cannot listen, it keeps trying. */
export class ModbusServer {
  /** Why it is not listening, after a failed attempt. */
  failure?: WqError;
  private readonly clients = new Set<ClientConnection>();
  private readonly server = createServer({ noDelay: true }, (socket) => this.accept(socket));
  private readonly retry = new Timer(() => this.listen());
  private isClosed = false;

  /** `changed` is called when it begins to listen, and at each new kind of failure. */
  constructor(
    private readonly address: { host: string; port: number },
    private readonly registers: Registers,
    private readonly changed: () => void,
  ) {
    this.server.on('listening', () => {
      if (this.isClosed) return void this.server.close();
      this.failure = undefined;
      changed();
    });
    this.server.on('error', (error) => this.fail(error));
  }

  get isListening(): boolean {
    return this.server.listening;
  }

  get clientCount(): number {
    return this.clients.size;
  }

  listen(): void {
    this.server.listen({ host: this.address.host, port: this.address.port });
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.retry.clear();
    for (const client of this.clients) client.close();
    return new Promise((resolve) => this.server.close(() => resolve()));
  }

  private accept(socket: Socket): void {
    // A PLC that has restarted leaves dead connections behind, and they must not keep it out.
    if (this.clients.size >= MOST_CONNECTIONS) {
      const idlest = [...this.clients].reduce((a, b) => ((b.askedAt ?? -Infinity) < (a.askedAt ?? -Infinity) ? b : a));
      this.clients.delete(idlest);
      idlest.close();
    }
    const client = new ClientConnection(socket, this.registers);
    this.clients.add(client);
    socket.on('close', () => this.clients.delete(client));
  }

  private fail(error: Error): void {
    // While it listens, an error concerns only one connection that could not be accepted.
    if (this.isClosed || this.isListening) return;
    this.retry.set(now() + RETRY_AFTER);
    const reason = systemCodeOf(error) ?? 'unknown';
    if (reason === this.failure?.data.reason) return;
    const { host, port } = this.address;
    const detail = `cannot listen on ${host}:${port}: ${ADVICE[reason] ?? messageOf(error)}. The node tries again every ${RETRY_AFTER / 1000} s.`;
    this.failure = new WqError(reason === 'EADDRINUSE' ? 'BUSY' : 'BAD_CONFIG', detail, { reason });
    this.changed();
  }
}
