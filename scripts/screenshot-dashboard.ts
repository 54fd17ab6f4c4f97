import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { demoFlow } from './demo-flow';
import { launchChromium } from './browser';
import { PACKAGE_ROOT, startNodeRed } from './node-red-process';

const PICTURE = join(PACKAGE_ROOT, 'docs', 'images', 'dashboard.png');

/** Lets the trends fill, and unplugs one probe, so that the picture also shows a failure. */
async function photograph(page: Page, url: string): Promise<void> {
  await page.goto(`${url}/dashboard`);
  await page.waitForTimeout(40_000);
  await page.getByRole('button', { name: 'Unplug JUMO turbidity' }).click();
  await page.waitForTimeout(15_000);
  await page.screenshot({ path: PICTURE, fullPage: true });
}

async function makePicture(): Promise<void> {
  const browser = await launchChromium();
  try {
    const red = await startNodeRed({ flows: demoFlow() });
    const page = browser.newPage({ viewport: { width: 1270, height: 900 } });
    await page.then((opened) => photograph(opened, red.url)).finally(() => red.stop());
    console.log(`Wrote ${PICTURE}`);
  } finally {
    await browser.close();
  }
}

void makePicture();
