import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from './node-red-process';

interface FlowNode {
  id: string;
  type: string;
  wires?: string[][];
}

/** Starts each line in which the flow tells of a probe's first reading. */
export const FIRST_READING = 'First reading from ';

// Simulated probes settle as fast as their node's warm-up. Real ones need the defaults, so the example keeps those.
const HURRIED = { warmup: 1, interval: 2, holdOff: 10 };

const ANNOUNCE = `const told = context.get('told') ?? [];
if (told.includes(msg.topic)) return null;
context.set('told', [...told, msg.topic]);
const values = Object.entries(msg.payload).map(([name, value]) => \`\${name} \${Number(value.toPrecision(4))} \${msg.units[name]}\`.trim());
node.log(\`${FIRST_READING}\${msg.topic} (\${msg.quality}): \${values.join(', ')}\`);`;

function isSensor({ type }: FlowNode): boolean {
  return type.startsWith('wq-') && !type.startsWith('wq-bus');
}

/** The dashboard example, made quick, with its readings in the debug sidebar and the first ones in the log. */
export function demoFlow(): object[] {
  const example = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'examples', '09 Dashboard.json'), 'utf8')) as FlowNode[];
  const nodes = example.map((node) => {
    if (node.type === 'debug') return { ...node, active: true };
    if (!isSensor(node)) return node;
    const [readings = [], results = []] = node.wires ?? [];
    return { ...node, ...HURRIED, wires: [[...readings, 'demo-announce'], results] };
  });
  const added = [
    { id: 'demo-announce', type: 'function', name: 'Log the first', func: ANNOUNCE, outputs: 0, x: 830, y: 140 },
    {
      id: 'demo-warning',
      type: 'comment',
      name: 'Demo only: these timings are too short for real probes',
      info: 'For real probes, start from Import → Examples. This flow is removed when the demo stops.',
      x: 630,
      y: 100,
    },
  ];
  return [...nodes, ...added.map((node) => ({ ...node, z: example[0].id, wires: [] }))];
}
