import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { startNodeRed } from '../../scripts/node-red-process';
import { onTab, TAB } from '../support/editor-page';
import { post, typed } from '../support/editor-requests';

const PASSWORD_HASH = '$2b$04$.57M6CJNThdRev8iUZc.yORxFuHIS6er3FidlssIg/tKtot.zNCSW';
const BUS = { id: 'bus', type: 'wq-bus', transport: 'simulator' };
const SENSOR = { id: 'ph', type: 'wq-ph', bus: 'bus', address: 3, warmup: 0 };
const ROUTES = ['scan', 'test-read', 'quantities'];
const BODY = { bus: typed(BUS), sensor: typed(SENSOR), to: 1 };

describe("access to the editor's routes", () => {
  const permissions = { engineer: ['read', 'flows.write'], technician: ['wq-bus.read', 'wq-bus.write'] };
  const tokens = {};
  let red;
  before(async () => {
    const users = Object.keys(permissions).map((username) => ({
      username,
      password: PASSWORD_HASH,
      permissions: permissions[username],
    }));
    red = await startNodeRed({
      flows: [TAB, BUS, ...onTab([SENSOR])],
      settings: { adminAuth: { type: 'credentials', users } },
      env: { PLANT_NAME: 'north-works', NODE_OPTIONS: '--max-old-space-size=256' },
    });
    for (const { username, permissions: scopes } of users) {
      const login = { client_id: 'node-red-editor', grant_type: 'password', scope: '', username, password: 'secret' };
      tokens[username] = (await (await post(`${red.url}/auth/token`, login)).json()).access_token;
      assert.ok(tokens[username], `a login with ${scopes}`);
    }
  });
  after(() => red?.stop());

  async function ask(user, route, body?, headers = {}) {
    const response = await fetch(`${red.url}/water-quality/${route}`, {
      method: body ? 'POST' : 'GET',
      // Making a large body can take so long that the server closes an idle connection meanwhile.
      headers: {
        connection: 'close',
        'content-type': 'application/json',
        authorization: `Bearer ${tokens[user]}`,
        ...headers,
      },
      body: body && (Buffer.isBuffer(body) ? body : JSON.stringify(body)),
    }).catch(({ cause }) => assert.fail(`${route}: ${cause}\n${red.output()}`));
    const isShared = response.headers.has('access-control-allow-origin');
    return { status: response.status, text: await response.text(), isShared };
  }

  it('needs the right to edit flows, so that a user who may only calibrate learns no variable', async () => {
    const body = {
      bus: typed({ ...BUS, transport: '${PLANT_NAME}' }),
      sensor: typed({ ...SENSOR, measures: '${PLANT_NAME}' }),
    };
    for (const route of ROUTES) {
      assert.match((await ask('engineer', route, body)).text, /north-works/);
      assert.deepEqual(await ask('technician', route, body), { status: 401, text: '', isShared: false });
    }
    assert.equal((await ask('technician', 'editor-key')).status, 401);
    assert.equal((await ask('technician', 'probes/ph/command', { command: 'info' })).status, 200);
  });

  it("is refused to other sites' pages, and granted to our own behind a proxy", async () => {
    const origin = 'http://other.example';
    for (const route of [...ROUTES, 'ports', 'editor-key']) {
      for (const headers of [{ origin }, { 'sec-fetch-site': 'cross-site' }, { 'sec-fetch-site': 'same-site' }]) {
        const { status, isShared } = await ask('engineer', route, ROUTES.includes(route) ? BODY : undefined, headers);
        assert.deepEqual([route, status, isShared], [route, 403, false]);
      }
    }
    const { key } = JSON.parse((await ask('engineer', 'editor-key')).text);
    for (const route of ROUTES) {
      assert.equal((await ask('engineer', route, BODY, { origin, 'x-page-key': key })).status, 200);
    }
  });

  it('ends at 64 KiB, as the command route does, and Node-RED survives on a small heap', async () => {
    const command = { command: 'calibrate', reference: 7 };
    const manyKeys = Object.fromEntries(Array.from({ length: 400_000 }, (_, index) => [`k${index}`, 1]));
    const slightlyTooLarge = { ...BODY, ...command, note: 'x'.repeat(66_000) };
    const check = async (...request: Parameters<typeof ask>) => {
      const { status, text } = await ask(...request);
      assert.deepEqual([request[1], status, /64 KiB/.test(text)], [request[1], 400, true]);
    };
    for (const route of [...ROUTES, 'probes/ph/command', 'probes/ph/attempt']) {
      const user = ROUTES.includes(route) ? 'engineer' : 'technician';
      await check(user, route, slightlyTooLarge);
      await check(user, route, gzipSync(JSON.stringify(slightlyTooLarge)), { 'content-encoding': 'gzip' });
    }
    for (const more of [manyKeys, { list: Array(1_500_000).fill({}) }, { note: 'x'.repeat(6_000_000) }]) {
      await check('technician', 'probes/ph/command', { ...command, ...more });
    }
    assert.deepEqual([red.child.exitCode, red.child.signalCode], [null, null], red.output());
    assert.equal((await ask('technician', 'probes/ph/command', { command: 'info' })).status, 200);
  });
});
