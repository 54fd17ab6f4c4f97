import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { launchChromium, waitForEditor } from './browser';
import { demoFlow } from './demo-flow';
import { writeDemoHistory } from './demo-history';
import { createUserDir, PACKAGE_ROOT, startNodeRed } from './node-red-process';

const IMAGES = join(PACKAGE_ROOT, 'docs', 'images');
const PHONE = { width: 390, height: 800 };
const WALL = { width: 1600, height: 900 };
const SLOW = { timeout: 300_000 };

async function press(page: Page, ...names: string[]): Promise<void> {
  for (const name of names) await page.getByRole('button', { name, exact: true }).click();
}

async function photograph(page: Page, { after = 1.5, top = 0 } = {}): Promise<Buffer> {
  await page.waitForTimeout(1000 * after);
  await page.evaluate(`scrollTo(0, ${top})`);
  return page.screenshot();
}

/** The choice of a standard, a reading that settles, and its review. */
async function photographCalibration(page: Page): Promise<Buffer[]> {
  await press(page, 'Conductivity', 'Calibrate', 'Give it an error to correct');
  await page.getByLabel('Your name').fill('Kim');
  // The review starts from what the probe read before its hold.
  await page.waitForTimeout(5000);
  await press(page, 'Hold the probe');
  await page.getByRole('radio', { name: '1413' }).check();
  await press(page, 'Move it into 1413 µS/cm');
  const choice = await photograph(page);
  await press(page, 'Measure in 1413 µS/cm');
  const settling = await photograph(page, { after: 19 });
  await page.getByText('The tank read').waitFor(SLOW);
  const review = await photograph(page);
  await press(page, 'Apply the calibration', 'Next: put it back', 'Move it into the tank');
  await page.waitForTimeout(15_000);
  await press(page, 'It is back: release it', 'See its readings');
  return [choice, settling, review];
}

/** Switches the aerator off. Then the overview with its alarm, the probe's chart, and the events. */
async function photographAlarm(page: Page): Promise<Buffer[]> {
  await press(page, 'Overview', 'Off', 'Switch off');
  await page.locator('.alarm').waitFor(SLOW);
  const overview = await photograph(page, { after: 10 });
  await press(page, 'Oxygen', '10 min');
  const chart = await page.locator('section.card', { has: page.locator('.chart') }).boundingBox();
  const probe = await photograph(page, { after: 3, top: (chart?.y ?? 0) - 250 });
  await press(page, 'Events');
  return [overview, probe, await photograph(page)];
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
  await page.close();
}

async function photographAll(browser: Browser, url: string): Promise<void> {
  const open = async (viewport: typeof PHONE, place = ''): Promise<Page> => {
    const page = await browser.newPage({ viewport, locale: 'en-GB' });
    await page.goto(`${url}/water-quality/#${place}`);
    return page;
  };
  const phone = await open(PHONE);
  await sideBySide(browser, await photographCalibration(phone), 'page-calibration.png');
  await photographSidebar(await browser.newPage({ viewport: { width: 1400, height: 800 } }), url);
  await sideBySide(browser, await photographAlarm(phone), 'page.png');
  const wall = await open(WALL, 'wall');
  await wall.locator('.alarm').waitFor();
  writeFileSync(join(IMAGES, 'page-wall.png'), await photograph(wall));
}

async function makePictures(): Promise<void> {
  const [flows, userDir] = [demoFlow(), createUserDir()];
  process.on('exit', () => rmSync(userDir, { recursive: true, force: true }));
  await writeDemoHistory(join(userDir, 'water-quality'), flows);
  const red = await startNodeRed({ flows, userDir });
  try {
    const browser = await launchChromium();
    await photographAll(browser, red.url).finally(() => browser.close());
    console.log(`Wrote page.png, page-calibration.png, page-sidebar.png and page-wall.png in ${IMAGES}`);
  } finally {
    await red.stop();
  }
}

void makePictures();
