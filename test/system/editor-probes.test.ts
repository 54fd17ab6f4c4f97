import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { closeForm, openForm, waitForCanvas } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { withCrc } from '../support/bytes';
import { useCleanup } from '../support/cleanup';
import { flowOf, found, onTab, scanUpTo, TAB, testRead, useBrowser } from '../support/editor-page';
import { probeIn } from '../support/fake-line';
import { SerialProbes } from '../support/wired-probes';

describe('finding and setting up further probes in the editor', () => {
  const openEditor = useBrowser();
  const afterwards = useCleanup();
  let red, page, line;
  before(async () => {
    line = await new SerialProbes([]).plugIn();
    red = await startNodeRed({ flows: [TAB] });
  });
  after(async () => {
    await red?.stop();
    await line?.close();
  });
  beforeEach(async () => {
    page = await openEditor(red.url);
    afterwards(() => page.close());
  });
  afterEach(() => assert.deepEqual(page.errors, []));

  function wire(...probes) {
    line.probes.splice(0, Infinity, ...probes);
    line.tamper = (_request, reply) => reply;
  }
  const bus = () => ({ id: 'bus', type: 'wq-bus', path: line.path });
  const put = (nodes) => page.evaluate((all) => void RED.nodes.import(all), nodes);
  const sensors = async () =>
    (await flowOf(page))
      .filter(({ address }) => address !== undefined)
      .map(({ type, model, address }) => `${model ?? type} ${address}`)
      .sort();
  const shownRows = () =>
    page.locator('[data-setting]:visible').evaluateAll((rows) => rows.map((row) => row.dataset.setting));
  const isValid = (id) => page.evaluate((nodeId) => RED.nodes.node(nodeId).valid, id);

  /** Resolves with the new node's id. */
  async function drag(type, y = 200) {
    const before = new Set((await flowOf(page)).map(({ id }) => id));
    await page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`).hover();
    await page.mouse.down();
    await page.mouse.move(400, y, { steps: 8 });
    await page.mouse.up();
    return (await flowOf(page)).find(({ id }) => !before.has(id)).id;
  }
  async function addBusFromForm() {
    await page.click('#node-input-btn-bus-add');
    await page.fill('#node-config-input-path', line.path);
    await page.locator('#node-input-address').waitFor({ state: 'detached' });
  }

  for (const address of [1, 2]) {
    it(`gives a dragged node its probe at address ${address}, from the form of its new bus`, async () => {
      wire(probeIn('conductivity', address), probeIn('oxygen', 3 - address));
      await openForm(page, await drag('wq-conductivity'));
      await addBusFromForm();
      await scanUpTo(page, 2);
      await page.click('.wq-add');
      await page.locator('#node-config-dialog-ok').waitFor({ state: 'detached' });
      await closeForm(page);
      assert.deepEqual(await sensors(), [`wq-conductivity ${address}`, `wq-oxygen ${3 - address}`]);
      assert.equal(await page.evaluate('RED.nodes.node(RED.nodes.filterNodes({})[0].bus).users.length'), 2);
    });
  }

  it('gives every dragged node its probe, but leaves a node that was set to another address', async () => {
    wire(probeIn('oxygen', 1), probeIn('conductivity', 2), probeIn('yosemitech-cod', 3), probeIn('ph', 4));
    await put([bus(), ...onTab([{ id: 'away', type: 'wq-ph', bus: 'bus', address: 9 }])]);
    const [probe, conductivity] = [await drag('wq-probe', 300), await drag('wq-conductivity', 400)];
    await openForm(page, conductivity);
    await page.selectOption('#node-input-bus', 'bus');
    await scanUpTo(page, 4);
    assert.match(await found(page, 2).innerText(), /for this node/);
    assert.match(await found(page, 3).innerText(), /for the new node/);
    await page.click('.wq-add');
    assert.equal(await page.isVisible('.wq-add'), false);
    await closeForm(page);
    assert.deepEqual(await sensors(), ['wq-conductivity 2', 'wq-oxygen 1', 'wq-ph 4', 'wq-ph 9', 'yosemitech-cod 3']);
    assert.equal(await isValid(probe), true);
    assert.equal(await page.evaluate('RED.nodes.node("bus").users.length'), 5);
    await page.evaluate('RED.history.pop(); RED.history.pop()');
    assert.equal(await page.evaluate('RED.nodes.node("bus").users.length'), 1);
  });

  it('offers an ORP probe as ORP and a turbidity probe by its model, and shows an address that two share', async () => {
    const orp = probeIn('ph', 1);
    Object.defineProperty(orp, 'serial', { value: 'YL4421032604' });
    wire(orp, probeIn('yosemitech-turbidity', 2), probeIn('ph', 3));
    const twin = Buffer.from('03030e00594c3433313430313030393900', 'hex');
    line.tamper = (request, reply) => (request[0] === 3 ? Buffer.concat([reply, withCrc(twin)]) : reply);
    await put([bus()]);
    await openForm(page, 'bus');
    await scanUpTo(page, 3);
    assert.match(await page.innerText('.wq-finder'), /Address 3 gave more replies than were asked for/);
    await page.click('.wq-add');
    await waitForCanvas(page);
    assert.deepEqual(await sensors(), ['wq-ph 1', 'yosemitech-turbidity 2']);
    assert.equal((await flowOf(page)).find(({ type }) => type === 'wq-ph').measures, 'orp');
    await page.locator('.red-ui-flow-node-label', { hasText: 'Yosemitech turbidity #2' }).first().waitFor();
  });

  it('finds an Aqualabo probe that wants two stop bits, names it, and sets the bus to them', async () => {
    wire(probeIn('conductivity', 1), probeIn('aqualabo-conductivity', 2));
    const hasTwoStopBits = () => / cstopb/.test(execFileSync('stty', ['-a', '-F', line.path]).toString());
    line.tamper = (request, reply) => (request[0] !== 2 || hasTwoStopBits() ? reply : undefined);
    await put([bus(), ...onTab([{ id: 'probe', type: 'wq-probe', bus: 'bus' }])]);
    await openForm(page, 'probe');
    await scanUpTo(page, 2);
    assert.match(await found(page, 2).innerText(), /C4E \/Salinite/);
    assert.match(await page.innerText('.wq-finder'), /Address 2 answered only with two stop bits/);
    await found(page, 2).locator('.wq-pick').click();
    assert.match(await testRead(page), /Good address 2 .* Conductivity/);
    await closeForm(page);
    assert.deepEqual(await sensors(), ['aqualabo-conductivity 2']);
    assert.equal(await page.evaluate('RED.nodes.node("bus").stopBits'), '2');
  });

  it('finds a probe at address 255 only when there is no other', async () => {
    await put([bus()]);
    await openForm(page, 'bus');
    await page.click('.wq-find');
    assert.equal(await page.inputValue('.wq-to'), '255');
    await page.click('.wq-stop');
    await page.fill('.wq-from', '254');
    for (const probe of [probeIn('jumo-oxygen', 255), probeIn('ph', 254)]) {
      wire(probe);
      await page.click('.wq-again');
      await page.getByText('Found 1 device.').waitFor();
      assert.equal(await found(page, probe.address).count(), 1);
    }
  });

  it("shows a model's own fields, defaults and evidence, and saves what is fitted", async () => {
    await put([bus(), ...onTab([{ id: 'probe', type: 'wq-probe', bus: 'bus' }])]);
    await openForm(page, 'probe');
    const common = ['name', 'group', 'bus', 'model', 'address', 'interval'];
    assert.deepEqual(await shownRows(), common);
    for (const [model, own, warmup, evidence] of [
      ['yosemitech-depth', [], '12', /Based on another project’s driver\./],
      ['aqualabo-conductivity', ['unit'], '0', /the maker’s manual\./],
      ['yosemitech-sonde', ['fitted', 'wipeInterval'], '60', /manual and .*real probes/],
    ]) {
      await page.selectOption('#node-input-model', model);
      assert.deepEqual(await shownRows(), [...common, ...own]);
      assert.equal(await page.getAttribute('#node-input-warmup', 'placeholder'), warmup);
      assert.match(await page.innerText('[data-setting="model"]'), evidence);
    }
    await closeForm(page);
    assert.equal(await isValid('probe'), false);
    await openForm(page, 'probe');
    await page.getByLabel('Oxygen', { exact: true }).check();
    await page.getByLabel('ORP', { exact: true }).check();
    await closeForm(page);
    assert.equal(await isValid('probe'), true);
    assert.equal((await flowOf(page)).find(({ id }) => id === 'probe').fitted, 'oxygen, orp');
  });

  it('shows what an oxygen reading was compensated with', async () => {
    wire(probeIn('oxygen', 1));
    await put([bus(), ...onTab([{ id: 'do', type: 'wq-oxygen', bus: 'bus', warmup: 0, pressure: 760 }])]);
    await openForm(page, 'do');
    assert.match(await testRead(page), /Compensated with air pressure 760 hPa, salinity 0 PSU/);
  });

  it("opens the released examples' nodes valid, and leaves them unchanged", async () => {
    const folder = join(__dirname, '..', 'fixtures', 'examples-1.0');
    const nodes = readdirSync(folder).flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
    const ours = nodes.filter(({ type }) => type.startsWith('wq-'));
    await put(ours.map((node) => ({ ...node, z: node.z && 'tab', g: undefined, wires: node.wires && [] })));
    const before = await flowOf(page);
    for (const { id, type } of new Map(ours.map((node) => [node.type, node])).values()) {
      await openForm(page, id);
      await closeForm(page);
      assert.equal(await isValid(id), true, type);
    }
    assert.deepEqual(await flowOf(page), before);
  });
});
