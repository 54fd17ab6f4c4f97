// Makes the pictures of docs/editor.md. Run it after a build: npx tsx scripts/screenshot-editor.ts
import { join } from 'node:path';
import { PRESETS } from '../src/probes/devices/custom/presets';
import { closeForm, launchChromium, openForm, waitForEditor } from './browser';
import { PACKAGE_ROOT, startNodeRed } from './node-red-process';

const sensor = { z: 'tab', bus: 'bus', warmup: 0, wires: [['debug'], []] };
const flows = [
  { id: 'tab', type: 'tab', label: 'Tank 1' },
  { id: 'bus', type: 'wq-bus', transport: 'simulator' },
  { ...sensor, id: 'conductivity', type: 'wq-conductivity', address: 1, x: 140, y: 60 },
  { ...sensor, id: 'oxygen', type: 'wq-oxygen', address: 2, x: 120, y: 140 },
  { ...sensor, id: 'ph', type: 'wq-ph', address: 3, interval: 10, x: 110, y: 220 },
  {
    ...sensor,
    id: 'custom',
    type: 'wq-probe',
    model: 'custom',
    profile: PRESETS[0].profile,
    address: 9,
    x: 140,
    y: 300,
  },
  { id: 'debug', type: 'debug', z: 'tab', name: 'readings', active: true, x: 340, y: 140, wires: [] },
];

async function takeScreenshots(url: string): Promise<void> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1180, height: 980 } });
    await page.goto(url);
    await waitForEditor(page);
    await page.evaluate(`
      RED.actions.invoke('core:toggle-sidebar', false);
      $('.red-ui-palette-category').has('[data-palette-type="wq-ph"]').prependTo('#red-ui-palette-container');
    `);
    await openForm(page, 'ph');
    await page.click('.wq-find');
    await page.click('.wq-stop');
    await page.fill('.wq-to', '6');
    await page.check('.wq-thorough');
    await page.click('.wq-again');
    await page.getByText('Found 6 devices.').waitFor();
    await page.selectOption('.wq-found[data-address="4"] select', { label: 'JUMO O-DO oxygen' });
    await page.addStyleTag({ content: '.red-ui-shade { opacity: 0.25 }' });
    await page.screenshot({ path: join(PACKAGE_ROOT, 'docs', 'images', 'editor.png') });

    await page.click('.wq-found[data-address="1"] .wq-row-change');
    await page.selectOption('.wq-whose', 'another');
    await page.locator('.wq-finder').screenshot({ path: join(PACKAGE_ROOT, 'docs', 'images', 'editor-address.png') });

    await closeForm(page, 'cancel');
    await page.setViewportSize({ width: 1180, height: 1800 });
    await openForm(page, 'custom');
    await page.click('.wq-test');
    await page.locator('.wq-words').waitFor();
    await page.locator('.wq-form').screenshot({ path: join(PACKAGE_ROOT, 'docs', 'images', 'editor-profile.png') });
  } finally {
    await browser.close();
  }
}

async function main(): Promise<void> {
  const red = await startNodeRed({ flows });
  try {
    await takeScreenshots(red.url);
  } finally {
    await red.stop();
  }
}

void main();
