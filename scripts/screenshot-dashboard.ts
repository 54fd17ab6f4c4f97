import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { demoFlow } from './demo-flow';
import { launchChromium } from './browser';
import { PACKAGE_ROOT, startNodeRed } from './node-red-process';

const PICTURE = join(PACKAGE_ROOT, 'docs', 'images', 'dashboard.png');

/** Holds the probe for a while, so that the trend has a gap. */
async function photograph(page: Page, url: string): Promise<void> {
  await page.goto(`${url}/dashboard`);
  for (const command of ['hold', 'release']) {
    await page.waitForTimeout(command === 'hold' ? 25_000 : 10_000);
    await page.request.post(`${url}/water-quality/probes/wq-dash-oxygen/command`, { data: { command } });
  }
  await page.waitForTimeout(20_000);
  await page.screenshot({ path: PICTURE });
}

async function makePicture(): Promise<void> {
  const browser = await launchChromium();
  try {
    const red = await startNodeRed({ flows: demoFlow() });
    const page = browser.newPage({ viewport: { width: 1100, height: 560 } });
    await page.then((opened) => photograph(opened, red.url)).finally(() => red.stop());
    console.log(`Wrote ${PICTURE}`);
  } finally {
    await browser.close();
  }
}

void makePicture();
