import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEVICES } from '../src/probes/devices/catalogue';
import { PACKAGE_ROOT } from './node-red-process';

export interface FlowNode {
  id: string;
  type: string;
  z?: string;
  wires?: string[][];
}

/** Starts each line in which the flow tells of a probe's first reading. */
export const FIRST_READING = 'First reading from ';

// Simulated probes settle as fast as their node's warm-up. Real ones need the defaults, so the example keeps those.
const HURRIED = { warmup: 1, interval: 2, holdOff: 10 };

const ANNOUNCE = `const told = context.get('told') ?? [];
if (told.includes(msg.topic)) return msg;
context.set('told', [...told, msg.topic]);
const values = Object.entries(msg.payload).map(([name, value]) => \`\${name} \${Number(value.toPrecision(4))} \${msg.units[name]}\`.trim());
node.log(\`${FIRST_READING}\${msg.topic} (\${msg.quality}): \${values.join(', ')}\`);
return msg;`;

const BUS = 'wq-dash-bus';
const OXYGEN = 'wq-dash-oxygen';
const [TANK_1, TANK_2] = ['Tank 1', 'Tank 2'];

/** Beside the dashboard example's oxygen probe. One is due, so that the page invites a calibration. */
const OTHER_PROBES = [
  { type: 'wq-conductivity', name: 'Conductivity', group: TANK_1, address: 1, unit: 'mS/cm', calibrationInterval: 30 },
  { type: 'wq-ph', name: 'pH', group: TANK_1, address: 3 },
  { type: 'wq-jumo-oxygen', name: 'JUMO oxygen', group: TANK_2, address: 4 },
  { type: 'wq-jumo-turbidity', name: 'JUMO turbidity', group: TANK_2, address: 5 },
  {
    type: 'wq-ec-controller',
    name: 'EC controller',
    group: TANK_2,
    address: 6,
    measures: 'conductivity',
    unit: 'µS/cm',
  },
];

const OF_OXYGEN = { quantity: 'oxygen', unit: 'mg/L' };

/** The aerator keeps the oxygen of tank 1 in its band. A visitor who switches it off sets the alarm off. */
const AERATION = [
  { id: 'demo-alarm', type: 'wq-alarm', name: 'Low oxygen', ...OF_OXYGEN, low: 5.5, hysteresis: 0.3, x: 520, y: 560 },
  {
    id: 'demo-control',
    type: 'wq-control',
    name: 'Aerator',
    use: 'aerator',
    ...OF_OXYGEN,
    action: 'raise',
    setpoint: 7,
    band: 0.5,
    onFault: 'on',
    onHold: 'on',
    x: 520,
    y: 620,
    wires: [['demo-relay']],
  },
  {
    id: 'demo-relay',
    type: 'wq-relay',
    name: 'Aerator relay',
    bus: BUS,
    model: 'waveshare',
    address: 20,
    invert: true,
    simulatedLoad: 'aerator',
    simulatedProbe: 2,
    x: 720,
    y: 620,
  },
];

/** Makes the sensor nodes of a flow quick. */
export function hurried<T extends FlowNode>(flow: T[]): T[] {
  return flow.map((node) => (isSensor(node) ? { ...node, ...HURRIED } : node));
}

export function isSensor({ type }: FlowNode): boolean {
  return DEVICES.some((device) => type === `wq-${device.type}`);
}

/** The dashboard example, five more probes and an aerator. Readings go to the debug sidebar, and the first to the log. */
export function demoFlow(): FlowNode[] {
  const example = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'examples', '09 Dashboard.json'), 'utf8')) as FlowNode[];
  const probes = OTHER_PROBES.map((probe, index) => {
    return { id: `demo-${probe.address}`, ...probe, bus: BUS, x: 140, y: 360 + 60 * index };
  });
  const others = [
    { id: 'demo-readings', type: 'debug', name: 'Readings', active: true, complete: 'true', x: 700, y: 420 },
    {
      id: 'demo-announce',
      type: 'function',
      name: 'Log the first',
      func: ANNOUNCE,
      outputs: 1,
      x: 520,
      y: 420,
      wires: [['demo-readings']],
    },
    {
      id: 'demo-warning',
      type: 'comment',
      name: 'Demo only: these timings are too short for real probes',
      info: 'For real probes, start from Import → Examples. This flow is removed when the demo stops.',
      x: 260,
      y: 300,
    },
  ];
  const added = [...probes, ...AERATION, ...others].map((node): FlowNode => ({ wires: [], ...node, z: example[0].id }));
  return hurried([...example, ...added]).map((node) => {
    const [readings = [], results = []] = node.wires ?? [];
    if (!isSensor(node)) return node;
    if (node.id !== OXYGEN) return { ...node, wires: [[...readings, 'demo-announce'], results] };
    return { ...node, group: TANK_1, wires: [[...readings, 'demo-announce', 'demo-alarm', 'demo-control'], results] };
  });
}
