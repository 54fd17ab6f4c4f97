/** Trials of what the package costs its host. Each runs in a process of its own. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { PACKAGE_ROOT } from '../scripts/node-red-process';
import type { Reading } from '../src/sensors/reading';
import { respond } from '../src/simulator/simulator';
import type { SerialTransport } from '../src/transports/serial';
import type { Connection, ConnectionListener } from '../src/transports/transport';
import { ourFlow } from './contenders/ours';
import { embedNodeRed } from './embedded';
import { createProbes } from './probes';
import { CHARACTER, type Kind, MAIN_VALUE, TURNAROUND, valueAt } from './wire';

const load = createRequire(__filename);

function liveHeap(): number {
  if (!global.gc) throw new Error('This trial needs node --expose-gc.');
  global.gc();
  global.gc();
  return process.memoryUsage().heapUsed;
}

/** Processor time (ms for each reading) and heap (bytes) for each node, on simulator buses of 32 probes. */
export async function costPerNode(buses: number): Promise<{ time: number; memory: number }> {
  let readings = 0;
  const red = await embedNodeRed(() => readings++);
  const kinds = Array<Kind>(32).fill('conductivity');
  const heapBefore = liveHeap();
  await red.deploy(ourFlow(Array<object>(buses).fill({ transport: 'simulator' }), kinds, { interval: 2 }));
  await delay(10_000);
  const [readingsBefore, cpuBefore] = [readings, process.cpuUsage()];
  await delay(10_000);
  const { user, system } = process.cpuUsage(cpuBefore);
  const time = (user + system) / 1000 / (readings - readingsBefore);
  return { time, memory: (liveHeap() - heapBefore) / (buses * kinds.length) };
}

/** An echoing line on which one exchange in twenty has a fault. */
function faultyLine(kinds: Kind[], tally: { faults: number }): (listener: ConnectionListener) => Promise<Connection> {
  const probes = createProbes(kinds);
  let seed = 485;
  const random = (below: number): number => (seed = (seed * 48271) % 0x7fffffff) % below;
  const faults: ((reply: Buffer) => [delay: number, bytes: Buffer][])[] = [
    () => [],
    (reply) => [[500 + random(1000), reply]],
    (reply) => [[0, reply.subarray(0, random(reply.length))]],
    (reply) => [[0, Buffer.from(reply.with(random(reply.length), random(256)))]],
    (reply) => [[0, Buffer.from([0xff, random(256), ...reply, 0])]],
    (reply) => [0, 4].map((start) => [25 * start, reply.subarray(start, start ? undefined : 4)]),
  ];
  return (listener) =>
    Promise.resolve({
      write(frame) {
        const reply = respond(probes, frame) ?? Buffer.alloc(0);
        const usual = (frame.length + reply.length) * CHARACTER + TURNAROUND;
        if (random(20) > 0) return void setTimeout(() => listener.data(Buffer.concat([frame, reply])), usual);
        tally.faults++;
        setTimeout(() => listener.data(frame), frame.length * CHARACTER);
        for (const [after, bytes] of faults[random(faults.length)](reply))
          setTimeout(() => listener.data(bytes), usual + after);
      },
      close: () => Promise.resolve(),
    });
}

export async function soak(
  count: number,
): Promise<{ readings: number; faults: number; wrong: number; growth: number }> {
  const kinds: Kind[] = [
    'conductivity',
    'oxygen',
    'ph',
    'conductivity',
    'oxygen',
    'ph',
    'jumo-oxygen',
    'jumo-turbidity',
  ];
  const tally = { readings: 0, faults: 0, wrong: 0 };
  const red = await embedNodeRed((msg) => {
    const { sensor, payload, quality } = msg as unknown as Reading;
    const isRight = payload[MAIN_VALUE[sensor.type as Kind]] === valueAt(sensor.address) && payload.temperature === 20;
    tally.readings++;
    if (!isRight && quality !== 'bad') tally.wrong++;
  });
  const sinon = load('sinon') as { useFakeTimers(options: object): { tickAsync(ms: number): Promise<unknown> } };
  const clock = sinon.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'clearImmediate', 'performance'],
  });
  const built = load(join(PACKAGE_ROOT, 'dist/src/transports/serial.js')) as {
    SerialTransport: typeof SerialTransport;
  };
  built.SerialTransport.prototype.open = faultyLine(kinds, tally);
  await red.deploy(ourFlow([{ path: 'faulty-line' }], kinds, { interval: 0.001 }));

  const runUntil = async (readings: number): Promise<number> => {
    while (tally.readings < readings) await clock.tickAsync(10_000);
    return liveHeap();
  };
  // The first readings compile the code, which is no growth.
  const heapBefore = await runUntil(20_000);
  const heapAfter = await runUntil(20_000 + count);
  return { ...tally, growth: heapAfter - heapBefore };
}
