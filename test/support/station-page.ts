import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import axe from 'axe-core';
import { waitForEditor } from '../../scripts/browser';
import { eventually } from './real-node-red';

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
export const WALL = { viewport: { width: 1920, height: 1080 } };
export const BUS = { id: 'bus', type: 'wq-bus', name: 'Line A', transport: 'simulator' };

/** A quick sensor node, named by its id. */
export function probe(id, type, address, settings = {}) {
  const quick = { interval: 1, warmup: 0, holdOff: 1 };
  return { id, name: id, type: `wq-${type}`, bus: 'bus', address, ...quick, wires: [[], ['out']], ...settings };
}

export const PASSWORD = 'secret';
const PASSWORD_HASH = '$2b$04$.57M6CJNThdRev8iUZc.yORxFuHIS6er3FidlssIg/tKtot.zNCSW';

export function adminAuth(more = {}) {
  const permissions = { alice: '*', rita: 'read', tech: ['wq-bus.read', 'wq-bus.write'], nobody: ['flows.read'] };
  const users = Object.keys(permissions).map((username) => ({
    username,
    password: PASSWORD_HASH,
    permissions: permissions[username],
  }));
  return { type: 'credentials', users, ...more };
}

/** A server of the test's own, on a free port. */
export async function serve(handle) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => void server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}`, close };
}

/** Serves `target` under `path`. Like a plain-HTTP proxy, it passes on neither the host nor Sec-Fetch-Site. */
export function proxyTo(target, path) {
  return serve((incoming, outgoing) => {
    if (!incoming.url.startsWith(`${path}/`)) return void outgoing.writeHead(404).end();
    const headers = Object.fromEntries(Object.entries(incoming.headers).filter(([name]) => !/^(host|sec-)/.test(name)));
    const onward = request(target + incoming.url.slice(path.length), { method: incoming.method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward).on('error', () => outgoing.destroy());
  });
}

/** The station page as a user handles it, on its own or in the sidebar. */
export class Station {
  root;

  constructor(readonly page) {
    this.root = page.locator('.wq');
  }

  static async inSidebar(page) {
    await waitForEditor(page);
    // Node-RED 4 has it in a menu, and 5 as a button.
    const menu = page.locator('#red-ui-sidebar .red-ui-tab-link-button-menu');
    if (await menu.isVisible()) await menu.click();
    await page.click('#red-ui-tabs-menu-option-water-quality, button[data-tab-id="water-quality"]');
    return new Station(page);
  }

  button(name) {
    return this.root.getByRole('button', { name, exact: true });
  }

  async press(...names) {
    for (const name of names) await this.button(name).click();
  }

  async pick(...names) {
    for (const name of names) await this.root.getByRole('radio', { name: new RegExp(`^${name}`) }).check();
  }

  see(text, timeout?) {
    return this.root.getByText(text).first().waitFor({ timeout });
  }

  card(name) {
    return this.root.locator('.probe').filter({ has: this.page.getByRole('button', { name, exact: true }) });
  }

  async logIn(username, password = PASSWORD) {
    await this.root.getByLabel('Username').fill(username);
    await this.root.getByLabel('Password').fill(password);
    await this.press('Log in');
  }

  /** Opens the limits, and shortens the time for which a reading must hold. */
  async hurry(label = '5 s') {
    await this.root.locator('summary').click();
    await this.root.getByLabel('Steady for').selectOption({ label });
  }

  async measureIn(standard) {
    await this.press(`Move it into ${standard}`, `Measure in ${standard}`);
  }

  /** Releases the probe as soon as the page no longer finds it in its standard. */
  async release() {
    const [released, keep] = [this.root.getByText('Released', { exact: true }), this.button('Keep it on hold')];
    for (;;) {
      await this.press('It is back: release it');
      await released.or(keep).waitFor();
      if (await released.isVisible()) return;
      await keep.click();
    }
  }

  /** Waits for the large value to be within `tolerance`. */
  shows(expected, tolerance) {
    const value = async () => parseFloat((await this.root.locator('.value').allInnerTexts())[0]);
    return eventually(`a value of ${expected}`, async () => Math.abs((await value()) - expected) <= tolerance, 60_000);
  }

  async download(name) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.press(name)]);
    const path = await download.path();
    return { name: download.suggestedFilename(), path, text: readFileSync(path, 'utf8') };
  }

  /** By axe-core's rules, and nothing sticks out sideways. */
  async assertUsable() {
    await this.page.evaluate(axe.source);
    const faults = await this.root.evaluate(async (root) => {
      const { violations } = await globalThis.axe.run(root.matches('.sidebar') ? root : globalThis.document);
      const edge = root.getBoundingClientRect().right + 1;
      const tooWide = [...root.querySelectorAll(':not(.chart *)')].filter(
        (each) => each.getBoundingClientRect().right > edge,
      );
      return [
        ...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
        ...tooWide.map(({ outerHTML }) => `too wide: ${outerHTML.slice(0, 100)}`),
      ];
    });
    assert.deepEqual(faults, []);
  }
}
