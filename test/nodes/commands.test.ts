import assert from 'node:assert/strict';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('commands and settings', () => {
  const rig = useRig();
  const startPh = (settings = {}) => rig.start([sensor('ph', settings)], [probeIn('ph', 1)]);

  it('take a command in each form, and answer with no command left', async () => {
    await startPh();
    const json = '{"command": " INFO "}';
    for (const msg of [
      { command: 'info' },
      { payload: { command: 'Info' } },
      { payload: json },
      { payload: Buffer.from(json) },
    ]) {
      const answer = await rig.read('n', msg);
      assert.deepEqual(
        [answer.output, answer.completed, answer.command, answer.payload.command],
        [2, 'info', undefined, undefined],
      );
      assert.equal(answer.sensor.serial, answer.payload.serial);
    }
    await rig.pass(10);
    assert.equal(rig.completed.length, 4);
  });

  const badMessages = [
    [{ payload: '{"command": "info"' }, /^BAD_INPUT: address 1 .*not valid JSON/],
    [{ payload: `{"command": "info", "note": "${'x'.repeat(66_000)}"}` }, /^BAD_INPUT.*64 KiB/],
    [{ command: ['info'] }, /^BAD_INPUT.*command must be text/],
    [{ command: 'constructor' }, /^UNSUPPORTED.*It can do: read, info, .*calibrate/],
    [{ command: 'setCapCoefficients' }, /^UNSUPPORTED(?!.*do:.*setCap)/],
    [{ command: 'a\nb' }, /^UNSUPPORTED[^\n]*$/],
    [{ command: 'resetCalibration', retain: true }, /^BAD_INPUT.*retain/],
    [{ command: 'hold', payload: { probeId: 'YL0' } }, /^BAD_INPUT.*YL0.*YL4314010001/],
    [{ command: 'calibrate', payload: { reference: '1,413' } }, /^BAD_INPUT.*two numbers/],
    [{ command: 'calibrate', payload: { reference: '' } }, /^BAD_INPUT.*reference is missing/],
    [{ command: 'calibrate', payload: { reference: 4, more: 'yes' } }, /^BAD_INPUT.*true or false/],
    [{ command: 'calibrate', payload: { reference: 4, unit: 'mS/cm' } }, /^BAD_INPUT.*unit/],
    [{ command: 'getCalibration', payload: { quantity: 'temperature' } }, /^UNSUPPORTED.*ph or orp/],
  ];
  for (const [msg, pattern] of badMessages) {
    it(`refuse ${JSON.stringify(msg).slice(0, 70)}, and carry on`, async () => {
      await startPh();
      assert.match((await rig.send('n', msg)).error.message, pattern);
      assert.deepEqual([(await rig.read('n', { retain: true })).quality, rig.line.writes], ['good', []]);
    });
  }

  const badSettings = [
    [sensor('ph', { address: 0 }), /address must be .* 1 to 255, not 0/],
    [sensor('ph', { address: '300' }), /address .* not 300/],
    [sensor('ph', { address: '${UNSET_ADDRESS}' }), /address .*UNSET_ADDRESS/],
    [sensor('ph', { samples: 101 }), /samples/],
    [sensor('ph', { interval: -1 }), /interval/],
    [sensor('ph', { bus: '' }), /no bus/],
    [sensor('ph', { bus: 'gone' }), /bus is missing/],
    [sensor('oxygen', { pressure: 101.3 }), /pressure.*kPa/],
    [sensor('oxygen', { pressureType: 'msg', pressure: 'a..b' }), /not a property name/],
    [sensor('ec-controller'), /unit is missing/],
    [sensor('ec-controller', { measures: 'tds', unit: 'mS/cm' }), /unit must be one of mg\/L/],
    [sensor('jumo-oxygen', { address: 2 }), /another node reads address 2 as jumo-turbidity/],
    [sensor('jumo-turbidity', { address: 3, probeId: 'T1' }), /another node has probeId "T1"/],
  ];
  for (const [node, pattern] of badSettings) {
    it(`turn only their own node red: ${pattern.source}`, async () => {
      const other = sensor('jumo-turbidity', { id: 'other', address: 2, probeId: 'T1' });
      await rig.start([other, node], [probeIn('jumo-turbidity', 2)]);
      assert.equal(rig.status().fill, 'red');
      assert.match(rig.errorTexts()[0], new RegExp(`^BAD_CONFIG: .*${pattern.source}`));
      await rig.refuses(/^BAD_CONFIG/, 'read');
      assert.equal((await rig.read('other')).quality, 'good');
    });
  }

  for (const [bus, pattern] of [
    [{ path: ' ' }, /path is missing/],
    [{ baudRate: 'fast' }, /baudRate/],
    [{ transport: 'rtu-tcp' }, /host/],
  ]) {
    it(`report a bad bus on its nodes: ${pattern.source}`, async () => {
      await rig.start([sensor('ph')], [], bus);
      assert.match(rig.errorTexts()[0], new RegExp(`^BAD_CONFIG: .*Line A.*${pattern.source}`));
    });
  }

  it('stop pauses timed readings; a read then starts, warms up, reads and stops again', async () => {
    const probe = probeIn('oxygen', 1, { saturation: 90 });
    await rig.start([sensor('oxygen', { interval: 1, warmup: '' })], [probe]);
    await rig.pass(3000);
    assert.deepEqual(await rig.command('stop'), { measuring: false });
    await rig.pass(30_000);
    assert.deepEqual([rig.readings().length, probe.isMeasuring, rig.status().text], [0, false, 'stopped']);
    assert.deepEqual([(await rig.read()).payload.saturation, probe.isMeasuring], [90, false]);
    assert.deepEqual(await rig.command('start'), { measuring: true });
    await rig.pass(15_000);
    assert.ok(rig.readings().length > 4 && rig.readings().every(({ quality }) => quality === 'good'));
  });

  it('a deploy ends a stop', async () => {
    await startPh({ interval: 1 });
    await rig.command('stop');
    const before = rig.readings().length;
    await rig.deploy();
    await rig.pass(5000);
    assert.ok(rig.readings().length > before + 2);
  });

  it('hold flags the readings of every node on the probe until release, also across a restart', async () => {
    await rig.start([sensor('ph'), sensor('ph', { id: 'twin' })], [probeIn('ph', 1)]);
    assert.deepEqual(await rig.command('hold'), { held: true, stored: true });
    await rig.restart();
    const held = await rig.read('twin');
    assert.deepEqual([held.quality, held.flags], ['uncertain', ['held']]);
    assert.deepEqual(await rig.command('release'), { held: false, stored: true, warnings: [] });
    assert.equal((await rig.read('twin')).quality, 'good');
  });

  it('hold flags an average that began before the release', async () => {
    await rig.start([sensor('ph', { samples: 3 })], [probeIn('ph', 1)]);
    await rig.command('hold');
    const reading = rig.post('n');
    await rig.pass(1000);
    await rig.command('release');
    assert.deepEqual((await rig.until(reading)).flags, ['held']);
  });

  it('a hold moves with the probe to its new address, and does not stay at the old one', async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1)]);
    await rig.command('hold');
    await rig.command('setAddress', { address: 9 });
    rig.line.probes.push(Object.assign(probeIn('ph', 1), { serialTail: '99999999' }));
    await rig.restart(undefined, [sensor('ph'), sensor('ph', { id: 'moved', address: 9 })]);
    assert.deepEqual([(await rig.read()).flags, (await rig.read('moved')).flags], [[], ['held']]);
  });

  it('run in order, but not behind a read that waits for its warm-up', async () => {
    await rig.start([sensor('conductivity', { warmup: '' })], [probeIn('conductivity', 1, { conductivity: 1 })]);
    const early = rig.post('n');
    const [, got] = await rig.until(
      Promise.all([
        rig.post('n', { command: 'setCalibration', payload: { k: 1.5 } }),
        rig.post('n', { command: 'getCalibration' }),
      ]),
    );
    assert.deepEqual([got.payload.k, got.at < 1000], [1.5, true]);
    assert.equal((await rig.until(early)).payload.conductivity, 1.5);
  });

  it('end each waiting message with CANCELLED at a deploy', async () => {
    await startPh({ warmup: 60 });
    const node = rig.node('n');
    const done = [];
    node._complete = (_, error) => done.push(error.code);
    for (let count = 0; count < 3; count++) node.receive({});
    await rig.pass(1000);
    await rig.deploy();
    assert.deepEqual(done, ['CANCELLED', 'CANCELLED', 'CANCELLED']);
  });

  it("do not pass an earlier reading's quality on with their result", async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1)]);
    const { quality, flags, units } = await rig.read('n', { ...(await rig.read()), command: 'info' });
    assert.deepEqual([quality, flags, units], [undefined, undefined, undefined]);
  });
});
