import assert from 'node:assert/strict';
import { closeForm, openForm } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { flowOf, onTab, TAB, useBrowser } from '../support/editor-page';

const alarm = (id, settings = {}) => ({ id, type: 'wq-alarm', quantity: 'temperature', ...settings });
const sensor = (type, address, wires, settings = {}) => ({ id: type, type, bus: 'bus', address, wires, ...settings });
const inSubflow = (node) => ({ ...node, z: 'sub', x: 100, y: 100 });

const FLOW = [
  { ...TAB, env: [{ name: 'UNIT', type: 'str', value: 'µS/cm' }] },
  { id: 'bus', type: 'wq-bus', transport: 'simulator' },
  {
    id: 'sub',
    type: 'subflow',
    name: 'Pass',
    in: [{ x: 0, y: 0, wires: [{ id: 'inner' }, { id: 'inside' }] }],
    out: [{ x: 200, y: 0, wires: [{ id: 'inner', port: 0 }] }],
  },
  inSubflow({ id: 'inner', type: 'change', rules: [], wires: [[]] }),
  inSubflow({ ...alarm('inside'), wires: [[]] }),
  ...onTab([
    sensor('wq-conductivity', 1, [['direct', 'both'], []], { name: '<b>Inlet</b>', unit: '${UNIT}' }),
    sensor('wq-ph', 3, [['junction', 'both'], ['unwired']], { measures: 'orp' }),
    { id: 'junction', type: 'junction', wires: [['link-out']] },
    { id: 'link-out', type: 'link out', mode: 'link', links: ['link-in'] },
    { id: 'link-in', type: 'link in', links: ['link-out'], wires: [['instance']] },
    { id: 'instance', type: 'subflow:sub', wires: [['loop']] },
    {
      id: 'loop',
      type: 'switch',
      property: 'payload',
      rules: [{ t: 'null' }, { t: 'else' }],
      outputs: 2,
      wires: [['junction'], ['far']],
    },
    ...['direct', 'far', 'both', 'unwired'].map((id) => alarm(id)),
    { id: 'export', type: 'wq-export' },
  ]),
];

describe('the forms of the alarm and the export, in Chromium', () => {
  const openEditor = useBrowser();
  let red, page;
  before(async () => {
    red = await startNodeRed({ flows: FLOW });
    page = await openEditor(red.url);
  });
  after(() => red?.stop());
  afterEach(async () => {
    if (await page.locator('.red-ui-tray').count()) await closeForm(page, 'cancel');
    assert.deepEqual(page.errors, []);
  });

  async function open(id) {
    await openForm(page, id);
    await page.locator('.wq-limit-unit').first().waitFor({ state: 'attached' });
  }
  const offers = () => page.locator('.wq-offers button').allInnerTexts();
  const warnings = async () => (await page.locator('.wq-warning').allInnerTexts()).join('');
  const saved = async (id) => (await flowOf(page)).find((node) => node.id === id);

  it("offers the wired sensor's quantities, and changes nothing by being opened", async () => {
    const before = await saved('direct');
    await open('direct');
    assert.match(await page.innerText('.wq-offers'), /^<b>Inlet<\/b>:/);
    assert.deepEqual((await offers()).slice(0, 2), ['temperature (°C)', 'conductivity (µS/cm)']);
    assert.deepEqual(await page.locator('.wq-limit-unit').allInnerTexts(), ['°C', '°C', '°C']);
    await closeForm(page);
    assert.deepEqual(await saved('direct'), before);
  });

  it('takes the unit with a quantity that is clicked or typed', async () => {
    await open('direct');
    await page.fill('#node-input-quantity', 'salinity');
    assert.equal(await page.inputValue('#node-input-unit'), 'PSU');
    await page.click('.wq-offers button:has-text("tds")');
    await page.fill('#node-input-quantity', 'temperature');
    assert.equal(await page.inputValue('#node-input-unit'), '°C');
    await page.click('.wq-offers button:has-text("conductivity")');
    await page.fill('#node-input-high', '900');
    await closeForm(page);
    const { quantity, unit, high } = await saved('direct');
    assert.deepEqual([quantity, unit, high], ['conductivity', 'µS/cm', '900']);
    await page.locator('#direct').getByText('conductivity above 900').waitFor();
  });

  it('finds the sensor through a junction, links, a subflow and a loop', async () => {
    for (const id of ['far', 'inside']) {
      await open(id);
      assert.deepEqual(await offers(), ['temperature (°C)', 'orp (mV)']);
      await closeForm(page, 'cancel');
    }
  });

  it('offers nothing from output 2', async () => {
    await open('unwired');
    assert.match(await page.innerText('.wq-offers'), /^Wire a sensor node/);
  });

  it('warns of what would end in a fault', async () => {
    await open('both');
    assert.match(await warnings(), /^Several sensors/);
    await closeForm(page, 'cancel');
    await open('far');
    assert.equal(await warnings(), '');
    await page.fill('#node-input-unit', '°F');
    assert.match(await warnings(), /reports temperature in °C/);
    await page.fill('#node-input-quantity', 'ph');
    assert.match(await warnings(), /No sensor that is wired here reports ph/);
  });

  it('suggests a hysteresis for the quantity, once there is a limit', async () => {
    await open('far');
    assert.equal(await page.locator('.wq-suggestion button').count(), 0);
    await page.fill('#node-input-high', '25');
    await page.click('.wq-suggestion button:has-text("Use 0.5 °C")');
    assert.equal(await page.inputValue('#node-input-hysteresis'), '0.5');
    assert.equal(await page.locator('.wq-suggestion button').count(), 0);
  });

  it("warns if the sensor's interval is too long", async () => {
    await open('far');
    await page.fill('#node-input-silentAfter', '10');
    assert.match(await warnings(), /interval is 10 s.* 30 s or more/);
  });

  it('refuses limits as the runtime does', async () => {
    await open('far');
    await page.fill('#node-input-low', '8');
    await page.fill('#node-input-high', '8');
    assert.match(await page.innerText('[data-setting="low"] .wq-problem'), /must be below high/);
    await page.fill('#node-input-high', '9');
    await page.fill('#node-input-hysteresis', '1');
    assert.match(await page.innerText('[data-setting="hysteresis"] .wq-problem'), /must be less than the 1 between/);
    await closeForm(page);
    assert.equal(await page.evaluate('RED.nodes.node("far").valid'), false);
  });

  it("shows the export's settings for its format", async () => {
    const shown = () => Promise.all(['measurement', 'prefix'].map((name) => page.isVisible(`#node-input-${name}`)));
    await openForm(page, 'export');
    assert.deepEqual(await shown(), [true, false]);
    await page.selectOption('#node-input-format', 'home-assistant');
    assert.deepEqual(await shown(), [false, true]);
    await closeForm(page);
    await page.locator('#export').getByText('for Home Assistant').waitFor();
  });
});
