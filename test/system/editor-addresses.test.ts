import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { closeForm, openForm } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { flowOf, found, onTab, scanUpTo, TAB, useBrowser } from '../support/editor-page';
import { post } from '../support/editor-requests';
import { probeIn } from '../support/fake-line';
import { eventually } from '../support/real-node-red';
import { SerialProbes } from '../support/wired-probes';

describe('adding a second probe in the editor', () => {
  const openEditor = useBrowser();
  let red, line, page;
  before(async () => {
    line = await new SerialProbes([]).plugIn();
    red = await startNodeRed({ flows: [TAB] });
    page = await openEditor(red.url);
  });
  after(async () => {
    await red?.stop();
    await line?.close();
  });
  afterEach(() => assert.deepEqual(page.errors.splice(0), []));

  const wire = (...probes) => line.probes.splice(0, Infinity, ...probes);
  const bus = () => ({ id: 'bus', type: 'wq-bus', path: line.path, timeout: 150 });
  const put = (nodes) => page.evaluate(`RED.nodes.import(${JSON.stringify(nodes)}); RED.view.redraw(true)`);
  const setting = (id, name) => page.evaluate(`RED.nodes.node('${id}').${name}`);
  const deploy = async () => {
    await page.evaluate('RED.nodes.dirty(true); RED.actions.invoke("core:deploy-flows", true)');
    await page.waitForFunction('!RED.nodes.dirty()');
  };
  const read = async (id) => {
    const answer = await post(`${red.url}/water-quality/probes/${id}/command`, { command: 'read' });
    return answer.ok ? answer.json() : undefined;
  };
  const [first, second] = [probeIn('conductivity', 1, { conductivity: 53.065 }), probeIn('oxygen', 1)];

  it('offers other line settings when nothing answers, and gives the bus those that work', async () => {
    wire(first);
    const speed = () => execFileSync('stty', ['-F', line.path, 'speed']).toString().trim();
    line.tamper = (_request, reply) => (speed() === '4800' ? reply : undefined);
    await put([bus(), ...onTab([{ id: 'salt', type: 'wq-conductivity', bus: 'bus', interval: 1, warmup: 0 }])]);
    await openForm(page, 'salt');
    await page.click('.wq-find');
    await page.getByText(/Asking address \d+… About \d+ (minutes|seconds) left/).waitFor();
    await page.locator('.wq-other').waitFor();
    await page.click('.wq-other');
    await found(page, 1).locator('.wq-pick').click();
    assert.match(await page.innerText('.wq-finder'), /4800 baud, no parity and one stop bit.* separate port/);
    await closeForm(page);
    assert.equal(await setting('bus', 'baudRate'), '4800');
    await deploy();
    await eventually('a reading', async () => (await read('salt'))?.quality === 'good');
  });

  it("leads with a clash, and moves the new probe without the first one's node", async () => {
    line.tamper = (_request, reply) => reply;
    wire(first, second);
    await put([{ id: 'oxygen', type: 'wq-oxygen', z: 'tab', x: 200, y: 200, bus: 'bus', warmup: 0, wires: [] }]);
    await openForm(page, 'oxygen');
    await scanUpTo(page, 2);
    assert.match(await page.innerText('.wq-clash'), /^Two probes seem to have address 1[^]*Disconnect/);
    assert.doesNotMatch(await page.innerText('.wq-finder'), /Nothing answered/);

    wire(second);
    await page.click('.wq-again');
    await found(page, 1).locator('.wq-row-change').click();
    await page.click('.wq-move-start');
    assert.match(await page.innerText('.wq-move .wq-error'), /First choose/);
    await page.selectOption('.wq-whose', 'another');
    await page.click('.wq-move-start');
    await page.getByText('The probe now answers at address 2.').waitFor();
    await found(page, 2).locator('.wq-pick').click();
    assert.deepEqual([first.address, second.address], [1, 2]);
    wire(first, second);
  });

  it('takes the salinity from a probe that is picked in the form, also in a copy of the flow', async () => {
    await page.click('[data-setting="salinity"] .red-ui-typedInput-type-select');
    await page.click('.red-ui-typedInput-options:visible a[value="probe"]');
    assert.match(await page.getAttribute('[data-setting="salinity"]', 'class'), /wq-invalid/);
    await page.click('[data-setting="salinity"] .red-ui-typedInput-option-trigger');
    await page.click('.red-ui-typedInput-options:visible a[value="salt"]');
    await closeForm(page);
    await deploy();
    await eventually('sea water', async () => Math.round((await read('oxygen'))?.compensation?.salinity) === 35);

    const pair = (await flowOf(page)).filter(({ id }) => id === 'salt' || id === 'oxygen');
    const copies = await page.evaluate(`RED.nodes.import(${JSON.stringify(pair)}, { generateIds: true })
      .nodes.map(({ id, salinity }) => (RED.nodes.remove(id), { id, salinity }))`);
    assert.deepEqual(
      copies.flatMap(({ salinity }) => salinity ?? []),
      [copies.find(({ salinity }) => !salinity).id],
    );
  });

  it("moves a running node's probe from its form, with its hold, and keeps the setting after Cancel", async () => {
    await post(`${red.url}/water-quality/probes/oxygen/command`, { command: 'hold' });
    await openForm(page, 'oxygen');
    await page.click('.wq-change');
    await page.fill('.wq-new-address', '1');
    await page.click('.wq-move-start');
    assert.match(await page.innerText('.wq-move .wq-error'), /uses address 1/);
    await page.fill('.wq-new-address', '7');
    await page.click('.wq-move-start');
    await page.getByText('The node has the new address too.').waitFor();
    assert.equal((await read('oxygen')).sensor.address, 7);
    await closeForm(page, 'cancel');
    assert.deepEqual([await setting('oxygen', 'address'), await setting('oxygen', 'salinity')], ['7', 'salt']);
    await deploy();
    await eventually('the hold', async () => (await read('oxygen'))?.flags.includes('held'));
  });

  it('waits for the power cycle of a probe that the scan cannot name', async () => {
    const seeed = probeIn('seeed-conductivity', 3);
    wire(first, second, seeed);
    await openForm(page, 'bus');
    await scanUpTo(page, 3);
    await found(page, 3)
      .locator('select')
      .selectOption({ label: await page.getByRole('option', { name: /Seeed.*(EC|conductivity)/ }).innerText() });
    await found(page, 3).locator('.wq-row-change').click();
    await page.fill('.wq-new-address', '4');
    await page.click('.wq-move-start');
    await page.getByText('Switch its power off and on now').waitFor();
    seeed.powerUp();
    await page.getByText('The probe now answers at address 4.').waitFor();
  });
});
