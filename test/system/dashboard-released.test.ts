import assert from 'node:assert/strict';
import { hurried } from '../../scripts/demo-flow';
import { startNodeRed } from '../../scripts/node-red-process';
import { openPage } from '../support/browser-page';
import { useCleanup } from '../support/cleanup';
import { loadReleasedExample } from '../support/example-flows';
import { eventually } from '../support/real-node-red';

const MARKUP = '<b id="markup">{{ 6 * 7 }}</b>';

const tileIn = (page, name, state) => page.locator(`.wq-tile[aria-label='${name}'][data-state="${state}"]`);
const valueOf = (tile) => tile.locator('.wq-value').innerText();

describe('the dashboard example as first released, in Chromium', () => {
  let red, browser, page;

  const tile = (name, state) => tileIn(page, name, state);
  const button = (name) => page.getByRole('button', { name, exact: true });
  const press = (name) => button(name).click();
  const see = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const trendOf = (name) => page.locator(`figure[aria-label="${name} trend"] path`);

  async function pick(name) {
    await page.goto(`${red.url}/dashboard/calibration`);
    await press(name);
    await see('[aria-label="Progress"] h3', name);
    await page.getByLabel('Steady for').fill('2');
  }

  async function dip(shown) {
    await press('Move into the standard');
    await see('.wq-whereabouts', `is in ${shown}`);
  }

  async function assertFitsPhone() {
    await page.setViewportSize({ width: 360, height: 740 });
    const sticksOut = () =>
      page.evaluate(`document.documentElement.scrollWidth > innerWidth ||
        [...document.querySelectorAll('.wq, .wq *')].some((each) => each.getBoundingClientRect().right > innerWidth) ||
        [...document.querySelectorAll('.nrdb-ui-widget')].some((each) => each.scrollWidth > each.clientWidth + 1)`);
    await eventually('the page to fit 360 pixels', async () => !(await sticksOut()), 10_000);
    await page.setViewportSize({ width: 1280, height: 900 });
  }

  before(async () => {
    red = await startNodeRed({ flows: hurried(loadReleasedExample('09 Dashboard')) });
    browser = await openPage(`${red.url}/dashboard`);
    ({ page } = browser);
  });

  after(async () => {
    await browser?.close();
    await red?.stop();
  });

  it('has a tile and a trend for each probe, and the health of the bus', async () => {
    const expected = {
      Conductivity: /^0\.7\d\d mS\/cm$/,
      Oxygen: /^[89]\.\d\d mg\/L$/,
      pH: /^7\.\d\d pH$/,
      'JUMO oxygen': /^[89]\.\d\d mg\/L$/,
      'JUMO turbidity': /^3\.\d\d NTU$/,
      'EC controller': /^7\d\d\.\d µS\/cm$/,
    };
    for (const [name, pattern] of Object.entries(expected)) {
      assert.match(await valueOf(tile(name, 'good')), pattern);
      assert.match(await tile(name, 'good').locator('footer').innerText(), /^good\s+\d s ago\s+Address \d, simulated$/);
      await trendOf(name).first().waitFor({ state: 'attached' });
    }
    await see('.wq-health', 'connected');
    await eventually('six addresses online', async () => (await page.getByText('online').count()) === 6);
  });

  it('shows an unplugged probe as silent, and leaves a gap in its trend', async () => {
    await press('Unplug JUMO turbidity');
    const silent = tile('JUMO turbidity', 'silent');
    assert.equal(await valueOf(silent), '– NTU');
    assert.match(await silent.innerText(), /TIMEOUT: no answer from address 5/);
    await see('.wq-health tr', /5\s+offline/);
    await assertFitsPhone();
    await press('Plug in JUMO turbidity');
    await tile('JUMO turbidity', 'good').waitFor();
    await eventually('a second line', async () => (await trendOf('JUMO turbidity').count()) === 2);
  });

  it('calibrates with two points, and shows the settling, the result and the history', async () => {
    await pick('EC controller');
    await see('[aria-label="History"]', 'Nothing is recorded');
    await press('Hold');
    await see('[aria-label="Progress"]', 'Flagged: held');
    await page.getByLabel('Your name').fill(MARKUP);
    await press('Add a 5 % error');
    await press('84 µS/cm');
    await dip('84.00 µS/cm');
    await press('Take a point, more follow');
    await see('.wq-verdict', /In 84 µS\/cm.*(still falling|stable)/);
    await see('.wq-point', /Point 1: read 88\.\d+ in 84 µS\/cm/);
    assert.equal(await page.getByLabel('Value of the standard').inputValue(), '');

    await press('1413 µS/cm');
    await dip('1413 µS/cm');
    await press('Take the last point');
    await see('.wq-result', /Calibrated\. Gain 1\.000 → 0\.95\d/);
    await see('.wq-record', /Calibration.*done.*in 84 µS\/cm.*in 1413 µS\/cm/s);
    await see('.wq-record', `By ${MARKUP}`);
    assert.equal(await page.locator('#markup').count(), 0);

    await press('1413 µS/cm');
    await press('Only check');
    await see('.wq-result', 'Check passed');
    await see('.wq-record', /Check.*passed/s);
    await assertFitsPhone();
  });

  it('keeps the standards out of the trend, and the probe uncertain until it is released', async () => {
    await page.goto(`${red.url}/dashboard/overview`);
    assert.match(await tile('EC controller', 'uncertain').innerText(), /held/);
    await trendOf('EC controller').first().waitFor({ state: 'attached' });
    const scale = await page.locator('figure[aria-label="EC controller trend"] .wq-scale span').allInnerTexts();
    assert.deepEqual(
      scale.map((text) => text > 680 && text < 730),
      [true, true],
    );
    await pick('EC controller');
    await press('Back to the tank');
    await see('.wq-whereabouts', 'in the tank');
    await press('Release');
    await button('Hold').waitFor();
  });

  it('leads through the three pH buffers, also across a reload', async () => {
    await pick('pH');
    await dip('4.00 pH');
    await press('Take a point, more follow');
    await see('.wq-point', 'in 4 pH');
    await pick('pH');
    await dip('6.86 pH');
    await press('Take a point, more follow');
    await see('.wq-point', 'in 6.86 pH');
    await dip('9.18 pH');
    await press('Take the last point');
    await see('.wq-result', 'Calibrated.');
    await see('.wq-record', /done.*in 4 pH.*in 6\.86 pH.*in 9\.18 pH/s);
  });

  it('shows why a standard is refused, and cancels', async () => {
    await pick('Conductivity');
    await page.getByLabel('Value of the standard').fill('1,413');
    await press('Calibrate with one point');
    await see('.wq-error', /^BAD_INPUT/);

    await page.getByLabel('Steady for').fill('200');
    await press('1.413 mS/cm');
    await press('Calibrate with one point');
    await see('.wq-verdict', /stable \d+\/200 s/);
    await press('Cancel');
    await see('.wq-result', 'Cancelled');
    assert.equal(await page.locator('.wq-error').count(), 0);
    assert.ok(await button('Calibrate with one point').isEnabled());
  });

  it('has logged no error, in the browser or in Node-RED', () => {
    assert.deepEqual(browser.problems, []);
    assert.doesNotMatch(red.output(), /\[error\]|(Type|Reference)Error/);
  });

  it('shows no value once Node-RED has gone', async () => {
    await page.goto(`${red.url}/dashboard/overview`);
    await tile('Oxygen', 'good').waitFor();
    await red.stop('SIGKILL');
    assert.equal(await valueOf(tile('Oxygen', 'silent')), '– mg/L');
    assert.equal(await page.locator('.wq-tile:not([data-state="silent"])').count(), 0);
    await see('.wq-notice', 'No news from Node-RED');
    await see('.wq-health', 'unknown');
  });
});

describe('the dashboard example as first released', () => {
  const afterwards = useCleanup();

  it('has a tile for a probe that never reads and for one that is set up wrongly, and shows names as text', async () => {
    const probes = [
      { name: MARKUP, silentAfter: 35 },
      { name: 'Oxygen', silentAfter: 2 },
      { name: 'pH', silentAfter: 35 },
    ];
    const changes = {
      'wq-dash-jumo-turbidity': { name: MARKUP },
      'wq-dash-oxygen': { interval: 0 },
      'wq-dash-ph': { address: 300 },
    };
    const red = await startNodeRed({
      flows: loadReleasedExample('09 Dashboard', changes, { PROBES: JSON.stringify(probes) }),
    });
    afterwards(() => red.stop());
    const { page, close } = await openPage(`${red.url}/dashboard`);
    afterwards(close);

    assert.equal(await tileIn(page, MARKUP, 'good').locator('h3').innerText(), MARKUP);
    assert.match(await tileIn(page, 'Oxygen', 'silent').innerText(), /no reading yet/);
    assert.match(await tileIn(page, 'pH', 'fault').innerText(), /BAD_CONFIG/);
    assert.equal(await page.locator('#markup').count(), 0);
  });
});
