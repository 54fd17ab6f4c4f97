import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { openTerminalPair } from '../../scripts/pseudo-terminal';
import { respond } from '../../src/probes/simulator/simulator';
import { withCrc } from './bytes';
import { probeIn } from './fake-line';

/** One of each kind at addresses 1 to 6, with the value that its node must report. */
export const STATION = [
  { type: 'conductivity', water: { conductivity: 1.413 } },
  { type: 'oxygen', water: { saturation: 87.5 } },
  { type: 'ph', water: { ph: 7.6 } },
  { type: 'jumo-oxygen', water: { saturation: 64 } },
  { type: 'jumo-turbidity', water: { turbidity: 12.5 } },
  { type: 'ec-controller', water: { conductivity: 450 }, unit: 'µS/cm' },
];

export const stationProbes = () => STATION.map(({ type, water }, index) => probeIn(type, index + 1, water));

export const stationNodes = (settings = {}) =>
  STATION.map(({ type, unit }, index) => ({
    id: type,
    type: `wq-${type}`,
    bus: 'bus',
    address: index + 1,
    unit,
    warmup: 0,
    wires: [['out'], ['out']],
    ...settings,
  }));

/** Simulated probes at the far end of a pseudo-terminal pair. `path` is the near end. */
export class SerialProbes {
  private readonly directory = mkdtempSync(join(tmpdir(), 'water-quality-pty-'));
  readonly path = join(this.directory, 'near');
  /** What goes on the line in place of a reply. */
  tamper = (_request, reply) => reply;
  /** Return true to lose a request before any probe hears it. */
  swallow = undefined;
  private pair;
  private port;

  constructor(readonly probes) {}

  async plugIn() {
    const far = join(this.directory, 'far');
    this.pair = await openTerminalPair(this.path, far);
    const port = (this.port = new SerialPort({ path: far, baudRate: 9600 }));
    await once(port, 'open');
    port.on('data', (request) => {
      if (this.swallow?.(request)) return;
      const sent = this.tamper(request, respond(this.probes, request));
      if (sent) port.write(sent);
    });
    return this;
  }

  async unplug() {
    const { port, pair } = this;
    this.port = this.pair = undefined;
    if (port) await new Promise((resolve) => port.close(resolve));
    await pair?.close();
  }

  async close() {
    await this.unplug();
    rmSync(this.directory, { recursive: true, force: true });
  }
}

/** Simulated probes behind a gateway on localhost. `answer(request)` may be replaced. */
export async function startGateway(transport, probes) {
  const sockets = new Set();
  const gateway = {
    connections: 0,
    /** Milliseconds after which it closes a connection that carries nothing; 0 for never. */
    idleLimit: 0,
    answer(request) {
      if (transport === 'rtu-tcp') return respond(probes, request);
      const reply = respond(probes, withCrc(request.subarray(6)));
      return gateway.wrap(request, reply ? reply.subarray(1, -2) : [request[7] | 0x80, 11]);
    },
    wrap: (request, pdu) => Buffer.from([...request.subarray(0, 4), 0, pdu.length + 1, request[6], ...pdu]),
    reset: () => sockets.forEach((socket) => socket.resetAndDestroy()),
    async close() {
      sockets.forEach((socket) => socket.destroy());
      await new Promise((resolve) => server.close(resolve));
    },
  };
  const server = createServer((socket) => {
    const connection = ++gateway.connections;
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    socket.setTimeout(gateway.idleLimit, () => socket.end());
    socket.on('error', () => socket.destroy());
    socket.on('data', (request) => socket.write(gateway.answer(request, connection) ?? ''));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(gateway, {
    bus: { id: 'bus', type: 'wq-bus', transport, host: '127.0.0.1', port: server.address().port },
  });
}
