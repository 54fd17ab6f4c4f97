import type { Reading } from '../../src/probes/sensors/reading';
import { embedNodeRed, type FlowNode } from '../embedded';
import { type Kind, MAIN_VALUE } from '../wire';
import type { Contender } from './contender';

export function ourFlow(buses: object[], kinds: Kind[], settings: object): FlowNode[] {
  return buses.flatMap((bus, line) => [
    { id: `bus${line}`, type: 'wq-bus', ...bus },
    ...kinds.map((kind, index) => ({
      id: `n${line}-${index + 1}`,
      type: `wq-${kind}`,
      bus: `bus${line}`,
      address: index + 1,
      warmup: 0,
      wires: [['sink'], []],
      ...settings,
    })),
  ]);
}

export const ours: Contender = async ({ paths, kinds, pace }, onReading) => {
  const red = await embedNodeRed((msg) => {
    const { sensor, payload, quality } = msg as unknown as Reading;
    onReading(sensor.address, quality === 'good' ? payload[MAIN_VALUE[sensor.type as Kind]] : NaN);
  });
  const interval = pace === 'saturated' ? 0.001 : pace === 'on demand' ? 0 : pace;
  const buses = paths.map((path) => ({ path }));
  await red.deploy(ourFlow(buses, kinds, { interval }));
  return {
    readOnce: () => kinds.forEach((_, index) => red.send(`n0-${index + 1}`, {})),
    command: (address) => red.send(`n0-${address}`, { command: 'info' }),
  };
};
