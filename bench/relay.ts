/** How soon a relay's frame follows the reading that causes it, on a full line. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Reading } from '../src/probes/sensors/reading';
import { SimulatedBoard } from '../src/probes/simulator/relay-board';
import { ourFlow } from './contenders/ours';
import { embedNodeRed } from './embedded';
import { MEMORY_BUS, soundLine, useMemoryLine } from './memory-line';
import { createProbes } from './probes';
import type { Row } from './row';
import type { Kind } from './wire';

const PROBES = 16;
const CHANGES = 200;
const BOARD_ADDRESS = 100;
const WRITE_COIL = 5;
const SETPOINT = 20;

/** For each change, the exchanges that began after the reading and before the relay's frame. */
async function exchangesBetween(): Promise<number[]> {
  const kinds = Array<Kind>(PROBES).fill('conductivity');
  const probes = createProbes(kinds);
  const board = new SimulatedBoard('waveshare', BOARD_ADDRESS);
  const counts: number[] = [];
  let isLow = false;
  let sinceReading: number | undefined;
  const red = await embedNodeRed((msg) => {
    const { sensor, payload } = msg as unknown as Reading;
    if (sensor.address !== 1 || payload.conductivity < SETPOINT === isLow) return;
    isLow = !isLow;
    sinceReading = 0;
  });
  const line = soundLine([...probes, board], () => undefined);
  const clock = useMemoryLine((frame, open) => {
    const isOn = frame[4] + frame[5] > 0;
    if (sinceReading !== undefined && frame[0] === BOARD_ADDRESS && frame[1] === WRITE_COIL && isOn === isLow) {
      counts.push(sinceReading);
      sinceReading = undefined;
    } else if (sinceReading !== undefined) sinceReading++;
    line(frame, open);
  });

  const flow = ourFlow([MEMORY_BUS], kinds, { interval: 0.001 });
  flow[1].wires = [['sink', 'control'], []];
  const control = { quantity: 'conductivity', action: 'raise', setpoint: SETPOINT, band: 1 };
  await red.deploy([
    ...flow,
    { id: 'control', type: 'wq-control', ...control, wires: [['relay']] },
    { id: 'relay', type: 'wq-relay', bus: 'bus0', model: 'waveshare', address: BOARD_ADDRESS, wires: [] },
  ]);
  for (let change = 0; change < CHANGES; change++) {
    probes[0].dip({ conductivity: change % 2 === 0 ? SETPOINT / 2 : 2 * SETPOINT }, true);
    // Uneven times, so that the changes meet the node's own checks and renewals.
    await clock.tickAsync(5000 + ((change * 997) % 7000));
  }
  return counts;
}

export async function relayDelay(): Promise<Row[]> {
  // The trial replaces the clock, so it needs a process of its own.
  const child = fork(__filename, { timeout: 120_000 });
  let counts: number[] = [];
  child.once('message', (message) => (counts = message as number[]));
  await once(child, 'close');
  if (counts.length !== CHANGES) throw new Error(`The relay followed ${counts.length} of ${CHANGES} changes.`);
  const most = Math.max(...counts);
  const work = `Exchanges between a reading and its relay's frame, on a full line of ${PROBES} probes`;
  return [{ work, target: 'at most 2', figures: [`at most ${most}, in ${CHANGES} changes`], isMet: most <= 2 }];
}

if (require.main === module) void exchangesBetween().then((counts) => process.send?.(counts, () => process.exit()));
