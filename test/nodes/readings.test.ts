import assert from 'node:assert/strict';
import { DEVICES } from '../../src/probes/devices/catalogue';
import { exceptionTo, floats, readReply } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

const conductivityReply = (temperature, value, flag = 0) =>
  readReply(1, Buffer.concat([floats('LE', temperature, value), Buffer.from([flag, 0])]));
const brief = ({ payload, quality, flags }) => ({ payload, quality, flags });

describe('readings', () => {
  const rig = useRig();
  const answerWith = (prefix, ...replies) => (rig.line.tamper = onRequest(prefix, () => replies.shift()));

  it('have the form of the contract, and pass other properties through', async () => {
    await rig.start([sensor('ph', { name: 'Tank 1', address: 3 })], [probeIn('ph', 3, { ph: 7.6, temperature: 15.8 })]);
    const msg = await rig.read('n', { site: 'north', topic: 'other', command: 'READ' });
    assert.deepEqual(brief(msg), {
      payload: { temperature: 15.8, ph: 7.6, potential: -35.496 },
      quality: 'good',
      flags: [],
    });
    assert.deepEqual(msg.units, { temperature: '°C', ph: 'pH', potential: 'mV' });
    assert.deepEqual(msg.sensor, { type: 'ph', address: 3, serial: 'YL4314010003', simulated: false });
    assert.deepEqual([msg.topic, msg.site, msg.command, msg.output], ['Tank 1', 'north', undefined, 1]);
    near(msg.timestamp, Date.now(), 10);
    assert.deepEqual([rig.status().fill, rig.status().text], ['green', '7.6 pH, 15.8 °C']);
  });

  for (const { type, interval, warmup } of DEVICES.filter(({ model }) => !model)) {
    it(`${type} reads from the simulator at any address with its defaults, and says that it is simulated`, async () => {
      const unit = type === 'ec-controller' ? 'µS/cm' : '';
      await rig.start([{ id: 'n', type: `wq-${type}`, bus: 'bus', address: '0x02', unit }], [], {
        transport: 'simulator',
      });
      await rig.pass(1000 * (warmup + 2 * interval + 1));
      const readings = rig.readings();
      assert.ok(readings.length >= 3);
      near(readings[0].at, 1000 * warmup + 300, 300);
      for (const { quality, sensor: described, topic, payload, units } of readings) {
        assert.deepEqual([quality, described.simulated, topic], ['good', true, `${type}/2`]);
        assert.deepEqual(Object.keys(units), Object.keys(payload));
        assert.ok(Object.values(payload).every(Number.isFinite));
      }
      assert.notEqual(readings[0].payload.temperature, readings.at(-1).payload.temperature);
      assert.match(rig.status().text, /simulated/);
      assert.equal(rig.line.opens, 0);
    });
  }

  it('come on a schedule that does not drift, each after 3.5 characters of silence', async () => {
    await rig.start([sensor('ph', { interval: '0,5' })], [probeIn('ph', 1)]);
    await rig.pass(100_200);
    const times = rig.line.sent('01 03 28').map(({ at }) => at);
    assert.equal(times.length, 201);
    near(times[200] - times[1], 99_500, 1);
    assert.ok(rig.line.requests.every(({ silence }) => silence >= 3.646));
  });

  it('keep the gap that is set', async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1)], { gap: 40 });
    await rig.read();
    assert.ok(rig.line.requests.every(({ silence }) => silence >= 40));
  });

  it('give conductivity in the chosen unit, with what derives from it', async () => {
    await rig.start(
      [sensor('conductivity', { unit: 'US/CM', tdsFactor: 0.5 })],
      [probeIn('conductivity', 1, { conductivity: 1.413 })],
    );
    const { payload, units } = await rig.read();
    assert.deepEqual(
      [payload.conductivity, units.conductivity, payload.tds, payload.resistivity],
      [1413, 'µS/cm', 706.5, 707.714],
    );
    near(payload.salinity, 0.706, 0.002);
  });

  it('give only temperature and salinity from a salinity probe, and ORP from an ORP probe', async () => {
    const probes = [
      probeIn('conductivity', 1, { salinity: 35 }, { measures: 'salinity' }),
      probeIn('ph', 2, { orp: 220 }, { measures: 'orp' }),
    ];
    await rig.start(
      [sensor('conductivity', { measures: 'salinity' }), sensor('ph', { id: 'orp', address: 2, measures: 'ORP' })],
      probes,
    );
    assert.deepEqual((await rig.read()).payload, { temperature: 20, salinity: 35 });
    assert.deepEqual((await rig.read('orp')).payload, { temperature: 20, orp: 220 });
  });

  const conductivityCases = [
    ['NaN', [20, NaN], { payload: { temperature: 20 }, quality: 'bad', flags: ['not-a-number'] }],
    ['infinity', [20, Infinity], { payload: { temperature: 20 }, quality: 'bad', flags: ['not-a-number'] }],
    ['a stand-in', [20, 3e38], { payload: { temperature: 20 }, quality: 'bad', flags: ['out-of-range'] }],
    ['a change of range', [20, 5, 0xff], { payload: { temperature: 20 }, quality: 'bad', flags: ['range-switching'] }],
    [
      '-0 in air',
      [20, -0],
      {
        payload: { temperature: 20, conductivity: 0, tds: 0, salinity: 0 },
        quality: 'uncertain',
        flags: ['no-signal'],
      },
    ],
  ];
  for (const [name, reply, expected] of conductivityCases) {
    it(`tell ${name} from a conductivity`, async () => {
      await rig.start([sensor('conductivity')], [probeIn('conductivity', 1)]);
      answerWith('01 03 26', conductivityReply(...reply));
      assert.deepEqual(brief(await rig.read()), expected);
    });
  }

  it('leave out mg/L with the temperature that it derives from', async () => {
    await rig.start([sensor('oxygen')], [probeIn('oxygen', 1)]);
    answerWith('01 03 26', readReply(1, floats('LE', NaN, 0.57)));
    assert.deepEqual(brief(await rig.read()), { payload: { saturation: 57 }, quality: 'bad', flags: ['not-a-number'] });
  });

  it('average samples that are the refresh time apart, without the bad ones', async () => {
    await rig.start([sensor('conductivity', { samples: 4 })], [probeIn('conductivity', 1)]);
    answerWith(
      '01 03 26',
      conductivityReply(20, 1),
      conductivityReply(21, 2),
      conductivityReply(0, 900, 0xff),
      conductivityReply(22, 6),
    );
    const { payload, quality, flags } = await rig.read();
    assert.deepEqual(
      [payload.temperature, payload.conductivity, payload.tds, quality, flags],
      [21, 3, 1920, 'uncertain', ['range-switching']],
    );
    const times = rig.line.sent('01 03 26').map(({ at }) => at);
    near(times[3] - times[2], 2700, 5);
  });

  it('wait out the warm-up, which nodes on one probe share', async () => {
    const probe = probeIn('conductivity', 1, { conductivity: 0.702 });
    await rig.start(
      [sensor('conductivity', { warmup: '' }), sensor('conductivity', { id: 'twin', warmup: '' })],
      [probe],
    );
    probe.powerUp();
    const readings = await rig.until(Promise.all([rig.post('n'), rig.post('twin')]));
    assert.deepEqual(
      readings.map(({ payload }) => payload.conductivity),
      [0.702, 0.702],
    );
    assert.ok(readings[0].at >= 12_000);
    assert.equal(rig.line.sent('01 10 1C').length, 1);
  });

  it('do not trust a conductivity probe that restarted by itself until it has settled', async () => {
    const probe = probeIn('conductivity', 1, { conductivity: 0.702 });
    await rig.start([sensor('conductivity', { warmup: '', interval: 1 })], [probe]);
    await rig.pass(20_000);
    probe.powerUp();
    await rig.pass(20_000);
    const good = rig.readings().filter(({ quality }) => quality === 'good');
    assert.deepEqual([...new Set(good.map(({ payload }) => payload.conductivity))], [0.702]);
    assert.ok(good.at(-1).at > 39_000);
    assert.ok(rig.readings().some(({ flags }) => flags.includes('no-signal')));
  });

  it('are not fooled by a restart whose zeros fall between two readings, and report a real rise after the warm-up', async () => {
    const probe = probeIn('conductivity', 1, { conductivity: 0.702 });
    await rig.start([sensor('conductivity', { warmup: '', interval: 10 })], [probe]);
    for (let cut = 0; cut < 20; cut++) {
      await rig.pass(40_500);
      probe.powerUp();
    }
    await rig.pass(40_000);
    const good = rig.readings().filter(({ quality }) => quality === 'good');
    assert.deepEqual(
      [[...new Set(good.map(({ payload }) => payload.conductivity))], good.length > 50],
      [[0.702], true],
    );
    probe.dip({ conductivity: 5 }, true);
    await rig.pass(22_200);
    assert.equal(rig.readings().at(-1).payload.conductivity, 5);
  });

  it('take two zeros from an oxygen probe for "not measuring", and start it again', async () => {
    const probe = probeIn('oxygen', 1, { saturation: 100 });
    await rig.start([sensor('oxygen', { warmup: '' })], [probe]);
    await rig.read();
    probe.powerUp();
    assert.deepEqual(brief(await rig.read()), { payload: {}, quality: 'bad', flags: ['not-ready'] });
    near((await rig.read()).payload.oxygen, 9.09, 0.04);
  });

  it('do not take the zeros of a pH probe that was just powered for acid', async () => {
    const probe = probeIn('ph', 1, { ph: 7.2 });
    await rig.start([sensor('ph', { warmup: '' })], [probe]);
    await rig.read();
    probe.powerUp();
    assert.deepEqual(brief(await rig.read()), { payload: {}, quality: 'bad', flags: ['not-ready'] });
    assert.equal((await rig.read()).payload.ph, 7.2);
  });

  for (const [how, answer] of [
    ['refuses', (_, request) => exceptionTo(request, 2)],
    ['ignores', () => null],
  ]) {
    it(`come from an oxygen probe that ${how} the start`, async () => {
      await rig.start([], [probeIn('oxygen', 1, { saturation: 80 })]);
      rig.line.tamper = onRequest('01 03 25', answer);
      await rig.deploy([sensor('oxygen')]);
      assert.deepEqual([(await rig.read()).payload.saturation, rig.errors], [80, []]);
    });
  }

  it('never turn 1 % into 100 % once a probe has shown percent, also after a restart', async () => {
    const probe = probeIn('oxygen', 1, { saturation: 95 }, { scale: 'percent' });
    await rig.start([sensor('oxygen')], [probe]);
    assert.equal((await rig.read()).payload.saturation, 95);
    probe.dip({ saturation: 1 });
    await rig.restart(() => rig.pass(60_000));
    const low = await rig.read();
    assert.deepEqual([low.payload.saturation, low.quality, low.flags], [1, 'uncertain', ['scale-mismatch']]);
    await rig.refuses(/^BAD_CONFIG.*scale/, 'calibrate', { reference: 100 });
    await rig.deploy([sensor('oxygen', { scale: 'percent', holdOff: 0 })]);
    assert.equal((await rig.read()).quality, 'good');
    rig.line.probes[0] = probeIn('oxygen', 1, { saturation: 95 });
    await rig.deploy([sensor('oxygen')]);
    assert.equal((await rig.read()).payload.saturation, 95);
  });

  const answerOxygen = (...raws) =>
    (rig.line.tamper = onRequest('01 03 26', () => readReply(1, floats('LE', 20, raws.shift())), raws.length));

  it('do not average a percentage with what was taken for a fraction', async () => {
    await rig.start([sensor('oxygen', { samples: 2 })], [probeIn('oxygen', 1)]);
    answerOxygen(4, 6);
    const { payload, flags } = await rig.read();
    assert.deepEqual([payload.saturation, flags], [6, ['scale-mismatch']]);
  });

  it('do not take an impossible value for a sign of percent', async () => {
    await rig.start([sensor('oxygen')], [probeIn('oxygen', 1, { saturation: 95 })]);
    answerOxygen(1e9);
    assert.equal((await rig.read()).quality, 'bad');
    const { payload, quality } = await rig.read();
    assert.deepEqual([payload.saturation, quality], [95, 'good']);
  });

  it('report another kind of Yosemitech probe, not a value', async () => {
    await rig.start([sensor('oxygen', { interval: 1 })], [probeIn('conductivity', 1)]);
    await rig.pass(5000);
    assert.deepEqual([rig.readings(), rig.errors.length, rig.status().fill], [[], 1, 'red']);
    assert.match(rig.errorTexts()[0], /^BAD_CONFIG: address 1 .* conductivity probe/);
    await rig.refuses(/^BAD_CONFIG/, 'setCalibration', { k: 1.1 });
    assert.deepEqual(rig.line.writes, []);
  });

  it('accept an unknown kind code and an odd pad byte', async () => {
    await rig.start([], [probeIn('ph', 1)]);
    rig.line.tamper = onRequest('01 03 09', () => readReply(1, Buffer.from(')YL7714010022\0')));
    await rig.deploy([sensor('ph')]);
    assert.equal((await rig.read()).sensor.serial, 'YL7714010022');
  });

  it('come only from the probe that probeId names', async () => {
    await rig.start(
      [sensor('ph', { probeId: 'YL4300000000' }), sensor('ph', { id: 'right', probeId: 'yl4314010001' })],
      [probeIn('ph', 1)],
    );
    await rig.refuses(/^BAD_CONFIG.*YL4314010001.*YL4300000000/, 'read');
    assert.equal((await rig.read('right')).quality, 'good');
  });

  it('follow the simulate command', async () => {
    await rig.start([sensor('ec-controller', { measures: 'tds', unit: 'ppm', interval: 5 }), tool()], [], {
      transport: 'simulator',
    });
    const state = await rig.command('simulate', { address: 1, water: { tds: '800' }, gain: 1.1 }, 'tool');
    assert.deepEqual([state.type, state.water.tds, state.inTank], ['ec-controller', 800, false]);
    await rig.pass(30_000);
    near(rig.readings().at(-1).payload.tds, 880, 1);
    await rig.refuses(/^BAD_INPUT.*"ph"/, 'simulate', { address: 1, water: { ph: 7 } }, 'tool');
    await rig.command('simulate', { address: 1, offline: true, water: 'tank' }, 'tool');
    await rig.refuses(/^TIMEOUT/, 'info');
  });

  it('come from an ORP probe only as ORP, which a scan offers', async () => {
    const probe = Object.assign(probeIn('ph', 1, { orp: 220 }, { measures: 'orp' }), { serialTail: '21032604' });
    await rig.start([sensor('ph'), sensor('ph', { id: 'orp', measures: 'orp' }), tool()], [probe]);
    assert.equal((await rig.read('orp')).payload.orp, 220);
    await rig.refuses(/^BAD_CONFIG.*YL4421032604.*Set measures to orp/, 'read');
    await rig.refuses(/^BAD_CONFIG.*measures/, 'setCalibration', { b: 0.1 });
    assert.deepEqual((await rig.command('scan', { to: 1 }, 'tool')).devices, [
      { address: 1, type: 'ph', measures: 'orp', serial: 'YL4421032604' },
    ]);
  });

  for (const [values, expected] of [
    [[1, 1.1, 0.2], 1],
    [[1, 0.1, 0.11, 0.12], 0.115],
  ]) {
    it(`take the median of ${values}, and derive from it`, async () => {
      await rig.start(
        [sensor('conductivity', { samples: values.length, average: 'Median' })],
        [probeIn('conductivity', 1)],
      );
      answerWith('01 03 26', ...values.map((value) => conductivityReply(20, value)));
      const { payload } = await rig.read();
      assert.equal(payload.conductivity, expected);
      near(payload.tds, 640 * expected, 1e-9);
    });
  }

  for (const [interval, warmup] of [
    [10, 12],
    [10, 10],
    [1, 12],
    [5, 4.9],
  ]) {
    it(`do not come twice at the end of a warm-up of ${warmup} s (every ${interval} s)`, async () => {
      await rig.start([sensor('conductivity', { interval, warmup })], [probeIn('conductivity', 1)]);
      await rig.pass(40_000);
      const [first, second] = rig.readings().map(({ at }) => at);
      near(first, 1000 * warmup + 200, 200);
      near((second - first) / 1000, 0.95 * interval, 0.55 * interval);
    });
  }
});
