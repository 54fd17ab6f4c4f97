import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { openForm } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { useCleanup } from '../support/cleanup';
import { onTab, TAB, useBrowser } from '../support/editor-page';
import { eventually, postTo, runFlow } from '../support/real-node-red';
import { boardAt, offTimeOf, relay } from '../support/relays';
import { SerialProbes } from '../support/wired-probes';

const LEASE = 6;

describe('wq-relay on a pseudo-terminal', () => {
  const afterwards = useCleanup();
  const openEditor = useBrowser();
  async function plugIn(...boards) {
    const line = await new SerialProbes(boards).plugIn();
    afterwards(() => line.close());
    return { id: 'bus', type: 'wq-bus', path: line.path };
  }
  async function energise(nodes) {
    const red = await runFlow(nodes);
    afterwards(() => red.stop());
    for (const { id, type, invert } of nodes) {
      if (type !== 'wq-relay') continue;
      await postTo(red, `/to/${id}`, { payload: !invert });
      await red.waitFor(id, (msg) => msg.topic === id && msg.energised);
    }
    return red;
  }
  const named = (id, model, settings) => relay(model, { id, name: id, lease: LEASE, wires: [['out']], ...settings });

  it('stays energised through deploys, and lets go within a lease when Node-RED is killed', async () => {
    const boards = [boardAt('waveshare', 1), boardAt('eletechsup', 2, { off: 'ignored' })];
    const loads = [named('pump', 'waveshare'), named('aerator', 'eletechsup', { address: 2, invert: true })];
    const nodes = [await plugIn(...boards), ...loads];
    const red = await energise(nodes);
    const offTimes = boards.map((board) => offTimeOf(board));
    for (let round = 0; round < 4; round++) await red.deploy(nodes).then(() => delay(1700));
    assert.ok(offTimes.every((offTime) => offTime() < 50));

    await red.stop('SIGKILL');
    const onTimes = boards.map((board) => board.onTime(1));
    assert.ok(boards.every((board) => board.isOn(1)));
    await eventually('both relays to let go', () => boards.every((board) => !board.isOn(1)));
    boards.forEach((board, index) => assert.ok(board.onTime(1) - onTimes[index] <= 1000 * LEASE));
  });

  it('switches a plain board off when Node-RED is stopped, also with its bus on the same tab', async () => {
    const board = boardAt('coil', 1);
    const red = await energise([{ ...(await plugIn(board)), z: 'tab' }, named('pump', 'coil')]);
    assert.equal(board.isOn(1), true);
    await red.stop();
    assert.equal(board.isOn(1), false);
  });

  it('warns of a plain board in its form, and tests a board before the node is deployed', async () => {
    const board = boardAt('eletechsup', 9, { repeat: 'ignored', off: 'ignored' });
    const red = await startNodeRed({
      flows: [
        TAB,
        await plugIn(board),
        ...onTab([
          relay('coil'),
          { id: 'ph', type: 'wq-ph', name: 'Inlet', bus: 'bus', address: 5, interval: 0, wires: [[], []] },
        ]),
      ],
    });
    afterwards(() => red.stop());
    const page = await openEditor(red.url);
    await openForm(page, 'r');
    assert.match(await page.innerText('[data-setting="model"] .wq-about.wq-error'), /no timer.*pump keeps running/);
    await page.selectOption('#node-input-model', 'eletechsup');
    assert.match(await page.innerText('.wq-relay-outcome'), /switched OFF/);
    await page.check('#node-input-invert');
    assert.match(await page.innerText('.wq-relay-outcome'), /switched ON/);
    await page.fill('#node-input-address', '5');
    assert.match(await page.innerText('[data-setting="address"] .wq-warning'), /“Inlet” has this address/);
    await page.fill('#node-input-address', '9');
    await page.fill('#node-input-lease', '300');
    assert.match(await page.innerText('[data-setting="lease"] .wq-problem'), /255/);
    await page.fill('#node-input-lease', '30');
    await page.click('.wq-relay-test');
    assert.equal(board.onTime(1), 0);
    await page.click('.wq-relay-confirm');
    await page.getByText('The test is finished').waitFor();
    assert.match(await page.innerText('.wq-relay-result'), /is energised[^]*does not restart it[^]*ignores “off”/);
    assert.deepEqual([board.isOn(1), page.errors], [false, []]);
  });
});
