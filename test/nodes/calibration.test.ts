import assert from 'node:assert/strict';
import { floats, readReply } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { interruptions } from '../support/interruptions';
import { near } from '../support/near';
import { sensor, useRig } from '../support/rig';

describe('guided calibration', () => {
  const rig = useRig();
  const startConductivity = async (water, settings = {}, others = []) => {
    const probe = probeIn('conductivity', 1, { conductivity: water });
    await rig.start([sensor('conductivity', settings), ...others], [probe, probeIn('ph', 2)]);
    return probe;
  };
  const answerWith = (valueAt) =>
    (rig.line.tamper = onRequest('01 03 26', () =>
      readReply(1, Buffer.concat([floats('LE', 20, valueAt(performance.now() / 1000)), Buffer.alloc(2)])),
    ));

  const kinds = [
    ['conductivity', { unit: 'µS/cm' }, 'conductivity', [1.413, 12.88], 1000, { k: 1.3, b: 0.2 }, 0.05],
    ['conductivity', { measures: 'salinity' }, 'salinity', [5, 35], 1, { k: 0.8, b: 0.3 }, 0.1],
    ['oxygen', {}, 'saturation', [0, 100], 1, { k: 1.2, b: 0.05 }, 2],
    ['oxygen', { scale: 'percent' }, 'saturation', [0, 100], 1, { k: 1.2, b: 5 }, 2],
    ['ph', {}, 'ph', [4, 10], 1, { k: 1.1, b: -0.4 }, 0.3],
    ['ph', { measures: 'orp' }, 'orp', [220, 470], 1, { k: 0.9, b: 15 }, -12],
    ['jumo-oxygen', {}, 'saturation', [0, 100], 1, { k: 1.2, b: 3 }, 2],
    ['jumo-turbidity', { unit: 'FNU' }, 'turbidity', [1, 100], 1, { k: 0.7, b: 2 }, 0.5],
    ['ec-controller', { unit: 'µS/cm' }, 'conductivity', [84, 1413], 1, { k: 1.4, b: 20 }, 6],
  ];
  for (const [type, settings, quantity, [low, high], scale, wrong, offset] of kinds) {
    const startWrong = async () => {
      const probe = Object.assign(probeIn(type, 1, {}, settings), { gain: 0.95, offset, isNoisy: true });
      await rig.start([sensor(type, settings)], [probe]);
      await rig.command('setCalibration', wrong);
      return probe;
    };
    const reads = async (expected) =>
      near((await rig.read()).payload[quantity], expected * scale, 0.004 * high * scale);

    it(`${type} (${quantity}) reads the reference after one point, from a wrong K and B`, async () => {
      (await startWrong()).dip({ [quantity]: high });
      const { state, before, after } = await rig.command('calibrate', { reference: high * scale, method: 'linear' });
      const kept = ['ph', 'orp'].includes(quantity) ? 'k' : 'b';
      assert.deepEqual([state, before.k, before.b, after[kept]], ['done', wrong.k, wrong.b, wrong[kept]]);
      await reads(high);
    });

    it(`${type} (${quantity}) reads right over its range after two points`, async () => {
      const probe = await startWrong();
      probe.dip({ [quantity]: low });
      const writes = rig.line.writes.length;
      const first = await rig.command('calibrate', { reference: low * scale, more: true, method: 'linear' });
      assert.deepEqual([first.state, first.points.length, rig.line.writes.length], ['waiting', 1, writes]);
      probe.dip({ [quantity]: high });
      const { after, points } = await rig.command('calibrate', { reference: high * scale });
      near(after.k, 1 / 0.95, 0.005);
      assert.deepEqual(
        points.map(({ residual }) => residual + 0),
        [0, 0],
      );
      probe.dip({ [quantity]: (low + high) / 2 });
      await rig.pass(60_000);
      await reads((low + high) / 2);
    });
  }

  it('takes a reference in another unit', async () => {
    await startConductivity(1.25);
    near((await rig.command('calibrate', { reference: '1413', unit: 'μS/cm' })).after.k, 1.1304, 1e-6);
  });

  it('fits three points by least squares, and reports the residuals', async () => {
    const probe = await startConductivity(1);
    let result;
    for (const [water, reference, more] of [
      [1, 1, true],
      [2, 2.3, true],
      [3, 3, false],
    ]) {
      probe.dip({ conductivity: water });
      await rig.pass(60_000);
      result = await rig.command('calibrate', { reference, more });
    }
    assert.deepEqual([result.after, result.residuals], [{ k: 1, b: 0.1 }, [0.1, -0.2, 0.1]]);
  });

  it('sets the offset from a reference of 0', async () => {
    await rig.start(
      [sensor('jumo-turbidity')],
      [Object.assign(probeIn('jumo-turbidity', 1, { turbidity: 0 }), { offset: 0.8, isNoisy: true })],
    );
    assert.deepEqual((await rig.command('calibrate', { reference: 0 })).after, { k: 1, b: -0.8 });
  });

  it('corrects mg/L with the saturation', async () => {
    await rig.start(
      [sensor('jumo-oxygen')],
      [Object.assign(probeIn('jumo-oxygen', 1, { saturation: 100 }), { gain: 0.8 })],
    );
    await rig.command('calibrate', { reference: 100 });
    const { payload, sensor: described } = await rig.read();
    near(payload.oxygen, 9.09, 0.04);
    assert.deepEqual(described.correction, { k: 1.25, b: 0 });
    rig.line.probes[0].dip({ saturation: 0 });
    await rig.command('setCalibration', { k: 1, b: 10 });
    await rig.pass(60_000);
    near((await rig.read()).payload.oxygen, 0.909, 0.004);
  });

  it('is not fooled by the plateaus of a settling probe, even with no warm-up and a short stableFor', async () => {
    await startConductivity(0.702);
    answerWith((seconds) => (seconds < 2.3 ? 0 : seconds < 5.9 ? 1.388 : seconds < 10.1 ? 0.892 : 0.702));
    assert.equal((await rig.command('calibrate', { reference: 0.75, stableFor: 2 })).points[0].measured, 0.702);
  });

  it('waits for stableFor, showing its progress', async () => {
    await startConductivity(1.3);
    const result = rig.post('n', { command: 'calibrate', payload: { reference: 1.413 } });
    await rig.pass(12_000);
    assert.match(rig.status().text, /^calibrating: 1.3 mS\/cm, stable 1\d\/20 s/);
    await rig.refuses(/^BUSY/, 'calibrate', { reference: 1.413 });
    await rig.refuses(/^BUSY/, 'resetCalibration');
    near((await rig.until(result)).at, 22_000, 2000);
  });

  const unsteady = [
    ['a slow drift', (seconds) => 1.4 + 0.0005 * seconds, /drift of 0\.01\d* mS\/cm in 2\d s/],
    ['noise', (seconds) => 1.4 + 0.05 * Math.sin(1000 * seconds), /noise of 0\.0[1-5]/],
    ['bad readings now and then', (seconds) => (seconds % 15 < 3 ? NaN : 1.4), /(bad|drift of 0 )/],
    ['bad readings', () => NaN, /bad \(not-a-number\)/],
  ];
  for (const [name, valueAt, pattern] of unsteady) {
    it(`is UNSTABLE on ${name}`, async () => {
      await startConductivity(1.4);
      answerWith(valueAt);
      await rig.refuses(new RegExp(`^UNSTABLE: .*300 s.*${pattern.source}`), 'calibrate', { reference: 1.413 });
      near(performance.now(), 302_000, 2500);
      assert.deepEqual(rig.line.writes, []);
    });
  }

  it('is UNSTABLE on noise that has no trend', async () => {
    await startConductivity(1.4);
    let count = 0;
    answerWith(() => (count++ % 2 ? 1.35 : 1.45));
    await rig.refuses(/^UNSTABLE: .*noise of 0\.0[45]/, 'calibrate', { reference: 1.413 });
  });

  const mistakes = [
    ['the wrong unit', 1.413, { reference: 1413 }, /gain of 1000 .*unit/],
    ['a probe in air', 0.01, { reference: 1.413 }, /gain of 141.*air/],
    ['a dry probe, even with force', 0, { reference: 1.413, force: true }, /not be a finite.*air/],
    ['a zero point in tap water', 0.5, { reference: 0 }, /offset of -0.5 mS\/cm/],
  ];
  for (const [name, water, args, pattern] of mistakes) {
    it(`rejects ${name}`, async () => {
      await startConductivity(water);
      await rig.refuses(new RegExp(`^CALIBRATION_REJECTED: .*${pattern.source}`), 'calibrate', args);
      assert.deepEqual(
        [rig.line.writes, (await rig.command('history')).records.map(({ outcome }) => outcome)],
        [[], ['rejected']],
      );
    });
  }

  it('lets force override plausibility', async () => {
    await startConductivity(1);
    assert.equal((await rig.command('calibrate', { reference: 3, force: 1 })).after.k, 3);
  });

  it('rejects two points in one solution, and keeps the first', async () => {
    const probe = await startConductivity(1.3);
    await rig.command('calibrate', { reference: 1.413, more: true, operator: 'night shift' });
    await rig.refuses(/^CALIBRATION_REJECTED.*same solution.*earlier points are kept/, 'calibrate', {
      reference: 12.88,
    });
    probe.dip({ conductivity: 12 });
    assert.equal((await rig.command('calibrate', { reference: 12.88 })).points.length, 2);
    assert.equal((await rig.command('history', { limit: 1 })).records[0].operator, 'night shift');
  });

  it('does not mix the points of two probes', async () => {
    await startConductivity(1.3);
    await rig.command('calibrate', { reference: 1.413, more: true });
    rig.line.probes[0] = Object.assign(probeIn('conductivity', 1, { conductivity: 12 }), { serialTail: '99999999' });
    await rig.pass(10_000);
    await rig.refuses(/^CANCELLED.*another probe/, 'calibrate', { reference: 12.88 });
    assert.deepEqual(rig.line.writes, []);
  });

  it("flags every node's readings from the first point until holdOff, while other probes keep their schedule", async () => {
    const others = [
      sensor('conductivity', { id: 'doser', interval: 1, holdOff: 30 }),
      sensor('ph', { id: 'ph', address: 2, interval: 1 }),
    ];
    await startConductivity(1.3, { holdOff: 30 }, others);
    await rig.pass(2500);
    await rig.command('calibrate', { reference: 1.413 });
    const end = performance.now();
    await rig.pass(40_000);
    for (const { at, quality, flags } of rig.readings('doser')) {
      if (at > 2500 && at < end + 30_000) assert.deepEqual([quality, flags], ['uncertain', ['calibrating']]);
      else if (at < 2500 || at > end + 30_200) assert.equal(quality, 'good');
    }
    near(rig.readings('ph').length, performance.now() / 1000, 1);
    assert.ok(rig.readings('ph').every(({ quality }) => quality === 'good'));
  });

  for (const [name, interrupt] of interruptions(rig)) {
    it(`ends with ${name} midway, leaving the old calibration and the flag for holdOff`, async () => {
      await startConductivity(1.3);
      await rig.command('calibrate', { reference: 1.413, more: true });
      assert.match(rig.status().text, /waiting for point 2/);
      await interrupt();
      assert.deepEqual((await rig.read()).flags, ['calibrating']);
      await rig.pass(60_000);
      assert.deepEqual([(await rig.read()).flags, rig.line.writes], [[], []]);
      assert.deepEqual(await rig.command('cancelCalibration'), { cancelled: false });
      assert.equal((await rig.command('history')).records[0].outcome, 'cancelled');
      await rig.restart();
      assert.deepEqual((await rig.read()).flags, []);
    });
  }

  it('can be cancelled while it settles', async () => {
    await startConductivity(1.3);
    const result = rig.post('n', { command: 'calibrate', payload: { reference: 1.413 } });
    await rig.pass(5000);
    assert.deepEqual(await rig.command('cancelCalibration'), { cancelled: true });
    assert.match((await rig.until(result)).error.message, /^CANCELLED/);
    assert.doesNotMatch(rig.status().text, /calibrating:/);
  });

  it('sees a write through when a cancel comes in the middle of it', async () => {
    await startConductivity(1.25);
    let cancelled;
    rig.line.tamper = onRequest('01 10 11', () => void (cancelled = rig.post('n', { command: 'cancelCalibration' })));
    assert.equal((await rig.command('calibrate', { reference: 1.5 })).after.k, 1.2);
    assert.deepEqual((await rig.until(cancelled)).payload, { cancelled: false });
  });

  it('ends when its write fails, since K and B may then differ from those of the points', async () => {
    const probe = await startConductivity(1.3);
    await rig.command('calibrate', { reference: 1.413, more: true });
    probe.dip({ conductivity: 12 });
    rig.line.swallow = (frame) => frame[1] === 16 && frame[2] === 0x11;
    await rig.refuses(/^VERIFY_FAILED/, 'calibrate', { reference: 12.88 });
    assert.deepEqual(await rig.command('cancelCalibration'), { cancelled: false });
  });

  it('keeps the probe at its address meanwhile', async () => {
    await startConductivity(1.3);
    await rig.command('calibrate', { reference: 1.413, more: true });
    await rig.refuses(/^BUSY/, 'setAddress', { address: 9 });
  });

  it('checks a standard without adjusting, and records pass or fail', async () => {
    await startConductivity(1.4, { unit: 'µS/cm' });
    const { measured, deviation, passed } = await rig.command('checkCalibration', { reference: 1413 });
    assert.deepEqual([measured, deviation, passed], [1400, -13, true]);
    assert.equal(
      (await rig.command('checkCalibration', { reference: 1.413, tolerance: 0.01, unit: 'mS/cm' })).passed,
      false,
    );
    assert.deepEqual(
      (await rig.command('history')).records.map(({ outcome }) => outcome),
      ['failed', 'passed'],
    );
    assert.deepEqual([(await rig.read()).flags, rig.line.writes], [['calibrating'], []]);
  });
});
