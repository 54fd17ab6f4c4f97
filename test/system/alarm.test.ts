import assert from 'node:assert/strict';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createUserDir } from '../../scripts/node-red-process';
import { useCleanup } from '../support/cleanup';
import { reading } from '../support/readings';
import { eventually, postTo, runFlow } from '../support/real-node-red';

const alarm = (id) => ({
  id,
  type: 'wq-alarm',
  quantity: 'oxygen',
  low: 5,
  hysteresis: 1,
  repeat: 0,
  wires: [['out']],
});
// An id as older editors made them, with a dot.
const FLOW = [alarm('a1.b2'), alarm('well')];

describe('wq-alarm in a real Node-RED', () => {
  const afterwards = useCleanup();
  let userDir;
  beforeEach(() => {
    userDir = createUserDir();
    afterwards(() => rmSync(userDir, { recursive: true, force: true }));
  });

  async function start(config?, flow = FLOW) {
    const contextStorage = config && { default: { module: 'localfilesystem', config } };
    const red = await runFlow(flow, { userDir, settings: { contextStorage } });
    afterwards(() => red.stop());
    return red;
  }
  const feed = (red, id, oxygen) => postTo(red, `/to/${id}`, reading({ oxygen }));
  async function states(red, count) {
    await eventually(`${count} states`, () => red.heard.length >= count);
    return red.heard.map(({ state }) => state);
  }

  it('knows after a restart which alarm was on, without any context store', async () => {
    const first = await start();
    await feed(first, 'a1.b2', 4);
    await feed(first, 'well', 8);
    assert.deepEqual(await states(first, 2), ['low', 'ok']);
    await first.stop();

    const second = await start();
    assert.deepEqual(await states(second, 1), ['low']);
    await feed(second, 'a1.b2', 5.5);
    await feed(second, 'well', 5.5);
    assert.deepEqual(await states(second, 2), ['low', 'ok']);
  });

  it('goes on with the alarms of a stored context in format 1, and moves them to its own files', async () => {
    cpSync(join(__dirname, '..', 'fixtures', 'format-1-alarms'), userDir, { recursive: true });
    const red = await start({}, [alarm('low'), alarm('faulty')]);
    assert.deepEqual((await states(red, 2)).sort(), ['fault', 'low']);
    await red.stop();

    rmSync(join(userDir, 'context'), { recursive: true });
    const again = await start(undefined, [alarm('low'), alarm('faulty')]);
    assert.deepEqual((await states(again, 2)).sort(), ['fault', 'low']);
  });

  it('sends no false ok after a deploy, even with a context store that it cannot use', async () => {
    const red = await start({ cache: false });
    await feed(red, 'well', 4);
    await states(red, 1);
    await red.deploy(FLOW);
    await eventually('the flows to start again', () => red.output().split('Started flows').length > 2);
    await feed(red, 'well', 5.5);
    assert.deepEqual(await states(red, 2), ['low', 'low']);
  });
});
