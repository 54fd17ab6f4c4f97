import assert from 'node:assert/strict';
import { closeForm, openForm, waitForCanvas } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { useCleanup } from '../support/cleanup';
import { flowOf, found, onTab, scanUpTo, TAB, testRead, timesOpen, useBrowser } from '../support/editor-page';
import { eventually } from '../support/real-node-red';
import { SerialProbes, stationProbes } from '../support/wired-probes';

describe('commissioning in the editor', () => {
  const openEditor = useBrowser();
  const afterwards = useCleanup();
  let probes, line;
  beforeEach(async () => {
    probes = stationProbes();
    line = await new SerialProbes(probes).plugIn();
    afterwards(() => line.close());
  });

  async function start(nodes, options = {}) {
    const red = await startNodeRed({ flows: [TAB, ...nodes], ...options });
    afterwards(() => red.stop());
    const page = await openEditor(red.url + (options.settings?.httpAdminRoot ?? ''));
    afterwards(() => page.close());
    return { red, page };
  }
  const statusShows = (page, text) => page.locator('.red-ui-flow-node-status-label', { hasText: text }).waitFor();
  const deploy = (page) => page.click('#red-ui-header-button-deploy');
  const sensorsOf = async (page) => (await flowOf(page)).filter(({ bus }) => bus);

  it('gets from an empty flow to a live value, under another admin root', async () => {
    const { red, page } = await start([], { settings: { httpAdminRoot: '/plant/admin/' } });
    const palette = page.locator('.red-ui-palette-node[data-palette-type="wq-ph"]');
    await palette.hover();
    await page.mouse.down();
    await page.mouse.move(500, 300, { steps: 8 });
    await page.mouse.up();
    await openForm(page, (await flowOf(page)).find(({ type }) => type === 'wq-ph').id);
    assert.match(await testRead(page), /Choose or add a bus first/);
    await page.click('#node-input-btn-bus-add');
    await page.fill('#node-config-input-path', line.path);
    await page.click('#node-config-dialog-ok');
    await page.locator('#node-config-dialog-ok').waitFor({ state: 'detached' });

    assert.match(await testRead(page), /BAD_CONFIG: address 1 .* is a Yosemitech conductivity probe/);
    await page.click('.wq-find');
    await found(page, 3).waitFor();
    assert.ok(await page.isVisible('.wq-finder progress'), 'results show while the scan runs');
    assert.match(await found(page, 3).innerText(), /YL4314010003/);
    assert.equal(await found(page, 1).locator('.wq-pick').count(), 0, 'a probe of another kind cannot be picked');
    await found(page, 3).locator('.wq-pick').click();
    assert.equal(await page.inputValue('#node-input-address'), '3');
    assert.equal(await page.isVisible('.wq-result'), false, 'a result goes with the settings that gave it');

    const [result] = await Promise.all([testRead(page), page.getByText(/warm up: \d s/).waitFor()]);
    assert.match(result, /Good address 3 · YL4314010003 Temperature 20 °C pH 7\.6 pH/);
    await eventually('the port to be released', () => timesOpen(red, line.path) === 0);
    await closeForm(page);
    await deploy(page);
    await statusShows(page, '7.6 pH');
    assert.deepEqual(page.errors, []);
  });

  it('adds the probes found with one click, and leaves out those that need a choice', async () => {
    const { page } = await start([]);
    await page.evaluate('RED.editor.editConfig("", "wq-bus", "_ADD_")');
    await page.fill('#node-config-input-path', line.path);
    await scanUpTo(page, 6, true);
    assert.equal(await page.innerText('.wq-add'), 'Save the bus and add 3 probes to the flow');
    await found(page, 5).locator('select').selectOption({ label: 'JUMO NTU turbidity' });
    await found(page, 6).locator('select').selectOption({ label: 'Controller EC, µS/cm' });
    await page.click('.wq-add');
    await waitForCanvas(page);

    const sensors = await sensorsOf(page);
    assert.deepEqual(
      sensors.map(({ type, address }) => `${type} ${address}`),
      ['wq-conductivity 1', 'wq-oxygen 2', 'wq-ph 3', 'wq-jumo-turbidity 5', 'wq-ec-controller 6'],
    );
    await page.evaluate('RED.history.pop()');
    assert.deepEqual(await sensorsOf(page), []);
    await page.evaluate('RED.history.redo()');
    await deploy(page);
    for (const value of ['12.5 NTU', '450 µS/cm', '7.6 pH']) await statusShows(page, value);

    // Now the bus is deployed, and only the probe that was left out is still to add.
    await openForm(page, sensors[3].id);
    await scanUpTo(page, 5);
    assert.ok(await found(page, 4).locator('.wq-pick').isDisabled());
    assert.equal(await page.isVisible('.wq-add'), false);
    await found(page, 4).locator('select').selectOption({ label: 'JUMO O-DO oxygen' });
    assert.ok(await found(page, 4).locator('.wq-pick').isDisabled());
    await page.getByText('Add 1 probe to the flow').click();
    await closeForm(page);
    await deploy(page);
    await statusShows(page, 'mg/L');
    assert.equal((await sensorsOf(page)).length, 6);
    assert.deepEqual(page.errors, []);
  });

  it("adds probes from a new bus's form while a sensor's is open beneath it, in a subflow", async () => {
    const subflow = { id: 'sub', type: 'subflow', name: 'Tank', in: [], out: [] };
    const { page } = await start([subflow, ...onTab([{ id: 'ntu', type: 'wq-jumo-turbidity', address: 5, z: 'sub' }])]);
    await page.evaluate('RED.workspaces.show("sub")');
    await openForm(page, 'ntu');
    await page.click('#node-input-btn-bus-add');
    await page.selectOption('#node-config-input-transport', 'simulator');
    await page.locator('#node-input-address').waitFor({ state: 'detached' });
    await scanUpTo(page, 2);
    await page.click('.wq-add');
    await page.locator('#node-config-dialog-ok').waitFor({ state: 'detached' });
    assert.match(await testRead(page), /Good address 5/);
    await closeForm(page);

    const bus = (await flowOf(page)).find(({ type }) => type === 'wq-bus');
    const sensors = await sensorsOf(page);
    assert.deepEqual(
      sensors.map((node) => [node.address, node.z, node.bus]),
      [5, 1, 2].map((address) => [address, 'sub', bus.id]),
    );
    assert.equal(await page.evaluate(`RED.nodes.node("${bus.id}").users.length`), 3);
    assert.deepEqual(page.errors, []);
  });

  it('shares a deployed bus, shows serial numbers as text, and tests the settings as typed', async () => {
    Object.defineProperty(probes[1], 'serial', { value: '<img src=x> ' });
    const sensor = { id: 'ec', type: 'wq-conductivity', bus: 'bus', address: 1, interval: 0.5, warmup: 0 };
    const oxygen = { id: 'do', type: 'wq-oxygen', bus: 'bus', address: 2, warmup: 0 };
    const { red, page } = await start([{ id: 'bus', type: 'wq-bus', path: line.path }, ...onTab([sensor, oxygen])]);
    await openForm(page, 'do');
    await page.click('.wq-find');
    await found(page, 2).waitFor();
    assert.equal(await found(page, 2).locator('.wq-serial').innerText(), '<img src=x>');
    assert.match(await testRead(page), /address 2 · <img src=x> .* Saturation 87\.5 %.* uses the deployed bus/);
    assert.equal(await page.locator('.wq-form img[src="x"]').count(), 0);
    assert.equal(timesOpen(red, line.path), 1);
    await closeForm(page);

    await openForm(page, 'ec');
    await page.selectOption('#node-input-unit', 'µS/cm');
    assert.match(await testRead(page), /Conductivity 1413 µS\/cm/);
    await statusShows(page, '1.413 mS/cm');
    await page.fill('#node-input-address', '9');
    assert.match(await testRead(page), /TIMEOUT: no answer from address 9/);
    await closeForm(page, 'cancel');
    assert.deepEqual(page.errors, []);

    await openForm(page, 'bus');
    await page.fill('#node-config-input-baudRate', '19200');
    await page.click('.wq-find');
    assert.match(await page.innerText('.wq-status.wq-error'), /deployed bus .* baudRate 9600 \(the form has 19200\)/);
    assert.doesNotMatch(red.output(), /\[(error|warn)\] \[wq-/);
  });

  it('resolves variables that are not deployed yet, and releases the port however a scan is left', async () => {
    const { red, page } = await start([], { env: { RS485_PORT: line.path } });
    const tab = { id: 'new', type: 'tab', label: 'New', env: [{ name: 'TANK', type: 'num', value: '5' }] };
    const sensor = { id: 'ntu', type: 'wq-jumo-turbidity', bus: 'bus', address: '${TANK}', z: 'new' };
    const nodes = [tab, { id: 'bus', type: 'wq-bus', path: '${RS485_PORT}' }, ...onTab([sensor])];
    await page.evaluate(`void RED.nodes.import(${JSON.stringify(nodes)}); RED.workspaces.show("new")`);
    await openForm(page, 'ntu');
    assert.match(await testRead(page), /address 5 .* Turbidity 12\.5 NTU/);

    for (const leave of [
      () => page.click('.wq-stop'),
      () => closeForm(page, 'cancel').then(() => openForm(page, 'ntu')),
      () =>
        page
          .click('#node-dialog-delete')
          .then(() => waitForCanvas(page))
          .then(() => openForm(page, 'bus')),
      () => page.close(),
    ]) {
      await page.click('.wq-find');
      await found(page, 1).waitFor();
      assert.equal(timesOpen(red, line.path), 1);
      await leave();
      await eventually('the port to be released', () => timesOpen(red, line.path) === 0, 3000);
    }
    assert.deepEqual(page.errors, []);
  });
});
