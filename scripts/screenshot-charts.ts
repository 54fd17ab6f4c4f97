import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { launchChromium } from './browser';
import { demoFlow } from './demo-flow';
import { writeDemoHistory } from './demo-history';
import { createUserDir, PACKAGE_ROOT, startNodeRed } from './node-red-process';

/** The demo's oxygen in both tanks. */
async function photograph(url: string): Promise<void> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1200, height: 860 }, locale: 'en-GB' });
    await page.goto(`${url}/water-quality/#charts`);
    await page.getByLabel('Compare').selectOption({ label: 'Oxygen' });
    // An alarm has a limit to draw once it has had a reading.
    await page.waitForTimeout(15_000);
    await page.getByRole('button', { name: '7 days' }).click();
    await page.getByRole('img', { name: /7 days: \d/ }).waitFor();
    await page.screenshot({ path: join(PACKAGE_ROOT, 'docs', 'images', 'charts.png') });
  } finally {
    await browser.close();
  }
}

async function main(): Promise<void> {
  const [flows, userDir] = [demoFlow(), createUserDir()];
  await writeDemoHistory(join(userDir, 'water-quality'), flows);
  const red = await startNodeRed({ flows, userDir });
  try {
    await photograph(red.url);
  } finally {
    await red.stop();
    rmSync(userDir, { recursive: true });
  }
}

void main();
