import assert from 'node:assert/strict';
import { openForm } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { found, onTab, TAB, testRead, useBrowser } from '../support/editor-page';
import { eventsOf, post, typed } from '../support/editor-requests';

const PASSWORD = 'secret';
const PASSWORD_HASH = '$2b$04$.57M6CJNThdRev8iUZc.yORxFuHIS6er3FidlssIg/tKtot.zNCSW';
const BUS = { id: 'bus', type: 'wq-bus', transport: 'simulator' };
const SENSOR = { id: 'ph', type: 'wq-ph', bus: 'bus', address: 3, warmup: 0 };

describe('the editor with adminAuth', () => {
  const openEditor = useBrowser();
  let red, root;
  before(async () => {
    const permissions = { admin: '*', viewer: 'read' };
    const users = Object.keys(permissions).map((username) => ({
      username,
      password: PASSWORD_HASH,
      permissions: permissions[username],
    }));
    const settings = { httpAdminRoot: '/admin', adminAuth: { type: 'credentials', users } };
    red = await startNodeRed({ flows: [TAB, BUS, ...onTab([SENSOR])], settings });
    root = `${red.url}/admin`;
  });
  after(() => red?.stop());

  async function statusesFor(token) {
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const statuses = { ports: (await fetch(`${root}/water-quality/ports`, { headers })).status };
    for (const route of ['scan', 'test-read']) {
      const body = { bus: typed(BUS), sensor: typed(SENSOR), to: 1 };
      const response = await post(`${root}/water-quality/${route}`, body, { token });
      if (response.ok) assert.deepEqual((await eventsOf(response)).at(-1), { event: 'done' });
      statuses[route] = response.status;
    }
    return statuses;
  }

  async function tokenOf(username, scope) {
    const body = { client_id: 'node-red-admin', grant_type: 'password', scope, username, password: PASSWORD };
    return (await (await post(`${root}/auth/token`, body)).json()).access_token;
  }

  const loggingIn = (username) => async (page) => {
    await page.fill('#node-dialog-login-username', username);
    await page.fill('#node-dialog-login-password', PASSWORD);
    await page.click('#node-dialog-login-submit');
  };

  it('refuses every route without a login', async () => {
    for (const token of [undefined, 'made-up']) {
      assert.deepEqual(await statusesFor(token), { ports: 401, scan: 401, 'test-read': 401 });
    }
  });

  it('lets a read-only user list the ports, but not touch a line', async () => {
    assert.deepEqual(await statusesFor(await tokenOf('viewer', 'read')), { ports: 200, scan: 401, 'test-read': 401 });
    const page = await openEditor(root, loggingIn('viewer'));
    await openForm(page, 'ph');
    await page.click('.wq-find');
    assert.match(await page.innerText('.wq-finder .wq-error'), /Log in as a user with permission/);
    await page.close();
  });

  it('lets a user who may write scan and test', async () => {
    assert.deepEqual(await statusesFor(await tokenOf('admin', '*')), { ports: 200, scan: 200, 'test-read': 200 });
    const page = await openEditor(root, loggingIn('admin'));
    await openForm(page, 'ph');
    assert.match(await testRead(page), /Good address 3 .* simulated/);
    await page.click('.wq-find');
    await found(page, 3).waitFor();
    await page.close();
  });
});
