import assert from 'node:assert/strict';
import { useChromium } from '../support/browser-page';
import { useCleanup } from '../support/cleanup';
import { eventually, runFlow } from '../support/real-node-red';
import { adminAuth, BUS, PHONE, probe, proxyTo, Station, WALL } from '../support/station-page';

const MARKUP = '<img id="markup" src=x>';
const NODES = [
  { ...BUS, name: '' },
  probe('ph', 'ph', 3, { name: '', group: 'Tank 1' }),
  probe('oxygen', 'oxygen', 2, { group: 'Tank 2', wires: [['low'], ['out']] }),
  probe('spare', 'oxygen', 4, { group: MARKUP }),
  { id: 'low', type: 'wq-alarm', name: 'Low oxygen', quantity: 'oxygen', low: 5, delay: 0, wires: [['out']] },
  { id: 'tool', type: 'wq-bus-tool', bus: 'bus', wires: [['out']] },
];

describe('alarms and events on the station page, behind a login and under a sub-path', () => {
  const newPage = useChromium();
  const afterwards = useCleanup();
  let red, proxy;
  before(async () => {
    red = await runFlow(NODES, { settings: { adminAuth: adminAuth({ default: { permissions: 'read' } }) } });
    proxy = await proxyTo(red.url, '/farm');
  });
  after(() => (proxy?.close(), red?.stop()));

  const get = async (path) => (await fetch(`${red.url}/water-quality/${path}`)).json();
  const setWater = (water) => red.send('tool', { payload: { command: 'simulate', address: 2, water } });
  const reaches = (state) => eventually(state, async () => (await get('alarms')).alarms[0]?.state === state, 60_000);

  async function open(place, options = PHONE) {
    const page = await newPage(options);
    afterwards(() => page.close());
    await page.goto(`${proxy.url}/farm/water-quality/#${place}`);
    return new Station(page);
  }

  it('puts an active alarm first on every screen and in the title, with nothing green beside its value', async () => {
    const station = await open('');
    await station.card('oxygen').locator('.badge.good').waitFor();
    assert.deepEqual(await station.root.locator('.section-name').allInnerTexts(), [MARKUP, 'Tank 1', 'Tank 2']);
    // In a tab that is in the background, the title is all that can be seen.
    const background = await open('');
    await background.card('oxygen').waitFor();
    await background.page.evaluate(
      `Object.defineProperty(document, 'hidden', { value: true }); document.dispatchEvent(new Event('visibilitychange'))`,
    );
    await setWater({ saturation: 10 });
    await station.card('oxygen').getByText('Alarm: Low oxygen').waitFor();
    assert.equal(await station.card('oxygen').locator('.good').count(), 0);
    assert.deepEqual(await station.root.locator('.probe h3').allInnerTexts(), ['oxygen', 'spare', 'pH probe 3']);
    await station.button('1 needs attention').waitFor();
    for (const tab of ['Overview', 'Alarms', 'Events', 'Lines']) {
      await station.press(tab);
      const box = await station.root.locator('.alarm.new', { hasText: /Tank 2: Low oxygen.*below 5/ }).boundingBox();
      assert.ok(box.y < 80, `${tab}: ${box.y}`);
      await station.assertUsable();
    }
    assert.equal(await station.page.title(), '⚠ 1 alarm: Tank 2: Low oxygen – Water quality');
    await eventually('the title', async () => (await background.page.title()).startsWith('⚠ 1 alarm'), 30_000);
    // A reader cannot acknowledge.
    assert.equal(await station.button(/^Acknowledge/).count(), 0);

    await station.page.context().setOffline(true);
    await station.see('These are the last known alarms');
    assert.match(await station.page.title(), /^No connection – ⚠ 1 alarm/);
  });

  it('shows it on a wall, in the reader’s numbers', async () => {
    const station = await open('wall', { ...WALL, locale: 'de-DE' });
    const value = station.root.locator('.tile').first().locator('.value.alarmed');
    assert.match(await value.innerText(), /^\d,\d+ mg\/L$/);
    assert.ok((await value.boundingBox()).height > 90);
    assert.equal(await station.page.evaluate('document.documentElement.scrollHeight'), WALL.viewport.height);
    await station.assertUsable();
  });

  it('lists the alarm for a program, and takes no command from a reader', async () => {
    const [{ id, name, state, reason, since, acknowledged, quantity, low }] = (await get('alarms')).alarms;
    assert.deepEqual([id, name, state, acknowledged, quantity, low], ['low', 'Low oxygen', 'low', false, 'oxygen', 5]);
    assert.ok(reason.includes('below 5') && Math.abs(Date.now() - since) < 300_000);
    assert.equal((await get('probes')).probes.find((each) => each.id === 'ph').name, 'ph/3');
    assert.equal((await get('lines')).lines[0].name, 'Simulator');
    const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"command":"acknowledge"}' };
    assert.equal((await fetch(`${red.url}/water-quality/alarms/low/command`, post)).status, 401);
  });

  it('keeps an alarm that has ended until it is acknowledged, and records who did that', async () => {
    await setWater('tank');
    await reaches('ok');
    const station = await open('');
    await station.root.locator('.alarm.ended', { hasText: /below 5.*lasted \d+ (s|min)/ }).waitFor();
    assert.equal(await station.page.title(), '1 alarm to acknowledge – Water quality');
    await station.press('Log in');
    await station.logIn('tech');
    await station.press('Acknowledge Tank 2: Low oxygen');
    await station.root.locator('.alarm').waitFor({ state: 'detached' });
    assert.equal((await red.waitFor('the answer', ({ completed }) => completed === 'acknowledge')).payload, false);
    await station.press('Alarms');
    await station.see('Acknowledged by tech');

    await station.press('Events');
    await station.root.locator('.event', { hasText: /Tank 2: Low oxygen.*By tech/ }).waitFor();
    await station.root.getByLabel('Kind').selectOption({ label: 'Restarts' });
    await station.root.getByLabel('Period').selectOption({ label: 'Last 7 days' });
    await eventually('only the start', async () => (await station.root.locator('.event').count()) === 1);
    await station.root.getByLabel('Kind').selectOption({ label: 'Alarms' });
    await station.root.getByLabel('Probe').selectOption({ label: 'Tank 1: pH probe 3' });
    await station.see('No events match');
    await station.root.getByLabel('Probe').selectOption({ label: 'Tank 2: oxygen' });
    const { name, text } = await station.download('Download CSV');
    assert.match(name, /\.csv$/);
    assert.match(text, /acknowledgement.*tech[^]*below 5/);
    assert.doesNotMatch(text, /restart/);
    assert.equal(await station.page.locator('#markup').count(), 0);
  });
});
