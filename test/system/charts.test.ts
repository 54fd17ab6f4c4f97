import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { createUserDir } from '../../scripts/node-red-process';
import { layoutOf } from '../../src/plant/history/format';
import { History } from '../../src/plant/history/history';
import { Simulator } from '../../src/probes/simulator/simulator';
import { useChromium } from '../support/browser-page';
import { useCleanup } from '../support/cleanup';
import { eventually, runFlow } from '../support/real-node-red';
import { BUS, PHONE, probe, Station } from '../support/station-page';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const WALL = { viewport: { width: 1920, height: 1080 }, hasTouch: false, isMobile: false };
const MARKUP = '<b id=markup>Inlet';
const ntu = (id, address, settings) => probe(id, 'jumo-turbidity', address, { name: 'Turbidity', ...settings });
const NODES = [
  BUS,
  { ...BUS, id: 'unstored', name: 'Line B', historyDays: 0 },
  ntu('one', 5, { group: 'Tank 1', wires: [['alarm', 'filter'], ['out']] }),
  ntu('two', 6, { group: 'Tank 2' }),
  probe('milli', 'conductivity', 1, { unit: 'mS/cm', bus: 'unstored' }),
  probe('micro', 'conductivity', 2, { unit: 'µS/cm', name: MARKUP }),
  { id: 'alarm', name: 'Cloudy', type: 'wq-alarm', quantity: 'turbidity', high: 3, wires: [[]] },
  {
    id: 'filter',
    name: 'Filter',
    type: 'wq-control',
    quantity: 'turbidity',
    action: 'lower',
    setpoint: 1,
    band: 1,
    wires: [[]],
  },
];

/** Ten days at 10 to 14 NTU. Hours ago: one reading of 0.5 at 100, silence from 14 to 12, held at 8, stuck at 4. */
async function writePast(userDir, id, address, end) {
  const node = new History(join(userDir, 'water-quality')).of(id, true, { days: 400, refusal() {}, warn: assert.fail });
  const source = { type: 'jumo-turbidity', address };
  const layout = layoutOf(source, { line: new Simulator(0).label, units: { turbidity: 'NTU' }, freshFor: 5 * MINUTE });
  for (let age = 10 * DAY; age > 0; age -= 2 * MINUTE) {
    const hours = id === 'one' ? age / HOUR : NaN;
    if (hours > 12 && hours < 14) continue;
    const flags = { 8: ['held'], 4: ['stuck'] }[Math.floor(hours)] ?? [];
    const usual = 12 + 2 * Math.sin((2 * Math.PI * age) / DAY + address);
    const turbidity = hours === 100 ? 0.5 : flags[0] === 'held' ? 800 : usual;
    node.add(
      { timestamp: end - age, quality: flags.length ? 'uncertain' : 'good', flags, payload: { turbidity } },
      layout,
    );
  }
  await node.write(() => false);
}

describe('the charts, in Chromium', () => {
  const newPage = useChromium();
  const afterwards = useCleanup();
  const end = Math.floor(Date.now() / MINUTE) * MINUTE;
  let red, userDir;
  const ask = async (path) => (await fetch(`${red.url}/water-quality/${path}`)).json();

  before(async () => {
    userDir = createUserDir();
    await writePast(userDir, 'one', 5, end);
    await writePast(userDir, 'two', 6, end);
    red = await runFlow(NODES, { userDir });
    await red.send('one', { payload: { command: 'setCalibration', k: 1.01 } });
    await eventually('an alarm and a run', async () => {
      const [{ events, controls }] = (await ask('chart?quantity=turbidity&probes=one')).probes;
      return events.length === 2 && controls[0].runs.length > 0;
    });
  });
  after(async () => {
    await red?.stop();
    rmSync(userDir, { recursive: true });
  });

  async function open(place, options = {}) {
    const page = await newPage({ ...PHONE, ...options });
    afterwards(async () => {
      await page.close();
      assert.deepEqual(page.errors, []);
    });
    await page.goto(`${red.url}/water-quality/#${place}`);
    return new Station(page);
  }
  const chartOf = async (station, name) => {
    const canvas = station.root.getByRole('img', { name }).locator('.u-over');
    await canvas.scrollIntoViewIfNeeded();
    return canvas.boundingBox();
  };

  it('show a day on a phone with its limit and marks, a tapped value, and a dip of one reading in a year', async () => {
    const station = await open('probe/one');
    const box = await chartOf(station, /^Turbidity over the last 24 hours: \d+\.\d+ to 14\.\d+ NTU/);
    assert.deepEqual(await station.root.locator('.legend span').allInnerTexts(), [
      ...[
        'Gap: no readings',
        'Uncertain or bad',
        'On hold or calibrating',
        'Alarm limit',
        'Alarm',
        'Calibration or check',
      ],
      'Filter running',
    ]);
    await station.root.locator('.chart-card').getByText('Simulated').waitFor();
    const tap = (hoursAgo) => station.page.touchscreen.tap(box.x + box.width * (1 - hoursAgo / 24), box.y + 50);
    await tap(8.5);
    await station.see('800.0 NTU (on hold or calibrating)');
    await tap(13);
    await station.see(/^no readings$/);
    await station.root.getByText('Alarms and calibrations in this time: 2').click();
    await station.see(/Cloudy: High/);
    await station.press('1 year');
    await chartOf(station, /^Turbidity over the last 1 year: 0\.50 to 14\.\d+ NTU/);
    await station.root.getByText('Choose dates, or download').click();
    await station.assertUsable();
  });

  it('zoom by mouse, keyboard and two fingers', async () => {
    const station = await open('probe/one', { ...WALL, hasTouch: true });
    const { mouse, keyboard } = station.page;
    const asksFor = async (action) => {
      const isOther = ({ searchParams }) => searchParams.has('points') && searchParams.has('to');
      const [request] = await Promise.all([
        station.page.waitForRequest((each) => isOther(new URL(each.url()))),
        action(),
      ]);
      const { searchParams } = new URL(request.url());
      await station.root.locator('.chart-card[aria-busy=false]').waitFor();
      return [searchParams.get('span') / HOUR, (Date.now() - searchParams.get('to')) / HOUR].map(Math.round);
    };
    const box = await chartOf(station, /24 hours: \d/);
    const at = (share) => ({ x: box.x + share * box.width, y: box.y + 50 });
    const drag = async () => {
      await mouse.move(at(1 / 6).x, at(0).y);
      await mouse.down();
      await mouse.move(at(5 / 6).x, at(0).y);
      await mouse.up();
    };
    assert.deepEqual(await asksFor(drag), [16, 4]);
    await mouse.move(0, 0);
    await station.root.locator('.plots').focus();
    assert.deepEqual(await asksFor(() => keyboard.press('+')), [8, 8]);
    assert.deepEqual(await asksFor(() => keyboard.press('PageUp')), [8, 12]);
    const session = await station.page.context().newCDPSession(station.page);
    const touch = (type, ...shares) =>
      session.send('Input.dispatchTouchEvent', {
        type,
        touchPoints: shares.map((share, id) => ({ ...at(share), id })),
      });
    const spread = async () => {
      await touch('touchStart', 0.4, 0.6);
      await touch('touchMove', 0.3, 0.7);
      await touch('touchMove', 0.1, 0.9);
      await touch('touchEnd');
    };
    assert.deepEqual(await asksFor(spread), [2, 15]);
    await keyboard.press('ArrowLeft');
    await station.root.locator('.chart-values[aria-live]').getByText(/NTU/).waitFor();
  });

  it("download chosen dates in the reader's time zone, for a German spreadsheet", async () => {
    const station = await open('probe/one', { locale: 'de-DE', timezoneId: 'Asia/Tokyo' });
    await station.root.getByText('Choose dates, or download').click();
    const inTokyo = (time) => new Date(time + 9 * HOUR).toISOString().slice(0, 16);
    const dip = end - 100 * HOUR;
    await station.root.getByLabel('From', { exact: true }).fill(inTokyo(dip + MINUTE));
    await station.root.getByLabel('To', { exact: true }).fill(inTokyo(dip - MINUTE));
    await station.see(/Enter two full dates/);
    await station.root.getByLabel('From', { exact: true }).fill(inTokyo(dip - MINUTE));
    await station.root.getByLabel('To', { exact: true }).fill(inTokyo(dip + MINUTE));
    const { name, text } = await station.download('Download CSV');
    assert.match(name, /^simulated-readings-Turbidity/);
    assert.match(
      text.trim().split(/\r?\n/).slice(1).join('|'),
      new RegExp(`^${new Date(dip).toISOString()};good;[^|]*;0,5[^|]*$`),
    );
    await station.press('Show this time');
    await chartOf(station, /^Turbidity from .*: 0,50 NTU$/);
  });

  it('compare tanks on a wall, with a chart for each unit, and say where no history is kept', async () => {
    const station = await open('charts', WALL);
    await station.root.getByLabel('Compare').selectOption({ label: 'Turbidity' });
    await station.press('7 days');
    await chartOf(station, /^Turbidity over the last 7 days: 0\.50 to/);
    const names = () => station.root.locator('.series span').allInnerTexts();
    assert.deepEqual(await names(), ['Tank 1: Turbidity', 'Tank 2: Turbidity']);
    await station.assertUsable();
    await station.root.getByRole('checkbox', { name: /Tank 1/ }).uncheck();
    await station.root.locator('.series-0').waitFor({ state: 'detached' });
    await station.root.locator('.series-1').getByText('Tank 2').waitFor();
    await station.root.getByLabel('Compare').selectOption({ label: 'Conductivity' });
    await station.press('10 min');
    await chartOf(station, /10 min: .* mS\/cm$/);
    await chartOf(station, /10 min: .* µS\/cm$/);
    assert.deepEqual(await names(), [MARKUP, 'milli']);
    await station.see(/No history is kept.*shown from memory/);
    await station.page.setViewportSize(PHONE.viewport);
    await station.page.emulateMedia({ colorScheme: 'dark' });
    await station.page.locator('.wq.dark').waitFor();
    await station.assertUsable();
  });

  it('fill a sparkline with the hour before Node-RED started', async () => {
    const values = await eventually('a sparkline', async () => {
      const { two } = await ask('sparklines');
      return two?.[0] > 11 && two;
    });
    // The past was 11.4 to 12 NTU then, and this process has no such reading.
    assert.ok(values.filter((value) => value > 11 && value < 12.1).length > 40, values.join());
  });
});
