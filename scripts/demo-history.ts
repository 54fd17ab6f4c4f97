import { Fields } from '../src/common/fields';
import { significant } from '../src/common/numbers';
import { readBusSettings } from '../src/line/master/settings';
import { writeSimulatedPast } from '../src/plant/history/simulated-past';
import { deviceFor } from '../src/probes/devices/catalogue';
import { Bus } from '../src/probes/sensors/bus';
import { Compensator } from '../src/probes/sensors/compensation';
import type { Reading } from '../src/probes/sensors/reading';
import { Sensor } from '../src/probes/sensors/sensor';
import { readSensorSettings } from '../src/probes/sensors/settings';
import { Store } from '../src/probes/storage/store';
import { type FlowNode, isSensor } from './demo-flow';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const DAYS = 14;
const INTERVAL = 300_000;

/** How far each value swings in a day, as a share of itself. */
const DAILY_SWING: Partial<Record<string, number>> = {
  temperature: 0.05,
  saturation: 0.07,
  oxygen: 0.07,
  turbidity: 0.2,
  potential: -0.15,
};
const USUAL_SWING = 0.01;
/** The aerated tank is kept below the simulator's usual oxygen. */
const AERATED = 0.77;

const ignore = (): void => undefined;

/** The history must describe each probe exactly as its live readings will, so it starts from one of them. */
async function firstReading(node: FlowNode): Promise<Reading> {
  const fields = new Fields({ ...node, warmup: 0, interval: 0 }, 'BAD_CONFIG');
  const settings = readBusSettings(new Fields({ transport: 'simulator' }, 'BAD_CONFIG'));
  const bus = new Bus(
    fields.text('bus') ?? '',
    settings,
    new Store(undefined, ignore, { refusal: 'it is only a trial.' }),
    { warn: ignore },
  );
  const device = deviceFor(node.type.slice('wq-'.length), fields);
  const listener = {
    reading: ignore,
    trouble: ignore,
    warmingUp: ignore,
    progress: ignore,
    connected: ignore,
    changed: ignore,
  };
  const sensor = new Sensor(bus, device, readSensorSettings(fields, device), new Compensator(new Map()), listener);
  try {
    return await sensor.read();
  } finally {
    await sensor.close();
  }
}

/** Two weeks of made-up readings, marked as simulated. Three nights ago, the oxygen in the aerated tank dipped. */
export async function writeDemoHistory(storageDir: string, flow: FlowNode[]): Promise<void> {
  const to = Date.now();
  const nodes = flow.filter(isSensor);
  const readings = await Promise.all(nodes.map(firstReading));
  for (const [index, { sensor, units, payload }] of readings.entries()) {
    const valueAt = (name: string, time: number): number => {
      const wave = 0.8 * Math.sin((2 * Math.PI * (time - to)) / DAY) + 0.2 * Math.sin((time - to) / (0.7 * DAY));
      const dip = 0.4 * Math.exp(-(((time - to + 3 * DAY) / HOUR) ** 2));
      const isAerated = sensor.type === 'oxygen' && name !== 'temperature';
      return payload[name] * (1 + wave * (DAILY_SWING[name] ?? USUAL_SWING)) * (isAerated ? AERATED * (1 - dip) : 1);
    };
    const valuesAt = (time: number): Record<string, number> =>
      Object.fromEntries(Object.keys(payload).map((name) => [name, significant(valueAt(name, time), 4)]));
    const period = { from: to - DAYS * DAY, to, interval: INTERVAL };
    await writeSimulatedPast(storageDir, { nodeId: nodes[index].id, sensor, units, ...period, valuesAt });
  }
}
