import assert from 'node:assert/strict';
import { hurried } from '../../scripts/demo-flow';
import { startNodeRed } from '../../scripts/node-red-process';
import { loadExample } from '../support/example-flows';
import { openPage } from '../support/browser-page';
import { doorTo, eventually, postTo } from '../support/real-node-red';

describe('the dashboard example, in Chromium', () => {
  let red, browser, page;

  const see = (hasText) => page.locator('#nrdb-ui-widget-wq-dash-state', { hasText }).waitFor();
  const gauges = async () => (await page.locator('.nrdb-ui-gauge-value span:visible').allInnerTexts()).join(' ').trim();
  const showsValues = () => eventually('values', async () => /^[89]\.?\d* 17\.?\d?$/.test(await gauges()));
  const showsNoValue = () => eventually('no gauges', async () => !/\d/.test(await gauges()));
  const unplug = (offline) => postTo(red, '/to/tool', { payload: { command: 'simulate', address: 2, offline } });
  const command = (name) => postTo(red, '/water-quality/probes/wq-dash-oxygen/command', { command: name });

  before(async () => {
    const example = hurried(loadExample('09 Dashboard', { 'wq-dash-silence': { duration: '7' } }));
    const tool = [{ id: 'tool', type: 'wq-bus-tool', bus: 'wq-dash-bus', wires: [] }, ...doorTo('tool')];
    red = await startNodeRed({ flows: [...example, ...tool.map((node) => ({ ...node, z: 'wq-dash', x: 0, y: 0 }))] });
    browser = await openPage(`${red.url}/dashboard`);
    ({ page } = browser);
  });

  after(async () => {
    await browser?.close();
    await red?.stop();
  });

  it('is a few stock nodes, with no script', () => {
    const types = loadExample('09 Dashboard').map(({ type }) => type);
    assert.ok(types.length <= 16, `${types.length} nodes`);
    assert.ok(!types.includes('ui-template') && !types.includes('function'));
  });

  it('shows good values', async () => {
    await see('Good');
    await showsValues();
  });

  it('hides the gauges and breaks the line for a silent probe', async () => {
    await unplug(true);
    await see('Silent');
    await showsNoValue();
    await unplug(false);
    await showsValues();
    const stored = await (await fetch(`${red.url}/dashboard/_debug/datastore/wq-dash-chart`)).json();
    assert.match(stored.map(({ _datapoint: { y } }) => (y === null ? '_' : 'x')).join(''), /x_+x/);
  });

  it('shows no value of a held probe', async () => {
    await command('hold');
    await see('Not trusted: held');
    await showsNoValue();
    // Dashboard's gauge complains of its own size while it is hidden.
    assert.deepEqual(
      browser.problems.filter((text) => !text.includes('<rect> attribute')),
      [],
    );
  });
});
