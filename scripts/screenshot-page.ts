import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { launchChromium, waitForEditor } from './browser';
import { demoFlow } from './demo-flow';
import { PACKAGE_ROOT, startNodeRed } from './node-red-process';

const IMAGES = join(PACKAGE_ROOT, 'docs', 'images');
const PHONE = { width: 390, height: 800 };
const ON_TAB = { z: 'wq-dash', x: 700 };

/** An inject node that unplugs a probe of the demo, or plugs it in. */
function plug(id: string, address: number, offline: boolean, y: number): object {
  const payload = JSON.stringify({ command: 'simulate', address, offline });
  return {
    id,
    name: id,
    type: 'inject',
    props: [{ p: 'payload' }],
    payload,
    payloadType: 'json',
    ...ON_TAB,
    y,
    wires: [['tool']],
  };
}

const PLUGS = [
  { id: 'tool', type: 'wq-bus-tool', bus: 'wq-dash-bus', ...ON_TAB, y: 900, wires: [] },
  plug('unplug-oxygen', 2, true, 940),
  plug('plug-oxygen', 2, false, 980),
];

/** The overview, a reading that settles, its review, and a trend with a silence and a hold in it. */
async function photographPhone(page: Page, url: string): Promise<Buffer[]> {
  const press = async (...names: string[]): Promise<void> => {
    for (const name of names) await page.getByRole('button', { name, exact: true }).click();
  };
  const inject = (id: string): Promise<unknown> => page.request.post(`${url}/inject/${id}`);
  const photographAfter = (seconds: number): Promise<Buffer> =>
    page.waitForTimeout(1000 * seconds).then(() => page.screenshot());

  await page.goto(`${url}/water-quality/`);
  await page.waitForTimeout(25_000);
  await inject('unplug-oxygen');
  const overview = await photographAfter(18);
  await inject('plug-oxygen');

  await press('Conductivity', 'Calibrate', 'Give it an error to correct', 'Hold the probe');
  await page.getByRole('radio', { name: '1413' }).check();
  await press('Move it into 1413 µS/cm');
  const choice = await page.evaluate('scrollTo(0, 175)').then(() => photographAfter(0.5));
  await press('Measure in 1413 µS/cm');
  const settling = await photographAfter(19);
  await page.getByText('The tank read').waitFor({ timeout: 120_000 });
  const review = await photographAfter(1);
  await press('Apply the calibration', 'Next: put it back', 'Move it into the tank');
  await page.waitForTimeout(15_000);
  await press('It is back: release it', 'Probes', 'Oxygen', 'Hold');
  await page.waitForTimeout(15_000);
  await press('Release');
  await page.waitForTimeout(20_000);
  await page.evaluate('scrollTo(0, 0)');
  return [overview, await photographAfter(1), choice, settling, review];
}

async function sideBySide(browser: Browser, pictures: Buffer[], name: string): Promise<void> {
  const page = await browser.newPage({
    viewport: { width: pictures.length * (PHONE.width + 18) + 16, height: PHONE.height + 34 },
  });
  const style = 'border: 1px solid #b8c6cd; border-radius: 18px';
  const images = pictures.map(
    (picture) => `<img style="${style}" src="data:image/png;base64,${picture.toString('base64')}">`,
  );
  await page.setContent(`<body style="display: flex; gap: 16px; margin: 16px">${images.join('')}</body>`);
  await page.screenshot({ path: join(IMAGES, name), omitBackground: true });
}

async function photographSidebar(page: Page, url: string): Promise<void> {
  await page.goto(url);
  await waitForEditor(page);
  await page.evaluate('RED.sidebar.show("water-quality")');
  await page.locator('.spark').first().waitFor();
  await page.screenshot({ path: join(IMAGES, 'page-sidebar.png') });
}

async function makePictures(): Promise<void> {
  const red = await startNodeRed({ flows: [...demoFlow(), ...PLUGS] });
  try {
    const browser = await launchChromium();
    try {
      const [overview, trend, ...steps] = await photographPhone(
        await browser.newPage({ viewport: PHONE, locale: 'en-GB' }),
        red.url,
      );
      await sideBySide(browser, [overview, trend, steps[1]], 'page.png');
      await sideBySide(browser, steps, 'page-calibration.png');
      await photographSidebar(await browser.newPage({ viewport: { width: 1400, height: 800 } }), red.url);
      console.log(`Wrote page.png, page-calibration.png and page-sidebar.png in ${IMAGES}`);
    } finally {
      await browser.close();
    }
  } finally {
    await red.stop();
  }
}

void makePictures();
