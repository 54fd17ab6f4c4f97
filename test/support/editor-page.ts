import { readdirSync, readlinkSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { waitForEditor } from '../../scripts/browser';
import { useChromium } from './browser-page';

export const TAB = { id: 'tab', type: 'tab', label: 'Flow' };

/** Puts nodes on the tab, one beneath the other. */
export const onTab = (nodes) =>
  nodes.map((node, index) => ({ z: 'tab', x: 200, y: 60 + 60 * index, wires: [], ...node }));

/** How often Node-RED has a port open, as the system sees it. */
export function timesOpen(red, path) {
  const [directory, device] = [`/proc/${red.child.pid}/fd`, realpathSync(path)];
  return readdirSync(directory).filter((name) => {
    try {
      return readlinkSync(join(directory, name)) === device;
    } catch {
      // It was closed after the listing.
      return false;
    }
  }).length;
}

/** Call inside describe(). Returns a function that opens the editor; `page.errors` collects what the console gets. */
export function useBrowser() {
  const newPage = useChromium();
  // Node-RED catches what a form's own code throws, and only logs it.
  const isTrouble = (message) => message.type() === 'error' || /oneditp|onedits|error/i.test(message.text());
  return async (url, logIn?) => {
    const page = await newPage({ viewport: { width: 1400, height: 1100 } }, isTrouble);
    await page.goto(url);
    await logIn?.(page);
    await waitForEditor(page);
    // Node-RED's debug sidebar throws if a node logs an error before the editor has loaded that node's flow.
    const isDebugRace = (text) => /reading 'label'/.test(text) && /handleDebugMessage|RED\.comms\.subscribe/.test(text);
    page.errors = page.errors.filter((text) => !isDebugRace(text));
    return page;
  };
}

export const flowOf = (page) => page.evaluate('RED.nodes.createCompleteNodeSet()');

export const found = (page, address) => page.locator(`.wq-found[data-address="${address}"]`);

/** Runs a scan of the first few addresses to its end. */
export async function scanUpTo(page, to, thorough = false) {
  await page.click('.wq-find');
  await page.click('.wq-stop');
  await page.fill('.wq-to', String(to));
  await page.setChecked('.wq-thorough', thorough);
  await page.click('.wq-again');
  await page.locator('.wq-again').waitFor();
}

/** Resolves with the text of the result, its cells joined by spaces. */
export async function testRead(page) {
  await page.click('.wq-test');
  await page.locator('.wq-result :is(.wq-quality, .wq-error)').first().waitFor();
  await page.locator('.wq-test .fa-play').waitFor();
  return (await page.locator('.wq-result').innerText()).replace(/\s+/g, ' ');
}
