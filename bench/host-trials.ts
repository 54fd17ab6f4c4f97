/** Trials of what the package costs its host. Each runs in a process of its own. */
import { setTimeout as delay } from 'node:timers/promises';
import type { Reading } from '../src/probes/sensors/reading';
import { ourFlow } from './contenders/ours';
import { embedNodeRed } from './embedded';
import { faultyLine, MEMORY_BUS, soundLine, useMemoryLine } from './memory-line';
import { createProbes } from './probes';
import { isNear, type Kind, MAIN_VALUE, TEMPERATURE, valueAt } from './wire';

const MINUTE = 60_000;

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
    tally.readings++;
    if (msg.quality !== 'bad' && !isRight(msg as unknown as Reading)) tally.wrong++;
  });
  const clock = useMemoryLine(faultyLine(createProbes(kinds, true), () => tally.faults++));
  await red.deploy(ourFlow([MEMORY_BUS], kinds, { interval: 0.001 }));

  const runUntil = async (readings: number): Promise<number> => {
    while (tally.readings < readings) await clock.tickAsync(10_000);
    return liveHeap();
  };
  // The first readings compile the code, which is no growth.
  const heapBefore = await runUntil(20_000);
  const heapsAfter = [await runUntil(20_000 + count)];
  const counts = { ...tally };
  // The history takes a few MB while it writes or compresses a file. A leak would raise the lowest value too.
  for (let more = 1; more <= 8; more++) heapsAfter.push(await runUntil(20_000 + count + 10_000 * more));
  return { ...counts, wrong: tally.wrong, growth: Math.min(...heapsAfter) - heapBefore };
}

/** Ten minutes of a line of conductivity probes: the readings that were missed or wrong, and the share of the line taken. */
export async function lineLoad(probes: number, interval: number): Promise<{ missed: number; load: number }> {
  const kinds = Array<Kind>(probes).fill('conductivity');
  const tally = { readings: 0, busy: 0 };
  const red = await embedNodeRed((msg) => {
    if (msg.quality === 'good' && isRight(msg as unknown as Reading)) tally.readings++;
  });
  const clock = useMemoryLine(soundLine(createProbes(kinds), (duration) => (tally.busy += duration)));
  await red.deploy(ourFlow([MEMORY_BUS], kinds, { interval }));
  await clock.tickAsync(2 * MINUTE);
  Object.assign(tally, { readings: 0, busy: 0 });
  const duration = 10 * MINUTE;
  await clock.tickAsync(duration);
  return { missed: (probes * duration) / (1000 * interval) - tally.readings, load: tally.busy / duration };
}

function isRight({ sensor, payload }: Reading): boolean {
  const value = valueAt(sensor.address);
  // A pH electrode gives 59 mV for each unit below 7.
  const hasItsPotential = sensor.type !== 'ph' || Math.abs(payload.potential - 59.16 * (7 - value)) < 1;
  return (
    isNear(payload[MAIN_VALUE[sensor.type as Kind]], value) &&
    isNear(payload.temperature, TEMPERATURE) &&
    hasItsPotential
  );
}
