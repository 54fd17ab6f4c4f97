// What the station page costs with 256 probes. Run npm run build, then npx tsx bench/page.ts.
import { setTimeout as delay } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { launchChromium } from '../scripts/browser';
import { startNodeRed } from '../scripts/node-red-process';

const [LINES, PROBES_ON_A_LINE] = [8, 32];
const SECONDS = 30;

function flow(): object[] {
  const lines = Array.from({ length: LINES }, (_, line) => [
    { id: `bus${line}`, type: 'wq-bus', name: `Line ${line + 1}`, transport: 'simulator' },
    ...Array.from({ length: PROBES_ON_A_LINE }, (_, index) => {
      const placed = { id: `probe${line}-${index}`, z: 'tab', x: 0, y: 0, wires: [] };
      return { ...placed, type: 'wq-oxygen', bus: `bus${line}`, address: index + 1, warmup: 0 };
    }),
  ]);
  return [{ id: 'tab', type: 'tab' }, ...lines.flat()];
}

async function measure(page: Page, url: string): Promise<void> {
  const session = await page.context().newCDPSession(page);
  // Processor time, so that other work on the machine counts for little.
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  const busy = async (): Promise<number> =>
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration')?.value ?? NaN;
  await page.goto(`${url}/water-quality/`);
  await page
    .locator('.spark')
    .nth(LINES * PROBES_ON_A_LINE - 1)
    .waitFor({ state: 'attached', timeout: 120_000 });

  const [before, since] = [await busy(), await page.evaluate(() => performance.now())];
  await delay(1000 * SECONDS);
  console.log(`The browser's main thread: ${((1000 * ((await busy()) - before)) / SECONDS).toFixed(0)} ms a second`);
  const requests = await page.evaluate(() =>
    performance.getEntriesByType('resource').map((entry) => entry.toJSON() as PerformanceResourceTiming),
  );
  const bytes = requests
    .filter(({ startTime }) => startTime > since)
    .reduce((sum, { transferSize }) => sum + transferSize, 0);
  console.log(`The network: ${(bytes / SECONDS / 1000).toFixed(1)} kB a second`);
}

async function run(): Promise<void> {
  const red = await startNodeRed({ flows: flow() });
  try {
    const browser = await launchChromium();
    const page = browser.newPage({ viewport: { width: 390, height: 800 } });
    await page.then((opened) => measure(opened, red.url)).finally(() => browser.close());
  } finally {
    await red.stop();
  }
}

void run();
