import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createUserDir, startNodeRed } from '../../scripts/node-red-process';
import { freePorts } from '../../scripts/server-process';
import { EVENT_KINDS } from '../../src/plant/events/event';
import { eventually, postTo, runFlow } from '../support/real-node-red';

describe('the event log of a real Node-RED', () => {
  const gateway = createServer((socket) => socket.resume().on('error', () => undefined));
  const began = Date.now();
  let red, userDir, flow, port;

  const get = (query = '') => fetch(`${red.url}/water-quality/events?${query}`);
  const events = async (query?) => (await (await get(query)).json()).events;
  const send = (id, payload) => postTo(red, `/to/${id}`, { payload });
  const logged = (expected) =>
    eventually(JSON.stringify(expected), async () =>
      (await events()).find((event) => Object.entries(expected).every(([key, value]) => event[key] === value)),
    );

  before(async () => {
    [[port], userDir] = [await freePorts(1), createUserDir()];
    await (await startNodeRed({ flows: [], userDir })).stop();
    assert.ok(!existsSync(join(userDir, 'water-quality')), 'a Node-RED without our nodes got a folder');
    const watch = { quantity: 'oxygen', wires: [] };
    flow = [
      { id: 'bus', type: 'wq-bus', transport: 'simulator', timeout: 100, retries: 0 },
      { id: 'far', type: 'wq-bus', name: 'Far pond', transport: 'rtu-tcp', host: '127.0.0.1', port, timeout: 100 },
      {
        id: 'probe',
        type: 'wq-oxygen',
        name: '=Tank; 1',
        bus: 'bus',
        address: 2,
        warmup: 0,
        interval: 0.2,
        wires: [['alarm', 'control'], ['out']],
      },
      { id: 'relay', type: 'wq-relay', bus: 'far', model: 'waveshare', address: 1, wires: [] },
      { id: 'tool', type: 'wq-bus-tool', bus: 'bus', wires: [] },
      { id: 'alarm', type: 'wq-alarm', low: 5, ...watch },
      { id: 'control', type: 'wq-control', action: 'raise', setpoint: 6, band: 1, ...watch },
    ];
    red = await runFlow(flow, { userDir });
  });

  after(async () => {
    await red?.stop();
    gateway.close();
    rmSync(userDir, { recursive: true, force: true });
  });

  it('records an alarm, who acknowledged it, and its end', async () => {
    await send('tool', { command: 'simulate', address: 2, water: { oxygen: 3 } });
    assert.match((await logged({ kind: 'alarm', source: 'alarm', state: 'low', probe: 'probe' })).text, /below 5/);
    await send('alarm', { command: 'acknowledge', operator: 'Ann' });
    await logged({ kind: 'acknowledgement', source: 'alarm', operator: 'Ann' });
    await send('tool', { command: 'simulate', address: 2, water: { saturation: 60 } });
    await logged({ kind: 'alarm', state: 'ok' });
  });

  it('records a hold, a calibration with its warning, a release and a change of mode, each with its operator', async () => {
    await send('probe', { command: 'hold', operator: 'Ben' });
    await logged({ kind: 'hold', state: 'held', operator: 'Ben', name: '=Tank; 1' });
    await send('probe', { command: 'calibrate', reference: 100, stableFor: 1, operator: 'Cem' });
    assert.match((await logged({ kind: 'calibration', state: 'done', operator: 'Cem' })).text, /Warning/);
    await send('probe', { command: 'release', operator: 'Dee' });
    await logged({ kind: 'hold', state: 'released', operator: 'Dee' });
    await send('control', { command: 'mode', mode: 'off', operator: 'Eva' });
    await logged({ kind: 'control', source: 'control', operator: 'Eva' });
  });

  it('records a probe and a line that fail and return, and a relay that fails', async () => {
    await send('tool', { command: 'simulate', address: 2, offline: true });
    await logged({ kind: 'probe', source: 'probe', state: 'failed' });
    await send('tool', { command: 'simulate', address: 2, offline: false });
    await logged({ kind: 'line', name: 'Far pond', state: 'failed' });
    await once(gateway.listen(port, '127.0.0.1'), 'listening');
    await logged({ kind: 'probe', source: 'probe', state: 'ok' });
    await logged({ kind: 'line', name: 'Far pond', state: 'ok' });
    await logged({ kind: 'relay', source: 'relay', state: 'failed' });
  });

  it('gives every kind, newest first, each with its time', async () => {
    const all = await events();
    assert.deepEqual(new Set(all.map(({ kind }) => kind)), new Set(EVENT_KINDS));
    const times = all.map(({ time }) => time);
    assert.deepEqual(times, times.toSorted().reverse());
    assert.ok(Date.parse(times.at(-1)) >= began && Date.parse(times[0]) <= Date.now());
    assert.equal(all.at(-1).kind, 'restart');
  });

  it('filters, downloads as CSV, and refuses a query that it does not understand', async () => {
    assert.deepEqual(
      (await events('kind=hold,acknowledgement&limit=2')).map(({ operator }) => operator),
      ['Dee', 'Ben'],
    );
    const csv = await get('format=csv&separator=;&text=dee');
    assert.match(csv.headers.get('content-disposition'), /events\.csv/);
    assert.match(
      await csv.text(),
      /^time;kind;name;text;operator;[^\n]*\n[\d\-T:.]+Z;hold;"'=Tank; 1";"[^"]+";Dee;released;[^\n]*\n$/,
    );
    for (const query of ['kind=alarms', 'from=yesterday', 'limit=0', 'format=xls', 'separator=x']) {
      assert.equal((await get(query)).status, 400, query);
    }
  });

  it('outlasts a deploy, a stop and a kill, and tells the last two apart', async () => {
    const earlier = await events();
    await red.deploy(flow);
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      await red.stop(signal);
      red = await runFlow(flow, { userDir });
      const lastLine = () =>
        readFileSync(join(userDir, 'water-quality/events/restart-000001.jsonl'), 'utf8').trim().split('\n').at(-1);
      await eventually('the start to be on disk', () => !lastLine().includes('"stopped"'));
    }
    assert.deepEqual(
      (await events('kind=restart')).map(({ state }) => state),
      ['recovered', 'started', 'stopped', 'started'],
    );
    assert.deepEqual(await events(`to=${earlier[0].time}`), earlier);
  });
});
