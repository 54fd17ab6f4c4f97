import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT, startNodeRed } from '../../scripts/node-red-process';
import { doorTo, eventually, postTo } from './real-node-red';

const FOLDER = join(PACKAGE_ROOT, 'examples');
const FIRST_RELEASE = join(PACKAGE_ROOT, 'test', 'fixtures', 'examples-1.0');

export const EXAMPLE_NAMES = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.json'))
  .map((file) => file.replace(/\.json$/, ''));

export const loadExample = (name, changes?, env?) => loadFlow(FOLDER, name, changes, env);

/** An example as the first release shipped it. Users have imported these, so they must work for good. */
export const loadReleasedExample = (name, changes?, env?) => loadFlow(FIRST_RELEASE, name, changes, env);

/** `changes` gives other settings by node id; `env` gives other values to the tab's environment variables. */
function loadFlow(folder, name, changes = {}, env = {}) {
  const nodes = JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8'));
  const [tab] = nodes;
  for (const [id, settings] of Object.entries(changes)) {
    Object.assign(
      nodes.find((node) => node.id === id),
      settings,
    );
  }
  for (const [key, value] of Object.entries(env)) tab.env.find((entry) => entry.name === key).value = String(value);
  return nodes;
}

/** Nodes that show, as `unconfirmed`, the status of the node that resends in an example. */
export const watchResending = (z) => [
  { id: 'resend-status', z, x: 0, y: 0, type: 'status', scope: [`${z}-resend`], wires: [['unconfirmed']] },
  { id: 'unconfirmed', z, x: 0, y: 0, type: 'debug', complete: 'status' },
];

/** Debug nodes print what they would show, and an HTTP route leads to each node in `doors`. The rest is untouched. */
function instrument(nodes, doors) {
  const tapped = nodes.map((node) => {
    if (node.type !== 'debug') return node;
    const shown = node.complete === 'true' ? 'msg' : `msg.${node.complete}`;
    return { ...node, type: 'function', func: `console.log("SHOWN " + JSON.stringify(["${node.id}", ${shown}]));` };
  });
  const entrances = doors.flatMap((id) => {
    const place = { z: nodes.find((node) => node.id === id).z, x: 0, y: 0 };
    return doorTo(id).map((node) => ({ ...node, ...place }));
  });
  return [...tapped, ...entrances];
}

/** Runs example flows in a real Node-RED, where a test presses their buttons and reads their debug nodes. */
export async function runExample(nodes, { doors = [], env = {}, settings = {} } = {}) {
  const log = [];
  const onLine = (line) => line.startsWith('SHOWN ') && log.push(JSON.parse(line.slice(6)));
  const red = await startNodeRed({ flows: instrument(nodes, doors), env, settings, onLine });
  const shown = (id) => log.filter(([source]) => source === id).map(([, value]) => value);
  const waitFor = (id, matches, from = 0) =>
    eventually(`${id} to show ${matches}`, () => shown(id).slice(from).find(matches), 75_000).catch((error) => {
      throw new Error(`${error.message}\nIt last showed ${JSON.stringify(shown(id).slice(-3))}`);
    });
  return {
    ...red,
    shown,
    /** The first match since the start. */
    waitFor,
    /** The first match from the moment at which `act` begins. */
    async after(act, id, matches = (value) => value) {
      const from = shown(id).length;
      await act();
      return waitFor(id, matches, from);
    },
    press: (id) => postTo(red, `/inject/${id}`, {}),
    send: (id, msg) => postTo(red, `/to/${id}`, msg),
    async redeploy() {
      const earlier = red.output().length;
      await postTo(red, '/flows', instrument(nodes, doors));
      await eventually('the flows to start again', () => red.output().includes('Started flows', earlier));
    },
  };
}
