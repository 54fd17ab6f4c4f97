import assert from 'node:assert/strict';
import { waitForEditor } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { useChromium } from '../support/browser-page';
import { useCleanup } from '../support/cleanup';
import { eventually, runFlow } from '../support/real-node-red';
import { BUS, PHONE, probe, serve, Station } from '../support/station-page';

const MARKUP = '<img id="markup" src=x>{{ 6 * 7 }}';
const PROFILE = { values: [{ name: 'NO3', register: 0, type: 'float32', unit: '<b id=markup>', min: 0, max: 100 }] };
const NODES = [
  BUS,
  probe('ec', 'conductivity', 1, { name: MARKUP, calibrationInterval: 30, sampleGap: 0.5 }),
  probe('oxygen', 'oxygen', 2, { sampleGap: 0.5 }),
  probe('ph', 'ph', 3),
  probe('ntu', 'jumo-turbidity', 5),
  probe('wiper', 'probe', 7, { model: 'yosemitech-turbidity' }),
  probe('custom', 'probe', 8, { model: 'custom', profile: PROFILE }),
  probe('wrong', 'ph', 300),
  { id: 'tool', type: 'wq-bus-tool', bus: 'bus', wires: [['out']] },
];

describe('the station page, in Chromium', () => {
  const newPage = useChromium();
  const afterwards = useCleanup();
  let red;
  before(async () => (red = await runFlow(NODES)));
  after(() => red?.stop());

  const simulate = (args) => red.send('tool', { payload: { command: 'simulate', ...args } });

  async function open(place = '', options = {}, prepare?) {
    const page = await newPage({ ...PHONE, ...options });
    afterwards(async () => {
      await page.close();
      assert.deepEqual(
        page.errors.filter((text) => !text.startsWith('Failed to load resource')),
        [],
      );
    });
    await prepare?.(page);
    await page.goto(`${red.url}/water-quality/#${place}`);
    return new Station(page);
  }

  it('shows each probe, says what is silent, due or wrong and what to do, and asks no other host', async () => {
    const hosts = new Set();
    const station = await open('', {}, (page) =>
      page.on('request', (request) => hosts.add(new URL(request.url()).origin)),
    );
    const tells = (name, hasText) => station.card(name).filter({ hasText }).waitFor();
    await tells('oxygen', /Probe OK.*[89]\.\d\d mg\/L.*\d s ago.*Temperature17\.\d °C/);
    await tells(MARKUP, /Calibration due.*0\.70\d mS\/cm.*never calibrated/);
    await tells('custom', '<b id=markup>');
    await tells('wrong', /A setting is wrong.*Open the node/);
    await simulate({ address: 5, offline: true });
    await tells('ntu', /Silent.*No value.*Check its power/);
    assert.equal(await station.page.locator('#markup').count(), 0);
    await station.assertUsable();

    await station.press('3 need attention');
    await station.card('oxygen').waitFor({ state: 'detached' });
    await station.press('Lines');
    await station.root.locator('tr', { hasText: /^5 ntuSilent\d+[1-9]/ }).waitFor();
    await station.see(/Load \d+ %/);
    await station.assertUsable();
    await simulate({ address: 5, offline: false });
    assert.deepEqual([...hosts], [red.url]);
  });

  it('draws a trend of each value, in the dark too, and on a phone whose clock is a day off', async () => {
    const station = await open('probe/oxygen', { colorScheme: 'dark' }, (page) =>
      page.clock.setSystemTime(Date.now() + 86_400_000),
    );
    await station.see(/^\d s ago$/);
    await station.root
      .getByRole('img', { name: /^Oxygen over the last 10 min: [89]\.\d\d/ })
      .locator('canvas')
      .waitFor();
    await station.press(/^Temperature/, '24 hours');
    await station.root.getByRole('img', { name: /^Temperature over the last 24 hours: 17\.\d/ }).waitFor();
    await station.assertUsable();
  });

  it('picks a calibration up after a reload and after time offline, and shows it to a second browser', async () => {
    const first = await open('probe/ec/calibrate');
    await first.button('Hold the probe').waitFor();
    await first.assertUsable();
    await first.press('Hold the probe');
    await first.pick('Two points', '84 µS/cm');
    await first.hurry();
    await first.root.getByLabel('Your name').fill(MARKUP);
    await first.root.getByLabel('Note').fill(MARKUP);
    await first.assertUsable();
    await first.measureIn('84 µS/cm');
    await first.see(/s to go/);
    await first.assertUsable();
    await first.page.reload();

    const second = await open();
    await second
      .card(MARKUP)
      .filter({ hasText: /Calibrating.*in progress/ })
      .waitFor();
    await second.press(MARKUP, 'Show progress');
    await second.see(`Started by ${MARKUP}`);

    await first.see('Standard 2 of 2');
    await first.pick('Other value');
    await first.root.getByLabel('Value', { exact: true }).fill('1,413');
    await first.press('Measure in 1,413 mS/cm');
    await first.see('is ambiguous');
    await first.root.getByLabel('Value', { exact: true }).fill('1413 µS/cm');
    await first.measureIn('1413 µS/cm');
    await first.see(/s to go/);
    await first.page.context().setOffline(true);
    await first.see('No connection to Node-RED');
    assert.equal(await first.root.locator('.value').count(), 0);
    await second.press('Apply the calibration');
    await second.see('Calibrated');
    await first.page.context().setOffline(false);
    await first.see('Calibrated');
    await first.assertUsable();

    await first.press('History');
    await first.root.locator('.records li', { hasText: /Done.* in 0\.084 mS\/cm; .* in 1\.413 mS\/cm/ }).waitFor();
    assert.equal(await first.root.locator('.note').innerText(), MARKUP);
    await first.root
      .getByRole('img', { name: /^Gain over time: 1, (1|0\.99)/ })
      .locator('canvas')
      .waitFor();
    assert.equal(await first.page.locator('#markup').count(), 0);
    assert.equal(await first.root.getByText('Calibration due', { exact: true }).count(), 0);
    await first.assertUsable();
  });

  it('says what to try after a rejection, offers the band that would have passed, and cancels', async () => {
    const station = await open('probe/ph/calibrate');
    await station.press('Hold the probe');
    await station.hurry();
    await station.press('Measure in pH 4.00');
    await station.see('Check that the probe is in the right standard');
    assert.doesNotMatch(await station.root.getByRole('alert').innerText(), /force|CALIBRATION_REJECTED/);
    await station.assertUsable();

    await station.pick('Check only', 'pH 7.00');
    await station.hurry();
    await station.root.getByLabel('Band').fill('0.000001');
    await station.root.getByLabel('Timeout').fill('8');
    await station.press('Measure in pH 7.00');
    await station.see('The reading did not settle');
    await station.press(/^Try with a band of 0\.0\d+ pH$/);
    await station.see(/s to go/);
    const { progress } = await (await fetch(`${red.url}/water-quality/probes/ph`)).json();
    assert.ok(progress.settling.band > 0.000001);
    await station.see(/Check failed|The reading did not settle/);

    await red.send('ph', { payload: { command: 'calibrate', buffer: 7, more: true, stableFor: 1 } });
    await station.see('Measured in');
    await station.press('Cancel', 'Yes, cancel it', 'Release without calibrating', 'It is back: release it');
    await station.see('After a calibration or a check');
  });

  it('checks oxygen against a value in mg/L', async () => {
    const station = await open('probe/oxygen/calibrate');
    await station.press('Hold the probe');
    await station.pick('Check only', 'Other value');
    await station.root.getByLabel('Value', { exact: true }).fill('8,5');
    await station.root.getByLabel('Unit').selectOption({ label: 'mg/L' });
    await station.hurry();
    await station.measureIn('8,5 mg/L');
    await station.see('Check passed');
    await station.see(/^8\.(49|5\d) mg\/L$/);
  });

  it('saves a backup and restores it, and refuses a file that is none', async () => {
    const setGain = (k) => red.send('ntu', { payload: { command: 'setCalibration', k } });
    await setGain(1.25);
    const station = await open('probe/ntu/history');
    const backup = await station.download('Backup');
    assert.match((await station.download('CSV')).text, /1\.25/);
    await station.press('Reset…', 'Reset');
    await station.see('Gain 1.25 → 1');

    async function restore(buffer) {
      await station.root.getByLabel('Restore…').setInputFiles({ name: backup.name, mimeType: 'text/plain', buffer });
      await station.press('Restore');
    }
    await restore(Buffer.from('Dear diary'));
    await station.see('This file cannot be restored');
    await station.press('Close');
    await restore(Buffer.from(`\uFEFF${backup.text}`, 'utf16le'));
    await station.see('The backup is restored');
    assert.equal((await red.send('ntu', { payload: { command: 'getCalibration' } })).payload.k, 1.25);
  });

  it('says when a hold will not outlast a restart', async () => {
    const station = await open('probe/ntu/calibrate');
    // A simulator bus stores nothing, so the page does not show this notice there. Here it is told of a real probe.
    await station.page.route('**/probes/ntu', async (route) => {
      const detail = await (await route.fetch()).json();
      await route.fulfill({ json: { ...detail, simulation: undefined } });
    });
    await station.button('Hold the probe').waitFor();
    await station.root.locator('.simulator').waitFor({ state: 'detached' });
    await station.press('Hold the probe');
    await station.see('The hold is not stored yet');
    await station.press('Release without calibrating', 'Read now', 'It is back: release it');
    await station.see('Released');
    await station.page.unrouteAll({ behavior: 'ignoreErrors' });
  });

  it('wipes a probe that has a wiper', async () => {
    const station = await open('probe/wiper');
    await station.press('Wipe');
    await station.see('when the brush has finished');
  });

  it('shows a correction that may be the probe’s, and adopts it', async () => {
    await red.send('ntu', { payload: { command: 'setCalibration', k: 1.5 } });
    const station = await open('probe/ntu');
    await red.deploy(
      NODES.map((node) => (node.id === 'ntu' ? { ...node, address: 9 } : node)),
      'nodes',
    );
    await station.see(/Turbidity: gain 1\.5; offset 0/);
    await station.assertUsable();
    await station.press('Same probe: adopt it');
    await station.root.locator('.probe-title', { hasText: 'Probe OK' }).waitFor();
    await station.shows(1.5 * 3.2, 0.8);
  });

  it('obeys no page of another site, and tells it nothing', async () => {
    const other = await serve((_, response) => response.writeHead(200, { 'content-type': 'text/html' }).end('Other'));
    afterwards(other.close);
    const page = await newPage();
    await page.goto(other.url);
    const root = `${red.url}/water-quality/probes`;
    const outcomes = await page.evaluate(`Promise.allSettled([
      fetch('${root}'),
      ...['application/json', 'text/plain'].map((type) => fetch('${root}/custom/command', {
        method: 'POST', headers: { 'content-type': type }, body: '{"command":"hold"}' })),
      fetch('${root}/custom/command', { method: 'POST', mode: 'no-cors', body: new URLSearchParams({ command: 'hold' }) })
        .then(() => Promise.reject()),
    ]).then((all) => all.map(({ status }) => status))`);
    assert.deepEqual(outcomes, Array(4).fill('rejected'));
    // Over plain HTTP to another machine, a browser sends only its origin.
    const headers = { origin: other.url, 'content-type': 'application/json' };
    assert.equal(
      (await fetch(`${root}/custom/command`, { method: 'POST', headers, body: '{"command":"hold"}' })).status,
      403,
    );
    assert.equal((await (await fetch(`${root}/custom`)).json()).running.isHeld, false);
    await page.close();
  });

  it('asks for nothing while its sidebar tab is not shown', async () => {
    const page = await newPage();
    afterwards(() => page.close());
    let requests = 0;
    page.on('request', (request) => request.url().includes('/water-quality/') && requests++);
    await page.clock.install();
    await page.goto(red.url);
    await waitForEditor(page);
    await page.clock.runFor(10_000);
    assert.equal(requests, 0);
    const station = await Station.inSidebar(page);
    await station.card('oxygen').waitFor();
    await station.assertUsable();
    await page.evaluate('RED.sidebar.show("help")');
    await station.root.getByText('Unknown').first().waitFor({ state: 'attached' });
    const before = requests;
    await page.clock.runFor(30_000);
    assert.equal(requests, before);
  });

  it('shows no value while Node-RED hangs, or once it has gone', async () => {
    const station = await open();
    const hasValues = async () => /\d\.\d/.test(await station.root.locator('.main').innerText());
    await eventually('values', hasValues);
    red.child.kill('SIGSTOP');
    try {
      await eventually('no values', async () => !(await hasValues()));
    } finally {
      red.child.kill('SIGCONT');
    }
    await eventually('values', hasValues);
    await red.stop('SIGKILL');
    await station.see('No connection to Node-RED');
    assert.equal(await hasValues(), false);
    assert.equal(await station.root.getByText('Probe OK').count(), 0);
    await station.assertUsable();
  });
});

describe('the station page with 256 probes', () => {
  const newPage = useChromium();
  const afterwards = useCleanup();

  it('lists them by line and address, updates their cards in place, and finds one', async () => {
    const lines = [10, 9, 2, 1].map((line) => ({ ...BUS, id: `bus${line}`, name: `Line ${line}` }));
    const probes = lines.flatMap(({ id: bus, name }) =>
      Array.from({ length: 64 }, (_, index) => {
        const address = 64 - index;
        return probe(`${bus}-${address}`, 'oxygen', address, {
          bus,
          name: `${name} tank ${address}`,
          interval: 10,
          z: 'tab',
          x: 0,
          y: 0,
          wires: [],
        });
      }),
    );
    const red = await startNodeRed({ flows: [{ id: 'tab', type: 'tab' }, ...lines, ...probes] });
    afterwards(() => red.stop());
    const page = await newPage(PHONE);
    await page.goto(`${red.url}/water-quality/`);
    const station = new Station(page);
    await page.locator('.probe.good').nth(255).waitFor({ state: 'attached' });
    const names = await page.locator('.probe h3').allTextContents();
    assert.deepEqual(
      [0, 1, 64, 255].map((at) => names[at]),
      ['Line 1 tank 1', 'Line 1 tank 2', 'Line 2 tank 1', 'Line 10 tank 64'],
    );

    const age = await page.locator('.age').last().elementHandle();
    const earlier = await age.textContent();
    await eventually('the same element to change', async () => (await age.textContent()) !== earlier);
    await page.getByLabel('Find a probe').fill('line 9 tank 33');
    await eventually('one card', async () => (await page.locator('.probe').count()) === 1);
    await station.assertUsable();
  });
});
