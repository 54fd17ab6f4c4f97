/** Lines in memory, on sinon's clock, for trials that would take hours on a wire. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../scripts/node-red-process';
import { rtuFrame } from '../src/line/modbus/crc';
import type { SimulatedProbe } from '../src/probes/simulator/probe';
import { respond } from '../src/probes/simulator/simulator';
import type { TcpTransport } from '../src/line/transports/tcp';
import type { ConnectionListener } from '../src/line/transports/transport';
import { CHARACTER, SILENCE, timeOnLine } from './wire';

export interface Clock {
  tickAsync(ms: number): Promise<unknown>;
}

/** Hears each request, and answers through the listener of the connection that is open by then. */
export type MemoryLine = (frame: Buffer, open: () => ConnectionListener | undefined) => void;

const LATEST_FOREIGN_REPLY = 50;
// The two reads that may take a displaced reply after it.
const SPARED_AFTERWARDS = 60;

export const MEMORY_BUS = { transport: 'rtu-tcp', host: 'memory.invalid' };

/** Puts the built package on sinon's clock, and its TCP connections on `line`. */
export function useMemoryLine(line: MemoryLine): Clock {
  const load = createRequire(__filename);
  const built = load(join(PACKAGE_ROOT, 'dist/src/node-red/index.js')) as { TcpTransport: typeof TcpTransport };
  let current: ConnectionListener | undefined;
  built.TcpTransport.prototype.open = (listener) => {
    current = listener;
    return Promise.resolve({
      write: (frame) => line(frame, () => current),
      close: () => Promise.resolve((current = undefined)),
    });
  };
  return (load('sinon') as { useFakeTimers(options: object): Clock }).useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'clearImmediate', 'performance'],
  });
}

/** `taken` hears the milliseconds of the line that each exchange takes. */
export function soundLine(probes: SimulatedProbe[], taken: (duration: number) => void): MemoryLine {
  return (frame, open) => {
    const reply = respond(probes, frame) ?? Buffer.alloc(0);
    const duration = timeOnLine(frame.length + reply.length);
    taken(duration);
    setTimeout(() => open()?.data(reply), duration - SILENCE);
  };
}

/** An echoing line behind a gateway, on which one exchange in twenty has a fault. */
export function faultyLine(probes: SimulatedProbe[], faulted: () => void): MemoryLine {
  let seed = 485;
  const random = (below: number): number => (seed = (seed * 48271) % 0x7fffffff) % below;
  const foreign = (reply: Buffer): Buffer => rtuFrame(reply[0], Buffer.from(reply.subarray(1, -2)).fill(0x41, 2));
  const faults: Record<string, (reply: Buffer) => [delay: number, event: Buffer | 'close'][]> = {
    lost: () => [],
    late: (reply) => [[500 + random(1000), reply]],
    cut: (reply) => [[0, reply.subarray(0, random(reply.length))]],
    damaged: (reply) => [[0, Buffer.from(reply.with(random(reply.length), random(256)))]],
    padded: (reply) => [[0, Buffer.from([0xff, random(256), ...reply, 0])]],
    split: (reply) => [0, 4].map((start) => [25 * start, reply.subarray(start, start ? undefined : 4)]),
    repeated: (reply) => [
      [0, reply],
      [random(200), reply],
    ],
    unasked: (reply) => [
      [0, reply],
      [random(LATEST_FOREIGN_REPLY), foreign(reply)],
    ],
    closed: (reply) => [
      [0, reply],
      [2, 'close'],
    ],
  };
  const kinds = Object.values(faults);
  let spareUntil = -Infinity;
  return (frame, open) => {
    const reply = respond(probes, frame) ?? Buffer.alloc(0);
    const usual = timeOnLine(frame.length + reply.length) - SILENCE;
    if (random(20) > 0 || performance.now() < spareUntil || reply.length === 0)
      return void setTimeout(() => open()?.data(Buffer.concat([frame, reply])), usual);
    faulted();
    setTimeout(() => open()?.data(frame), frame.length * CHARACTER);
    const fault = kinds[random(kinds.length)];
    // A foreign reply in the place of one that is lost leaves no trace on the line: see docs/wiring.md.
    if (fault === faults.unasked) spareUntil = performance.now() + usual + LATEST_FOREIGN_REPLY + SPARED_AFTERWARDS;
    for (const [after, event] of fault(reply)) {
      setTimeout(
        () => (event === 'close' ? open()?.lost('the gateway closed the connection.') : open()?.data(event)),
        usual + after,
      );
    }
  };
}
