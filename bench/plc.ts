/** The requests a second that wq-plc answers, beside pymodbus's server. Alone: npx tsx bench/plc.ts. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { startNodeRed } from '../scripts/node-red-process';
import { freePorts } from '../scripts/server-process';
import type { Row } from './row';

const [ROUNDS, ROUND_TIME] = [3, 1500];
/** 124 registers from register 10: 31 values. */
const REQUEST = Buffer.from('0001000000060103000a007c', 'hex');
const REPLY_SIZE = 9 + 2 * 124;

export async function plcRows(): Promise<Row[]> {
  const ports = await freePorts(2);
  const slots = Array.from({ length: 31 }, () => ({ topic: 'Tank', quantity: 'oxygen' }));
  const red = await startNodeRed({
    flows: [
      { id: 'tab', type: 'tab' },
      { id: 'bus', type: 'wq-bus', transport: 'simulator' },
      {
        id: 'probe',
        z: 'tab',
        type: 'wq-oxygen',
        name: 'Tank',
        bus: 'bus',
        address: 2,
        warmup: 0,
        interval: 1,
        wires: [['plc']],
      },
      { id: 'plc', z: 'tab', type: 'wq-plc', port: ports[0], slots, wires: [] },
    ],
  });
  // Debian's python3-pymodbus is installed for Debian's own Python.
  const python = spawn('/usr/bin/python3', [join(__dirname, 'plc-pymodbus.py'), String(ports[1])], { stdio: 'ignore' });
  python.on('error', (error) => console.error(error.message));
  try {
    return [await compare(ports, 1), await compare(ports, 8)];
  } finally {
    python.kill();
    await red.stop();
  }
}

async function compare(ports: number[], clients: number): Promise<Row> {
  const rates = ports.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, port] of ports.entries()) rates[index].push(await requestsPerSecond(port, clients));
  }
  const [ours, theirs] = rates.map((each) => Math.round(each.toSorted((a, b) => a - b)[Math.floor(ROUNDS / 2)]));
  return {
    work: `The PLC server: reads of 124 registers by ${clients === 1 ? 'one client' : `${clients} clients`}`,
    target: "at least as many as pymodbus's server",
    figures: [`${ours} a second, against ${theirs}: ${(ours / theirs).toFixed(1)} times as many`],
    isMet: ours >= theirs,
  };
}

async function requestsPerSecond(port: number, clients: number): Promise<number> {
  const sockets = await Promise.all(Array.from({ length: clients }, () => open(port)));
  const start = performance.now();
  const counts = await Promise.all(sockets.map((socket) => poll(socket, start + ROUND_TIME)));
  return (1000 * counts.reduce((sum, count) => sum + count)) / (performance.now() - start);
}

/** One request at a time, as a PLC does. */
function poll(socket: Socket, until: number): Promise<number> {
  let received = 0;
  return new Promise<number>((resolve, reject) => {
    socket.setTimeout(10_000, () => reject(new Error('The server gave no complete reply.')));
    socket.on('error', reject).on('data', (chunk: Buffer) => {
      received += chunk.length;
      if (received % REPLY_SIZE !== 0) return;
      if (performance.now() < until) socket.write(REQUEST);
      else resolve(received / REPLY_SIZE);
    });
    socket.write(REQUEST);
  }).finally(() => socket.destroy());
}

async function open(port: number): Promise<Socket> {
  for (let attempt = 1; ; attempt++) {
    const socket = connect({ host: '127.0.0.1', port, noDelay: true });
    try {
      await once(socket, 'connect');
      return socket;
    } catch (error) {
      if (attempt === 100) throw error;
      await delay(200);
    }
  }
}

if (require.main === module) {
  void plcRows().then((rows) => rows.forEach(({ work, figures }) => console.log(`${work}: ${figures[0]}`)));
}
