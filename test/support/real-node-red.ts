import { setTimeout as delay } from 'node:timers/promises';
import { type NodeRedOptions, startNodeRed } from '../../scripts/node-red-process';

/** Polls until `check` gives something truthy. For tests against other processes, whose clock we cannot replace. */
export async function eventually(what, check, timeout = 30_000) {
  const deadline = performance.now() + timeout;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`Timed out waiting for ${what}`);
    await delay(25);
  }
}

export async function postTo(red, path, body, headers = {}) {
  const response = await fetch(red.url + path, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${path} answered ${response.status}`);
}

/** Nodes that deliver what is posted to /to/<id> to that node, as its message. */
export const doorTo = (id) => [
  { id: `${id}-in`, type: 'http in', url: `/to/${id}`, method: 'post', wires: [[`${id}-door`, `${id}-reply`]] },
  { id: `${id}-door`, type: 'function', func: 'return msg.payload;', wires: [[id]] },
  { id: `${id}-reply`, type: 'http response', wires: [] },
];

const REPORT = 'console.log("HEARD " + JSON.stringify(msg));';

/**
 * Runs nodes in a real Node-RED. All that reaches the node `out`, and every error, is collected in `heard`;
 * `send(id, msg)` delivers a message to a node that has `wires`.
 */
export async function runFlow(nodes, options: Partial<NodeRedOptions> = {}) {
  const heard = [];
  const onLine = (line) => line.startsWith('HEARD ') && heard.push(JSON.parse(line.slice(6)));
  const red = await startNodeRed({ ...options, flows: withHarness(nodes), onLine });
  let sent = 0;
  const waitFor = (what, matches, timeout?) =>
    eventually(what, () => heard.find(matches), timeout).catch((error) => {
      throw new Error(`${error.message}\n${red.output().slice(-3000)}`);
    });
  return {
    ...red,
    heard,
    waitFor,
    deploy: (next, type = 'full') => postTo(red, '/flows', withHarness(next), { 'Node-RED-Deployment-Type': type }),
    /** Resolves with the message that answers it, or with its error message. */
    async send(id, msg) {
      const ticket = ++sent;
      await postTo(red, `/to/${id}`, { ...msg, ticket });
      return waitFor(`the answer of ${id}`, (answer) => answer.ticket === ticket);
    },
  };
}

function withHarness(nodes) {
  const doors = nodes.filter((node) => node.wires).flatMap(({ id }) => doorTo(id));
  const all = [
    ...nodes,
    ...doors,
    { id: 'errors', type: 'catch', wires: [['out']] },
    { id: 'out', type: 'function', func: REPORT, wires: [] },
  ];
  return [{ id: 'tab', type: 'tab' }, ...all.map((node) => (node.wires ? { z: 'tab', x: 0, y: 0, ...node } : node))];
}
