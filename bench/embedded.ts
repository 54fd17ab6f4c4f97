import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import RED, { type Node, type NodeDef, type NodeMessage } from 'node-red';
import { createUserDir } from '../scripts/node-red-process';

export type FlowNode = { id: string; type: string } & Record<string, unknown>;

export interface Embedded {
  deploy(nodes: FlowNode[]): Promise<void>;
  send(id: string, msg: object): void;
  /** Sends a message from the output of a node of type `source`. */
  emit(id: string, msg: object): void;
}

/** The parts of Node-RED's inner runtime that its types leave out. */
interface Internals {
  createNode(node: Node, config: NodeDef): void;
  registerType(set: string, type: string, create: (this: Node, config: NodeDef) => void): void;
  getNode(id: string): Node;
  setFlows(flows: object[], credentials: object, type: string): Promise<unknown>;
}

/** Runs Node-RED in this process, whose time and memory can then be measured. `sink` hears the node with that id. */
export async function embedNodeRed(sink: (msg: Record<string, unknown>) => void, nodesDir?: string): Promise<Embedded> {
  const userDir = createUserDir();
  process.on('exit', () => rmSync(userDir, { recursive: true, force: true }));
  const settings = {
    userDir,
    nodesDir,
    flowFile: 'flows.json',
    credentialSecret: false,
    httpAdminRoot: false,
    telemetry: { enabled: false },
    logging: { console: { level: 'fatal' } },
  };
  RED.init(createServer(), settings as unknown as Parameters<typeof RED.init>[1]);
  await Promise.all([once(RED.events, 'flows:started'), RED.start()]);

  const nodes = RED.nodes as unknown as Internals;
  nodes.registerType('node-red/inject', 'sink', function (config) {
    nodes.createNode(this, config);
    this.on('input', sink);
  });
  nodes.registerType('node-red/inject', 'source', function (config) {
    nodes.createNode(this, config);
  });
  return {
    async deploy(flow) {
      const placed = [...flow, { id: 'sink', type: 'sink', wires: [] }].map((node) =>
        'wires' in node ? { z: 'tab', x: 0, y: 0, ...node } : node,
      );
      await Promise.all([
        once(RED.events, 'flows:started'),
        nodes.setFlows([{ id: 'tab', type: 'tab' }, ...placed], {}, 'full'),
      ]);
    },
    send: (id, msg) => nodes.getNode(id).receive({ ...msg }),
    emit: (id, msg) => nodes.getNode(id).send(msg as NodeMessage),
  };
}
