import assert from 'node:assert/strict';
import { Mosquitto } from '../../scripts/mosquitto-process';
import { loadExample, loadReleasedExample, runExample } from '../support/example-flows';

const QUICK = { warmup: 0.5, interval: 1 };

describe('two MQTT stations and the centre, on a real Mosquitto', () => {
  describe('as first released', () => testStationsAndCentre(loadReleasedExample));
  describe('as they are shipped', () => testStationsAndCentre(loadExample));
});

function testStationsAndCentre(load) {
  const running = [];
  let broker, centre, first, second;

  async function start(nodes, options) {
    const red = await runExample(nodes, options);
    running.push(red);
    return red;
  }

  function startStation(name) {
    const changes = {
      'wq-station-broker': { broker: '127.0.0.1', port: broker.port },
      'wq-station-oxygen': QUICK,
      'wq-station-ph': QUICK,
    };
    return start(load('07 MQTT station', changes, { STATION: name }));
  }

  function startCentre() {
    const nodes = load(
      '08 MQTT centre',
      { 'wq-centre-broker': { broker: '127.0.0.1', port: broker.port } },
      { SILENT_AFTER: 5, EXPECTED_STATIONS: 'station-1, never-built' },
    );
    const place = { z: 'wq-centre', x: 0, y: 0, broker: 'wq-centre-broker', qos: '1', wires: [] };
    const publisher = { ...place, id: 'publisher', type: 'mqtt out' };
    return start([...nodes, publisher], { doors: ['publisher'] });
  }

  const publish = (topic, payload, retain = false) => centre.send('publisher', { topic, payload, retain });
  const overviewAfter = (act, matches) => centre.after(act, 'wq-centre-overview', matches);
  async function answerAfter(act) {
    const { topic, payload, retain } = await centre.after(act, 'wq-centre-answers');
    assert.equal(retain, false);
    return { topic, ...JSON.parse(payload) };
  }
  const command = (path, payload, retain) => answerAfter(() => publish(`water/${path}`, payload, retain));

  before(async () => {
    broker = await Mosquitto.plain();
    centre = await startCentre();
    first = await startStation('station-1');
    second = await startStation('station-2');
  });

  after(async () => {
    await Promise.all(running.map((red) => red.stop()));
    await broker?.remove();
  });

  it('the centre gathers the readings of both', async () => {
    const isComplete = (station) => station?.probes.ph?.state === 'good' && station.probes.oxygen?.state === 'good';
    const overview = await centre.waitFor(
      'wq-centre-overview',
      (all) => isComplete(all['station-1']) && isComplete(all['station-2']),
    );
    for (const { state, probes } of [overview['station-1'], overview['station-2']]) {
      assert.equal(state, 'online');
      assert.ok(Math.abs(probes.ph.values.ph - 7.4) < 0.1);
      assert.deepEqual([probes.oxygen.units.oxygen, probes.oxygen.sensor.simulated], ['mg/L', true]);
    }
  });

  it('an expected station that is never heard is silent', async () => {
    const overview = await centre.waitFor('wq-centre-overview', (all) => all['never-built'].state !== 'waiting');
    assert.deepEqual(overview['never-built'], { state: 'silent', probes: {} });
  });

  it("the centre's button gets a result from one station", async () => {
    const { topic, id, completed, result } = await answerAfter(() => centre.press('wq-centre-ask'));
    assert.deepEqual([topic, id, completed], ['water/station-1/result/ph', 1, 'info']);
    assert.match(result.serial, /^YL43/);
  });

  it('each bad command gets one error, and nothing loops', async () => {
    const cases = [
      ['ph', { command: 'dance', id: 'a' }, 'UNSUPPORTED'],
      ['ph', { command: 'calibrate', reference: 'seven', id: 'b' }, 'BAD_INPUT'],
      ['nitrate', { command: 'info', id: 'c' }, 'BAD_INPUT'],
      ['ph', 'info', 'BAD_INPUT'],
      ['ph', 'null', 'BAD_INPUT'],
    ];
    const earlier = centre.shown('wq-centre-answers').length;
    for (const [probe, payload, expected] of cases) {
      const { topic, id, code } = await command(`station-2/command/${probe}`, payload);
      assert.deepEqual([topic, id, code], [`water/station-2/error/${probe}`, payload.id, expected]);
    }
    await command('station-2/command/ph', { command: 'info' });
    assert.equal(centre.shown('wq-centre-answers').length, earlier + cases.length + 1);
  });

  it('a retained command is refused, at once and when the broker replays it', async () => {
    const atOnce = await command('station-1/command/ph', { command: 'setCalibration', b: 0.2 }, true);
    const replayed = await answerAfter(() => first.redeploy());
    for (const { code, message } of [atOnce, replayed]) {
      assert.equal(code, 'BAD_INPUT');
      assert.match(message, /retained/);
    }
    await publish('water/station-1/command/ph', '', true);
    assert.equal((await command('station-1/command/ph', { command: 'getCalibration' })).result.b, 0);
  });

  it('a probe that stops is silent and has no values, and then so is its station', async () => {
    const stop = (probe) => () => publish(`water/station-1/command/${probe}`, { command: 'stop' });
    await overviewAfter(
      () => undefined,
      (all) => all['station-1'].probes.ph.values && all['station-1'].probes.oxygen.values,
    );
    const partly = await overviewAfter(stop('ph'), (all) => !all['station-1'].probes.ph.values);
    assert.equal(partly['station-1'].state, 'online');
    assert.deepEqual(partly['station-1'].probes.ph, { state: 'silent' });
    const wholly = await overviewAfter(stop('oxygen'), (all) => all['station-1'].state !== 'online');
    assert.equal(wholly['station-1'].state, 'silent');
  });

  it('the centre takes neither a retained reading nor rubbish for a reading', async () => {
    await publish('water/old/reading/ph', { quality: 'good', values: { ph: 7 } }, true);
    const rubbish = () => publish('water/odd/reading/ph', { quality: 'good', values: { ph: '7' } });
    assert.match(await centre.after(rubbish, 'wq-centre-errors'), /holds no reading/);
    const overview = await overviewAfter(
      () => undefined,
      () => true,
    );
    assert.deepEqual(Object.keys(overview).sort(), ['never-built', 'station-1', 'station-2']);
  });

  it('a station that dies is offline by its will', async () => {
    const overview = await overviewAfter(
      () => second.stop('SIGKILL'),
      (all) => all['station-2'].state === 'offline',
    );
    assert.deepEqual(overview['station-2'].probes, { oxygen: { state: 'offline' }, ph: { state: 'offline' } });
  });

  it('a station that shuts down says so, and a centre that starts later knows of both', async () => {
    await first.stop();
    const overview = await overviewAfter(
      () => centre.redeploy(),
      (all) => all['station-1'].state === 'offline' && all['station-2'] && !all['station-2'].probes.ph,
    );
    assert.deepEqual(overview['station-2'], { state: 'offline', probes: {} });
  });
}
