import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';

const CHROMIUM_NAMES = ['chromium', 'chromium-browser'];

/** The little of Node-RED's editor API that driving it takes. */
declare const RED: {
  nodes: { node(id: string): { type: string } };
  editor: { edit(node: object): void; editConfig(name: string, type: string, id: string): void };
};

export function launchChromium(): Promise<Browser> {
  const directories = (process.env.PATH ?? '').split(delimiter);
  const executablePath = directories.flatMap((path) => CHROMIUM_NAMES.map((name) => join(path, name))).find(existsSync);
  if (!executablePath)
    throw new Error('Chromium is not on the PATH. Install it, for example with apt install chromium.');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

export async function waitForEditor(page: Page): Promise<void> {
  await page.locator('.red-ui-palette-node[data-palette-type="wq-ph"]').waitFor({ state: 'attached' });
  await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
}

/** Opens a node's form, and waits until its tray has slid in. */
export async function openForm(page: Page, id: string): Promise<void> {
  await page.evaluate((nodeId) => {
    const node = RED.nodes.node(nodeId);
    if (node.type === 'wq-bus') RED.editor.editConfig('', node.type, nodeId);
    else RED.editor.edit(node);
  }, id);
  await page.locator('.red-ui-tray-toolbar button.primary').click({ trial: true });
}

export async function closeForm(page: Page, how: 'ok' | 'cancel' = 'ok'): Promise<void> {
  await page.click(`#node-dialog-${how}, #node-config-dialog-${how}`);
  await waitForCanvas(page);
}

export async function waitForCanvas(page: Page): Promise<void> {
  await page.locator('.red-ui-tray').waitFor({ state: 'detached' });
  await page.locator('#red-ui-editor-shade').waitFor({ state: 'hidden' });
}
