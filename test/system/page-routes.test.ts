import assert from 'node:assert/strict';
import { eventually, runFlow } from '../support/real-node-red';
import { adminAuth, BUS, PASSWORD, probe } from '../support/station-page';

function clientOf(root, headers = {}) {
  async function ask(path, body?, more = {}) {
    const response = await fetch(`${root}/water-quality/${path}`, {
      method: body ? 'POST' : 'GET',
      headers: { ...(body && { 'content-type': 'application/json' }), ...headers, ...more },
      body: body && JSON.stringify(body),
    });
    return { status: response.status, ...(await response.json().catch(() => ({}))) };
  }
  /** As the page asks, with the key that it was given. */
  const look = async (path) => ask(path, undefined, { 'x-page-key': (await ask('probes')).access?.pageKey ?? '' });
  return { ask, look, command: (id, body, more?) => ask(`probes/${id}/command`, body, more) };
}

describe('the routes of the station page', () => {
  const NODES = [
    BUS,
    probe('ec', 'conductivity', 1),
    probe('ntu', 'jumo-turbidity', 5),
    probe('wrong', 'ph', 300),
    { id: 'tool', type: 'wq-bus-tool', bus: 'bus', wires: [['out']] },
  ];
  let red, ask, look, command;
  before(async () => {
    red = await runFlow(NODES);
    ({ ask, look, command } = clientOf(red.url));
  });
  after(() => red?.stop());

  const listed = async (id) => (await ask('probes')).probes.find((each) => each.id === id);
  const trendOf = async (id) => (await ask(`probes/${id}/trend?span=minutes`)).points ?? [];
  const unplug = (offline) => red.send('tool', { payload: { command: 'simulate', address: 5, offline } });

  it('list each node with its reading or its error, never both', async () => {
    const { name, reading } = await eventually('a reading', async () => (await listed('ntu')).reading && listed('ntu'));
    assert.deepEqual([name, reading.quality, reading.units.turbidity], ['ntu', 'good', 'NTU']);
    assert.match((await listed('wrong')).error, /^BAD_CONFIG: .*address/);
    await unplug(true);
    const silent = await eventually('an error', async () => (await listed('ntu')).error && listed('ntu'));
    assert.equal(silent.reading, undefined);
    assert.match(silent.code, /TIMEOUT|OFFLINE/);
    await unplug(false);
    await eventually('a reading', async () => (await listed('ntu')).reading);
  });

  it('answer a command with its result, which leaves on output 2 too', async () => {
    assert.equal((await command('ec', { command: 'setCalibration', k: 1.25, operator: 'Kim' })).after.k, 1.25);
    const sent = await red.waitFor('the result', ({ completed }) => completed === 'setCalibration');
    assert.deepEqual([sent.topic, sent.payload.after.k], ['ec', 1.25]);
    assert.equal((await look('probes/ec/history')).records[0].operator, 'Kim');
    assert.ok(!red.heard.some(({ completed }) => completed === 'history'));
  });

  it('answer a read with the whole reading', async () => {
    const { payload, units, quality } = await command('ntu', { command: 'hold' }).then(() =>
      command('ntu', { command: 'read' }),
    );
    assert.deepEqual([Math.round(payload.turbidity), units.turbidity, quality], [3, 'NTU', 'uncertain']);
    await command('ntu', { command: 'release' });
  });

  it('use the line for no GET that another site could have caused', async () => {
    for (const name of ['history', 'report', 'backup']) assert.equal((await ask(`probes/ec/${name}`)).status, 403);
  });

  it('answer a failure with a status, a code and an error', async () => {
    const cases = [
      ['ec', { command: 'setCalibration', k: 9 }, 422, 'CALIBRATION_REJECTED'],
      ['ec', { command: 'dance' }, 400, 'UNSUPPORTED'],
      ['ec', { comand: 'hold' }, 400, 'BAD_INPUT'],
      ['ec', [], 400, 'BAD_INPUT'],
      ['wrong', { command: 'hold' }, 409, 'BAD_CONFIG'],
      ['bus', { command: 'hold' }, 404, 'NOT_FOUND'],
    ];
    for (const [id, body, ...expected] of cases) {
      const { status, code, error } = await command(id, body);
      assert.deepEqual([status, code], expected);
      assert.ok(error.startsWith(`${code}: `), error);
    }
    await red.waitFor('the Catch node', ({ error }) => error?.code === 'CALIBRATION_REJECTED');
  });

  it('take a name as a JSON string, and answer any other body with a code and an error', async () => {
    async function send(body, type = 'application/json', headers = {}) {
      const options = { method: 'POST', body, headers: { 'content-type': type, ...headers } };
      const response = await fetch(`${red.url}/water-quality/probes/ec/command`, options);
      return { status: response.status, ...(await response.json()) };
    }
    assert.match((await send('"info"')).serial, /^YL/);
    assert.equal((await send('"info"', undefined, { origin: 'http://other.example' })).code, 'FORBIDDEN');
    const bodies = [
      ['{"command":'],
      ['info'],
      ['7'],
      ['info', 'text/plain'],
      ['{}', 'application/json; charset=latin1'],
    ];
    for (const [body, type] of bodies) {
      const { status, code } = await send(body, type);
      assert.deepEqual([status, code], [400, 'BAD_INPUT'], body);
    }
  });

  it('tell a band that may be offered from one that would pass a reading on its way', async () => {
    async function failureIn(more) {
      const check = { command: 'checkCalibration', stableFor: 2, timeout: 3, band: 1e-9 };
      await ask('probes/ec/attempt', { ...check, ...more });
      return eventually('the end', async () => (await ask('probes/ec')).attempt.failure);
    }
    const inTank = await failureIn({ reference: '702 µS/cm' });
    assert.deepEqual([inTank.code, inTank.unit, inTank.isFarOff], ['UNSTABLE', 'µS/cm', false]);
    await ask('probes/ec/simulate', { standard: { reference: 12.88 } });
    assert.equal((await failureIn({ reference: 12.88 })).isFarOff, true);
    await ask('probes/ec/simulate', { tank: true });
    await command('ec', { command: 'release' });
  });

  it('keep the outcome of a measurement that they only began, and let one run at a time', async () => {
    const check = { command: 'checkCalibration', reference: 5, stableFor: 1 };
    const { id } = await ask('probes/ec/attempt', check);
    assert.equal((await ask('probes/ec/attempt', check)).code, 'BUSY');
    const { attempt } = await eventually(
      'the end',
      async () => (await ask('probes/ec')).attempt.result && ask('probes/ec'),
    );
    assert.deepEqual([attempt.id, attempt.result.passed], [id, false]);
    await red.waitFor('the result', ({ completed }) => completed === 'checkCalibration');
    await command('ec', { command: 'release' });
    assert.equal((await ask('probes/ec')).attempt, undefined);
  });

  it('keep a trend across a deploy, but not for another unit, another probe or a deleted node', async () => {
    const oldest = async (id) => (await eventually('a trend', async () => (await trendOf(id))[0])).age;
    async function isKeptBy(id, ...deploys) {
      await eventually('an older trend', async () => (await oldest(id)) > 3000);
      const begun = performance.now();
      for (const nodes of deploys) {
        const earlier = red.output().length;
        await red.deploy(nodes);
        await eventually('the flows', () => red.output().includes('Started flows', earlier));
      }
      return (await oldest(id)) > performance.now() - begun + 2000;
    }
    const changed = (id, settings) => NODES.map((node) => (node.id === id ? { ...node, ...settings } : node));
    assert.equal(await isKeptBy('ec', changed('ec', { name: 'Renamed', interval: 0.5 })), true);
    assert.equal(await isKeptBy('ec', changed('ec', { unit: 'µS/cm' })), false);
    assert.ok((await trendOf('ec')).every(({ range }) => range[0] > 600));
    assert.equal(await isKeptBy('ntu', changed('ntu', { address: 9 })), false);
    assert.equal(
      await isKeptBy(
        'ec',
        NODES.filter(({ id }) => id !== 'ec'),
        NODES,
      ),
      false,
    );
  });

  it('describe and simulate every model', async () => {
    const profile = { values: [{ name: 'NO3', register: 0, type: 'float32', unit: 'mg/L', min: 0, max: 100 }] };
    const models = ['turbidity', 'chlorophyll', 'algae', 'cod', 'ammonium', 'depth', 'sonde'].map(
      (kind) => `yosemitech-${kind}`,
    );
    const nodes = [...models, 'aqualabo-ph', 'aqualabo-conductivity', 'custom'].map((model, index) =>
      probe(model, 'probe', 10 + index, {
        model,
        profile,
        fitted: 'oxygen, conductivity, ph',
        unit: 'µS/cm',
        interval: 0,
      }),
    );
    await red.deploy([BUS, ...nodes]);
    for (const { id } of nodes) {
      const { calibrations, error } = await eventually(
        id,
        async () => (await ask(`probes/${id}`)).calibrations && ask(`probes/${id}`),
      );
      assert.ok(calibrations.length > 0, `${id}: ${error}`);
      for (const { quantity, unit, standards } of calibrations) {
        for (const { args: standard, label } of standards)
          assert.equal(
            (await ask(`probes/${id}/simulate`, { quantity, standard })).error,
            undefined,
            `${id}, ${label}`,
          );
        assert.equal(
          (await ask(`probes/${id}/simulate`, { quantity, standard: { reference: 9, unit } })).error,
          undefined,
        );
        await ask(`probes/${id}/simulate`, { quantity, error: true });
        const truth = (await ask(`probes/${id}`)).simulation.quantities.find((each) => each.quantity === quantity);
        assert.deepEqual(truth, { quantity, value: 9, hasError: true });
      }
    }
  });
});

describe('the routes of the station page, with adminAuth and no editor', () => {
  let red, root;
  before(async () => {
    const settings = { httpAdminRoot: '/admin', adminAuth: adminAuth(), disableEditor: true };
    red = await runFlow([BUS, probe('ec', 'conductivity', 1)], { settings });
    root = `${red.url}/admin`;
  });
  after(() => red?.stop());

  async function as(username) {
    const body = new URLSearchParams({
      client_id: 'node-red-editor',
      grant_type: 'password',
      scope: '',
      username,
      password: PASSWORD,
    });
    const { access_token } = await (await fetch(`${root}/auth/token`, { method: 'POST', body })).json();
    return clientOf(root, { authorization: `Bearer ${access_token}` });
  }

  it('give the page to anyone, data to a reader, and commands to a writer', async () => {
    for (const path of ['', 'page.js', 'page.css'])
      assert.equal((await fetch(`${root}/water-quality/${path}`)).status, 200);
    const looks = [
      'probes',
      'lines',
      'sparklines',
      ...['', '/trend', '/history', '/report', '/backup'].map((rest) => `probes/ec${rest}`),
    ];
    const changes = { command: { command: 'info' }, simulate: { tank: true }, attempt: { command: 'calibrate' } };
    async function statusesOf({ ask, look }) {
      const reads = await Promise.all(looks.map(look));
      const writes = await Promise.all(Object.entries(changes).map(([path, body]) => ask(`probes/ec/${path}`, body)));
      return [reads, writes].flatMap((answers) => [...new Set(answers.map(({ status }) => status))]);
    }
    assert.deepEqual(await statusesOf(clientOf(root)), [401, 401]);
    assert.deepEqual(await statusesOf(await as('nobody')), [401, 401]);
    assert.deepEqual(await statusesOf(await as('rita')), [200, 401]);
    assert.deepEqual(await statusesOf(await as('tech')), [200, 200]);
  });

  it('ask for the login before they look at a body that Node-RED could not parse', async () => {
    // The client sends its body as JSON, and Node-RED's parser takes no string.
    const statusOf = async ({ command }) => (await command('ec', 'info')).status;
    const clients = [clientOf(root), await as('rita'), await as('tech')];
    assert.deepEqual(await Promise.all(clients.map(statusOf)), [401, 401, 200]);
  });

  it('record the logged-in user as the operator, whatever the body says', async () => {
    const { ask, look, command } = await as('tech');
    for (const [index, key] of ['operator', 'Operator', 'OPERATOR ', 'oper_ator', 'note'].entries()) {
      assert.equal(
        (await command('ec', { command: 'setCalibration', k: 1.1 + index / 10, [key]: 'alice' })).status,
        200,
      );
    }
    await ask('probes/ec/attempt', { command: 'checkCalibration', reference: 1, stableFor: 1, operator: 'alice' });
    await red.waitFor('the check', ({ completed }) => completed === 'checkCalibration');
    const { records } = await look('probes/ec/history');
    assert.deepEqual(
      records.map(({ operator }) => operator),
      Array(6).fill('tech'),
    );
  });
});
