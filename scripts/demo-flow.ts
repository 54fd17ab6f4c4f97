import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from './node-red-process';

interface FlowNode {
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

/** Beside the dashboard example's oxygen probe. One is due, so that the page invites a calibration. */
const OTHER_PROBES = [
  { type: 'wq-conductivity', name: 'Conductivity', address: 1, unit: 'mS/cm', calibrationInterval: 30 },
  { type: 'wq-ph', name: 'pH', address: 3 },
  { type: 'wq-jumo-oxygen', name: 'JUMO oxygen', address: 4 },
  { type: 'wq-jumo-turbidity', name: 'JUMO turbidity', address: 5 },
  { type: 'wq-ec-controller', name: 'EC controller', address: 6, measures: 'conductivity', unit: 'µS/cm' },
];

/** Makes the sensor nodes of a flow quick. */
export function hurried<T extends FlowNode>(flow: T[]): T[] {
  return flow.map((node) => (isSensor(node) ? { ...node, ...HURRIED } : node));
}

function isSensor({ type }: FlowNode): boolean {
  return type.startsWith('wq-') && !type.startsWith('wq-bus');
}

/** The dashboard example and five more probes, with their readings in the debug sidebar and the first in the log. */
export function demoFlow(): object[] {
  const example = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'examples', '09 Dashboard.json'), 'utf8')) as FlowNode[];
  const probes = OTHER_PROBES.map((probe, index) => {
    return { id: `demo-${probe.address}`, ...probe, bus: 'wq-dash-bus', x: 140, y: 360 + 60 * index };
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
  const added = [...probes, ...others].map((node): FlowNode => ({ wires: [], ...node, z: example[0].id }));
  return hurried([...example, ...added]).map((node) => {
    const [readings = [], results = []] = node.wires ?? [];
    return isSensor(node) ? { ...node, wires: [[...readings, 'demo-announce'], results] } : node;
  });
}
