import type { Reading } from '../../probes/sensors/reading';
import { Simulator } from '../../probes/simulator/simulator';
import { layoutOf } from './format';
import { History } from './history';

export interface SimulatedPast extends Pick<Reading, 'sensor' | 'units'> {
  busId?: string;
  nodeId: string;
  /** Milliseconds since 1970, and between readings. */
  from: number;
  to: number;
  interval: number;
  valuesAt(time: number): Record<string, number>;
}

/** Gives a node on a simulator bus some history. `sensor` must be as in its readings, or the curve is another probe's. */
export async function writeSimulatedPast(storageDir: string, past: SimulatedPast): Promise<void> {
  const { nodeId, units, from, to, interval } = past;
  const history = new History(storageDir);
  const node = history.of(nodeId, true, { days: Infinity, refusal: () => undefined, warn: () => undefined });
  const layout = layoutOf(past.sensor, { line: new Simulator(0).label, units, freshFor: 3 * interval });
  for (let timestamp = from; timestamp < to; timestamp += interval) {
    node.add({ timestamp, quality: 'good', flags: [], payload: past.valuesAt(timestamp) }, layout);
  }
  await node.write(() => false);
}
