import type { Node, NodeStatus } from 'node-red';
import type { Reading } from '../probes/sensors/reading';
import { significant } from '../common/numbers';

const LONGEST_TROUBLE = 80;
const FILLS = { good: 'green', uncertain: 'yellow', bad: 'red' } as const;

export interface Status extends NodeStatus {
  text: string;
}

/** An error's first sentence, short enough to stand under a node. */
export function troubleStatus({ message }: Error): Status {
  const [sentence] = message.split(/\.(?: |$)/);
  const text = sentence.length > LONGEST_TROUBLE ? `${sentence.slice(0, LONGEST_TROUBLE)}…` : sentence;
  return { fill: 'red', shape: 'ring', text };
}

export function readingStatus({ payload, units, quality, flags, sensor }: Reading, headline: string): Status {
  const values = (headline === 'temperature' ? [headline] : [headline, 'temperature'])
    .filter((name) => Object.hasOwn(payload, name))
    .map((name) => `${significant(payload[name], name === 'temperature' ? 3 : 4)} ${units[name]}`.trim());
  const due = sensor.calibrationDue ? ['calibration due'] : [];
  return { fill: FILLS[quality], shape: 'dot', text: [...values, ...flags, ...due].join(', ') };
}

/** Shows a node's status, and spares the editor and the Status nodes those that change nothing. */
export class StatusLine {
  text = '';
  private fill?: Status['fill'];

  constructor(
    private readonly node: Node,
    private readonly isSimulated: boolean,
  ) {}

  show(status: Status): void {
    const text = this.isSimulated ? `${status.text} (simulated)` : status.text;
    if (text === this.text && status.fill === this.fill) return;
    [this.text, this.fill] = [text, status.fill];
    this.node.status({ ...status, text });
  }
}
