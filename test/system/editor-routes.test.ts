import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listSerialPorts } from '../../src/node-red/editor-api/serial-ports';
import { Fields } from '../../src/common/fields';
import { deviceFor } from '../../src/probes/devices/catalogue';
import { useCleanup } from '../support/cleanup';
import { timesOpen } from '../support/editor-page';
import { eventsOf, post, typed } from '../support/editor-requests';
import { probeIn } from '../support/fake-line';
import { eventually, runFlow } from '../support/real-node-red';
import { SerialProbes, stationProbes } from '../support/wired-probes';

const SIMULATOR = { id: 'bus', type: 'wq-bus', transport: 'simulator' };
const sensor = (type, address, settings = {}) => ({
  id: type,
  type: `wq-${type}`,
  bus: 'bus',
  address,
  interval: 0,
  warmup: 0,
  wires: [['out'], ['out']],
  ...settings,
});

describe("the editor's routes", () => {
  const afterwards = useCleanup();
  let red, line, bus;
  before(async () => {
    line = await new SerialProbes(stationProbes()).plugIn();
    bus = { id: 'bus', type: 'wq-bus', path: line.path };
    const env = { BAROMETER: '800', HIDDEN: 'private' };
    red = await runFlow([], { env, settings: { envVarExcludes: ['HIDDEN'] } });
  });
  after(async () => {
    await red?.stop();
    await line?.close();
  });
  afterEach(async () => {
    line.tamper = (_request, reply) => reply;
    line.swallow = undefined;
    await deploy([]);
    await eventually('the port to be released', () => timesOpen(red, line.path) === 0);
  });

  // Node-RED answers a deploy before it has started the flows.
  async function deploy(nodes, type?) {
    const starts = () => red.output().match(/Started (modified )?(flows|nodes)/g).length;
    const before = starts();
    await red.deploy(nodes, type);
    await eventually('the flows to start', () => starts() > before);
  }
  const request = (route, body, options?) => post(`${red.url}/water-quality/${route}`, body, options);
  const testRead = (onBus, node, options?) => request('test-read', { bus: typed(onBus), sensor: typed(node) }, options);
  const readingOf = (events) => events.find(({ reading }) => reading)?.reading ?? assert.fail(JSON.stringify(events));
  const notesOf = (events) => events.flatMap(({ note }) => note ?? []);

  it('refuse bad input, and say what is wrong', async () => {
    for (const [route, body, error] of [
      ['scan', [], /must be a JSON object/],
      ['scan', {}, /bus is missing/],
      ['scan', { bus: 'x' }, /bus must be an object/],
      ['scan', { bus: { id: {}, settings: {} } }, /id must be text/],
      ['scan', { bus: typed({ ...bus, path: '' }) }, /path is missing/],
      ['scan', { bus: typed({ ...bus, baudRate: '${HIDDEN}' }) }, /baudRate must be .* not "\$\{HIDDEN\}"/],
      ['scan', { bus: typed(bus), to: 300 }, /to must be a whole number from 1 to 255/],
      ['test-read', { bus: typed(bus), sensor: typed(sensor('bus-tool', 1)) }, /sensor\.type must be/],
      ['test-read', { bus: typed(bus), sensor: typed(sensor('oxygen', 2, { pressure: 101 })) }, /looks like kPa/],
    ]) {
      const response = await request(route, body);
      assert.equal(response.status, 400, JSON.stringify(body));
      assert.match((await response.json()).error, error);
    }
    const form = new URLSearchParams({ 'bus[id]': 'bus', 'bus[settings][transport]': 'simulator', to: '1' });
    assert.equal((await fetch(`${red.url}/water-quality/scan`, { method: 'POST', body: form })).status, 400);
  });

  it('find a Hamilton and a sleeping In-Situ probe at their factory settings', async () => {
    const [others, stty] = [line.probes.splice(0), () => execFileSync('stty', ['-a', '-F', line.path]).toString()];
    afterwards(() => line.probes.splice(0, Infinity, ...others));
    for (const [model, parity, stopBits] of [
      ['hamilton-oxygen', 'none', 2],
      ['insitu-rdo', 'even', 1],
    ]) {
      line.probes.splice(0, Infinity, probeIn(model, 1));
      // A pseudo-terminal has no parity, so only the speed and the stop bits can be checked.
      const fits = (settings) => /speed 19200/.test(settings) && / cstopb/.test(settings) === (stopBits === 2);
      line.swallow = () => !fits(stty());
      const events = await eventsOf(request('scan', { bus: typed(bus), to: 3, otherSettings: true }));
      const found = events.filter(({ device }) => device).map(({ device, format }) => [device.model, format]);
      assert.deepEqual(found, [[model, { baudRate: 19200, parity, stopBits }]], JSON.stringify(events.at(-1)));
    }
  });

  it("change the address of a custom probe by its profile's register, or say what the profile lacks", async () => {
    const profile = { values: [{ name: 'level', register: 0, type: 'uint16', unit: 'cm' }] };
    const movable = { ...profile, setAddress: { register: '07D0H', function: 6 } };
    const fields = new Fields({ model: 'custom', profile: movable }, 'BAD_CONFIG');
    const probe = probeIn('custom', 20, {}, deviceFor('probe', fields).configure(fields).variant);
    line.probes.push(probe);
    afterwards(() => line.probes.pop());
    const move = (each) => {
      const node = typed(sensor('probe', 20, { model: 'custom', profile: JSON.stringify(each) }));
      return eventsOf(request('change-address', { bus: typed(bus), sensor: node, address: 21 }));
    };
    assert.match((await move(profile)).at(-1).error, /^UNSUPPORTED.*Add setAddress to its profile/);
    assert.deepEqual([await move(movable), probe.address], [[{ event: 'moved', address: 21 }, { event: 'done' }], 21]);
  });

  it('report a port that does not exist', async () => {
    const events = await eventsOf(request('scan', { bus: typed({ ...bus, path: `${line.path}-missing` }) }));
    assert.match(events.at(-1).error, /^BUS_DOWN: .*-missing: the port does not exist.* check the path\.$/);
  });

  it('take a compensation value from the environment before the first deploy', async () => {
    const read = async (settings) => readingOf(await eventsOf(testRead(bus, sensor('oxygen', 2, settings))));
    const reading = await read({ pressure: 'BAROMETER', pressureType: 'env' });
    assert.deepEqual([reading.quality, reading.payload], ['good', (await read({ pressure: 800 })).payload]);
    assert.deepEqual((await read({ pressure: 'UNSET', pressureType: 'env' })).flags, ['compensation-missing']);
  });

  it('share one port between requests, also through a symlink, and close it with the last', async () => {
    const leaving = new AbortController();
    await request('scan', { bus: typed(bus) }, leaving);
    const direct = { ...bus, path: realpathSync(line.path) };
    assert.equal(readingOf(await eventsOf(testRead(direct, sensor('ph', 3)))).payload.ph, 7.6);
    assert.equal(timesOpen(red, line.path), 1);
    assert.equal((await testRead({ ...bus, parity: 'even' }, sensor('ph', 3))).status, 409);
    leaving.abort();
    await eventually('the port to be released', () => timesOpen(red, line.path) === 0, 3000);
  });

  it('give the port up to a deploy, and then share the deployed bus through a symlink', async () => {
    const scan = await request('scan', { bus: typed(bus) });
    await deploy([bus, sensor('ph', 3)], 'nodes');
    assert.match((await eventsOf(scan)).at(-1).error, /^CANCELLED: a deploy needed the line/);
    assert.equal((await red.send('ph', {})).payload.ph, 7.6);
    const events = await eventsOf(testRead({ ...bus, id: 'other', path: realpathSync(line.path) }, sensor('ph', 3)));
    assert.deepEqual([notesOf(events), readingOf(events).payload.ph], [['sharedBus'], 7.6]);
    assert.equal((await red.send('ph', {})).payload.ph, 7.6);
  });

  it('try a silent probe again at once', async () => {
    const quick = { ...bus, timeout: 100, retries: 0 };
    await deploy([quick, sensor('jumo-turbidity', 5)]);
    line.tamper = () => undefined;
    for (let attempt = 0; attempt < 3; attempt++) {
      assert.match((await eventsOf(testRead(quick, sensor('jumo-turbidity', 5)))).at(-1).error, /^TIMEOUT/);
    }
    line.tamper = (_request, reply) => reply;
    assert.equal(readingOf(await eventsOf(testRead(quick, sensor('jumo-turbidity', 5)))).payload.turbidity, 12.5);
  });

  it("leave a deployed JUMO's correction and compensation alone", async () => {
    await deploy([bus, sensor('jumo-oxygen', 4)]);
    await red.send('jumo-oxygen', { payload: { command: 'setCalibration', k: 1.1, b: 0 } });
    const before = (await red.send('jumo-oxygen', {})).payload;
    const writes = [];
    line.tamper = (frame, reply) => (frame[1] === 16 && writes.push(frame.readUInt16BE(2)), reply);
    const changed = sensor('jumo-oxygen', 4, { probeId: 'new', temperature: 5, samples: 3, sampleGap: 0.5 });
    const test = await testRead(bus, changed);
    assert.deepEqual((await red.send('jumo-oxygen', {})).payload, before);
    assert.deepEqual(notesOf(await eventsOf(test)).sort(), ['deployedProbeId', 'sharedBus', 'temperatureNotSent']);
    assert.deepEqual(new Set(writes), new Set([0x5f]));
  });

  it("leave a deployed O-DO's readings and a wiper's interval alone", async () => {
    line.probes.push(probeIn('yosemitech-turbidity', 7, { turbidity: 5 }));
    afterwards(() => line.probes.pop());
    const salty = sensor('jumo-oxygen', 4, { salinity: 35, temperature: 12, probeId: 'D1' });
    await deploy([bus, salty]);
    await red.send('jumo-oxygen', { command: 'resetCalibration' });
    const before = await red.send('jumo-oxygen', {});
    const test = eventsOf(testRead(bus, sensor('jumo-oxygen', 4, { pressure: 760, samples: 3, sampleGap: 0 })));
    for (const during of [1, 2, 3]) {
      const { payload, quality } = await red.send('jumo-oxygen', {});
      assert.deepEqual([payload, quality], [before.payload, 'good'], `reading ${during}`);
    }
    assert.deepEqual(readingOf(await test).compensation, { pressure: 760, salinity: 0 });

    const writes = [];
    line.tamper = (frame, reply) => (frame[1] === 16 && writes.push(frame), reply);
    const wiped = sensor('probe', 7, { model: 'yosemitech-turbidity', wipeInterval: 5 });
    assert.equal(readingOf(await eventsOf(testRead(bus, wiped))).payload.turbidity, 5);
    assert.deepEqual(writes, []);
  });

  it('stop a stopped probe again when a test read is given up', async () => {
    await deploy([bus, sensor('conductivity', 1)]);
    await red.send('conductivity', { command: 'stop' });
    const [probe] = line.probes;
    const leaving = new AbortController();
    await testRead(bus, sensor('conductivity', 1, { warmup: 60 }), leaving);
    await eventually('the probe to start', () => probe.isMeasuring);
    await red.send('conductivity', { command: 'info' });
    leaving.abort();
    await eventually('the probe to stop', () => !probe.isMeasuring, 3000);
  });

  it("read a deployed simulator's probes, and leave them as they were", async () => {
    await deploy([
      SIMULATOR,
      sensor('jumo-turbidity', 5),
      { id: 'tool', type: 'wq-bus-tool', bus: 'bus', wires: [['out']] },
    ]);
    const simulate = async (args) => (await red.send('tool', { payload: { command: 'simulate', ...args } })).payload;
    await simulate({ address: 5, offset: 500 });
    await simulate({ address: 3, offset: 1 });
    assert.ok(readingOf(await eventsOf(testRead(SIMULATOR, sensor('jumo-turbidity', 5)))).payload.turbidity > 500);
    for (const address of [3, 9]) {
      assert.equal(readingOf(await eventsOf(testRead(SIMULATOR, sensor('oxygen', address)))).quality, 'good');
    }
    const { type, offset } = await simulate({ address: 3 });
    assert.deepEqual([type, offset], ['ph', 1]);
    const events = await eventsOf(request('scan', { bus: typed(SIMULATOR), from: 9, to: 9 }));
    assert.deepEqual(
      events.map(({ event }) => event),
      ['note', 'progress', 'done'],
    );
  });

  it('limit how many requests run at once', async () => {
    const leaving = new AbortController();
    const scans = await Promise.all(Array.from({ length: 17 }, () => request('scan', { bus: typed(bus) }, leaving)));
    assert.equal(scans.filter(({ status }) => status === 409).length, 1);
    leaving.abort();
    assert.doesNotMatch(red.output(), /MaxListeners|Uncaught/);
  });

  it('list each serial port once, under its by-id name if it has one, adapters first', async () => {
    const devices = realpathSync(mkdtempSync(join(tmpdir(), 'water-quality-dev-')));
    afterwards(() => rmSync(devices, { recursive: true }));
    const at = (...names) => join(devices, ...names);
    mkdirSync(at('serial', 'by-id'), { recursive: true });
    for (const name of ['ttyUSB0', 'ttyUSB10', 'ttyUSB2', 'ttyS0', 'null']) writeFileSync(at(name), '');
    symlinkSync('../../ttyUSB0', at('serial', 'by-id', 'usb-adapter'));
    symlinkSync('../../ttyUSB7', at('serial', 'by-id', 'usb-unplugged'));
    const known = [{ path: at('ttyS0') }, { path: at('ttyUSB0'), manufacturer: 'FTDI' }];
    assert.deepEqual(await listSerialPorts(devices, async () => known), [
      { path: at('serial', 'by-id', 'usb-adapter'), detail: `${at('ttyUSB0')}, FTDI` },
      ...['ttyUSB2', 'ttyUSB10', 'ttyS0'].map((name) => ({ path: at(name), detail: '' })),
    ]);
  });
});
