import assert from 'node:assert/strict';
import { closeForm, openForm } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { flowOf, onTab, TAB, useBrowser } from '../support/editor-page';

const SAVED = { quantity: 'oxygen', action: 'raise', setpoint: 8, band: 0.5, onFault: 'off' };
const FLOW = [
  TAB,
  { id: 'bus', type: 'wq-bus', transport: 'simulator' },
  ...onTab([
    { id: 'oxygen', type: 'wq-oxygen', bus: 'bus', address: 2, wires: [['aerator', 'saved'], []] },
    { id: 'ph', type: 'wq-ph', bus: 'bus', address: 3, wires: [['pump'], []] },
    ...['aerator', 'pump'].map((id) => ({ id, type: 'wq-control' })),
    { id: 'saved', type: 'wq-control', ...SAVED },
  ]),
];

describe("the control's form, in Chromium", () => {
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
    await page.locator('.wq-sentence:not(:empty)').waitFor();
  }
  const sentence = () => page.innerText('.wq-sentence');
  const warnings = async () => (await page.locator('.wq-warning').allInnerTexts()).join('');
  const saved = async (id) => (await flowOf(page)).find((node) => node.id === id);
  const isValid = (id) => page.evaluate(`RED.nodes.node("${id}").valid`);

  it('makes a safe aerator from one choice', async () => {
    await open('aerator');
    await page.selectOption('#node-input-use', 'aerator');
    assert.equal(
      await sentence(),
      'The aerator starts when oxygen falls to 6 mg/L, and stops when it is up to 7 mg/L. Its running time has no limit. It runs if the probe fails. It runs during a hold.',
    );
    await closeForm(page);
    assert.equal(await isValid('aerator'), true);
    await page.locator('#aerator').getByText('raise oxygen to 7').waitFor();
  });

  it('insists on a run limit for a dosing pump, and keeps nothing of an aerator', async () => {
    await open('pump');
    await page.selectOption('#node-input-use', 'aerator');
    await page.selectOption('#node-input-use', 'dosing');
    assert.match(await sentence(), /^Choose a use/);
    await page.click('.wq-offers button:text-is("ph (pH)")');
    await page.selectOption('#node-input-action', 'lower');
    await page.fill('#node-input-setpoint', '7,2');
    await page.fill('#node-input-band', '0.2');
    assert.match(await warnings(), /needs a run limit/);
    await closeForm(page);
    assert.equal(await isValid('pump'), false);

    await open('pump');
    await page.fill('#node-input-maxRun', '600');
    assert.equal(
      await sentence(),
      'The pump starts when the pH rises to 7.4, and stops when it is down to 7.2. It locks after running for 600 s without reaching the setpoint. It stops if the probe fails. It stops during a hold.',
    );
    await closeForm(page);
    assert.equal(await isValid('pump'), true);
  });

  it('changes nothing by being opened, and warns of an aerator that may stop, although no use is chosen', async () => {
    const before = await saved('saved');
    await open('saved');
    assert.match(await warnings(), /the aerator can be off/);
    await closeForm(page);
    assert.deepEqual(await saved('saved'), before);
  });
});
