import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../scripts/node-red-process';
import { useCleanup } from '../support/cleanup';
import { openPage } from '../support/browser-page';
import { freePort, takePort } from '../support/free-port';
import { eventually } from '../support/real-node-red';

const PROBES = ['Conductivity', 'Oxygen', 'pH', 'JUMO oxygen', 'JUMO turbidity', 'EC controller'];
const NPM_START = ['npm', 'start'];
const SCRIPT_ALONE = [process.execPath, '--import', 'tsx', 'scripts/demo.ts'];

describe('npm start', () => {
  const afterwards = useCleanup();

  /** In a process group of its own, as in a terminal, and with a temporary folder of its own. */
  function startDemo(port, [command, ...args] = NPM_START) {
    const scratch = mkdtempSync(join(tmpdir(), 'demo-'));
    const env = { ...process.env, PORT: String(port), TMPDIR: scratch, npm_config_update_notifier: 'false' };
    const child = spawn(command, args, { cwd: PACKAGE_ROOT, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    const closed = once(child, 'close');
    afterwards(async () => {
      try {
        process.kill(-child.pid, 'SIGKILL');
      } catch (error) {
        if (error.code !== 'ESRCH') throw error;
      }
      await closed;
      rmSync(scratch, { recursive: true, force: true });
    });
    return {
      child,
      closed,
      output: () => output,
      prints: (text) => eventually(`the demo to print ${text}`, () => output.includes(text), 60_000),
      userDirs: () => readdirSync(scratch).filter((name) => name.startsWith('water-quality-')),
    };
  }

  async function assertGone(demo, port) {
    await demo.closed;
    assert.deepEqual(demo.userDirs(), []);
    await assert.rejects(fetch(`http://127.0.0.1:${port}/`));
  }

  it('serves the page, the editor and the dashboard on PORT, reads all six probes, and cleans up on Ctrl-C', async () => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const demo = startDemo(port);
    await demo.prints(`Dashboard  ${url}/dashboard`);
    for (const name of PROBES) await demo.prints(`First reading from ${name} (good): temperature 17.`);
    assert.ok(demo.output().includes(`Editor     ${url}/`));
    assert.ok(demo.output().includes(`Page       ${url}/water-quality/`));
    const { probes } = await (await fetch(`${url}/water-quality/probes`)).json();
    assert.deepEqual(probes.map(({ name }) => name).sort(), [...PROBES].sort());
    assert.equal((await fetch(`${url}/dashboard`)).status, 200);
    assert.equal(demo.userDirs().length, 1);

    assert.deepEqual([...new Set(probes.map(({ running }) => running.group))].sort(), ['Tank 1', 'Tank 2']);
    const api = (path, options?) => fetch(`${url}/water-quality/${path}`, options);
    const past = await (await api(`probes/wq-dash-oxygen/readings?from=${Date.now() - 7 * 86_400_000}`)).text();
    assert.ok(past.split('\n').length > 2000, past.slice(0, 300));

    // The demo's invitation: with the aerator off, the tank's oxygen falls until the alarm goes on.
    const stateOf = async (kind) => (await (await api(kind)).json())[kind][0].state;
    await eventually('a quiet alarm', async () => (await stateOf('alarms')) === 'ok');
    const body = JSON.stringify({ command: 'mode', mode: 'off' });
    await api('controls/demo-control/command', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });

    const { page, close } = await openPage(url);
    afterwards(close);
    await page.locator('#red-ui-tab-debug-link-button').click();
    for (const name of PROBES) {
      const hasText = new RegExp(`^${name} : `);
      await page.locator('.red-ui-debug-msg-topic', { hasText }).first().waitFor({ state: 'attached' });
    }

    await eventually('the low-oxygen alarm', async () => (await stateOf('alarms')) === 'low', 60_000);

    process.kill(-demo.child.pid, 'SIGINT');
    await assertGone(demo, port);
  });

  it('cleans up when npm gets SIGTERM', async () => {
    const port = await freePort();
    const demo = startDemo(port);
    await demo.prints('First reading');
    demo.child.kill('SIGTERM');
    await assertGone(demo, port);
  });

  it('cleans up when the script gets SIGTERM while Node-RED is still starting', async () => {
    const port = await freePort();
    const demo = startDemo(port, SCRIPT_ALONE);
    await demo.prints('Starting Node-RED');
    demo.child.kill('SIGTERM');
    await assertGone(demo, port);
    assert.equal(demo.child.exitCode, 0);
  });

  it('refuses a PORT that is no port', async () => {
    for (const port of ['abc', '0', '70000']) {
      const demo = startDemo(port);
      assert.equal((await demo.closed)[0], 1);
      assert.ok(demo.output().includes(`PORT must be a whole number from 1 to 65535, not "${port}".`), demo.output());
    }
  });

  it('says so when the port is taken', async () => {
    const { port, release } = await takePort();
    afterwards(release);
    const demo = startDemo(port);
    assert.equal((await demo.closed)[0], 1);
    assert.ok(demo.output().includes(`Port ${port} is in use. Set PORT to another.`), demo.output());
    assert.deepEqual(demo.userDirs(), []);
  });
});
