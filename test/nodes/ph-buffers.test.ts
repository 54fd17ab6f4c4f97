import assert from 'node:assert/strict';
import { floats, hex, readReply } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { interruptions } from '../support/interruptions';
import { near } from '../support/near';
import { sensor, useRig } from '../support/rig';

describe('calibration with pH buffers', () => {
  const rig = useRig();
  const FACTORY = floats('LE', 6.86, -6.72, 0.04, 6.86, -6.56, -1.04);
  let probe;
  const point = async (buffer, more = buffer < 9) => {
    probe.dip({ ph: buffer });
    return rig.send('n', { command: 'calibrate', payload: { reference: buffer, more } });
  };
  const start = async () => {
    probe = Object.assign(probeIn('ph', 1), { gain: 0.92, offset: 0.7 });
    await rig.start([sensor('ph')], [probe]);
    await rig.command('setCalibration', { k: 1.05, b: -0.2 });
  };

  it('writes three points after a minute each, and then sets K and B to 1 and 0', async () => {
    await start();
    const answers = [await point(4.01), await point(6.86), await point(9.18)];
    assert.deepEqual(
      answers.map(({ payload }) => payload.state),
      ['waiting', 'waiting', 'done'],
    );
    assert.ok(answers[0].at > 60_000);
    const { before, after, status } = answers[2].payload;
    assert.deepEqual([before.k, after.k, after.b, status], [1.05, 1, 0, 'done']);
    assert.deepEqual(
      rig.line.sent('01 10 23').map(({ frame }) => hex(frame.subarray(7, 11))),
      [4, 6.86, 9.18].map((ph) => hex(floats('LE', ph))),
    );
    near((await rig.read()).payload.ph, 9.18, 0.01);
    assert.deepEqual((await rig.command('history', { limit: 1 })).records[0].after, after);
  });

  it('refuses the wrong order, too few points and the wrong buffer before anything is written', async () => {
    await start();
    assert.match((await point(6.86)).error.message, /^CALIBRATION_REJECTED.*4\.00 is next.*linear/);
    assert.match((await point(4, false)).error.message, /^CALIBRATION_REJECTED.*fewer than three/);
    probe.dip({ ph: 6.86 });
    await rig.refuses(/^CALIBRATION_REJECTED.*more than 1.5/, 'calibrate', { reference: 4, more: true });
    assert.deepEqual(rig.line.sent('01 10 23'), []);
  });

  it("puts the probe's own refusal in words, and keeps K and B", async () => {
    await start();
    Object.assign(probe, { gain: 0.6, offset: 2.7 });
    await point(4);
    await point(6.86);
    assert.match((await point(9.18)).error.message, /^CALIBRATION_REJECTED.*coefficients out of range/);
    const { k, status } = await rig.command('getCalibration');
    assert.deepEqual([k, status], [1.05, 'coefficients out of range']);
  });

  it('does not repeat a point whose reply was lost', async () => {
    await start();
    rig.line.tamper = onRequest('01 10 23', () => null);
    await point(4);
    await point(6.86);
    assert.deepEqual([(await point(9.18)).payload.state, rig.line.sent('01 10 23').length], ['done', 3]);
  });

  it('does not claim success when a point never arrived', async () => {
    await start();
    await point(4);
    await point(6.86);
    rig.line.swallow = (frame) => frame[2] === 0x23;
    assert.match((await point(9.18)).error.message, /^CALIBRATION_REJECTED.*fewer than three/);
  });

  it("does not take an earlier calibration's status for this one's", async () => {
    await start();
    for (const buffer of [4, 6.86, 9.18]) await point(buffer);
    rig.line.swallow = (frame) => frame[2] === 0x23;
    await point(4);
    await point(6.86);
    assert.match((await point(9.18)).error.message, /^VERIFY_FAILED.*nothing shows/);
  });

  it('goes on although the probe still reports an earlier failure', async () => {
    await start();
    rig.line.tamper = onRequest('01 03 0E', () => readReply(1, Buffer.from([4, 0])), 4);
    await point(4);
    await point(6.86);
    assert.equal((await point(9.18)).payload.state, 'done');
  });

  it('does not begin unless the write limit leaves room to finish', async () => {
    await start();
    for (let write = 1; write <= 26; write++) await rig.command('setCalibration', { b: -0.2 + write / 1000 });
    assert.match((await point(4)).error.message, /^WRITE_LIMIT/);
    assert.deepEqual(rig.line.sent('01 10 23'), []);
  });

  it('does not mix methods, or pH and ORP', async () => {
    await start();
    await point(4);
    await rig.refuses(/^BAD_INPUT.*ph by method "buffers"/, 'calibrate', { reference: 7, method: 'linear' });
    await rig.command('cancelCalibration');
    await rig.command('calibrate', { reference: 4, method: 'linear', more: true });
    await rig.refuses(/^BAD_INPUT.*ph by method "linear"/, 'calibrate', { reference: 220, quantity: 'orp' });
  });

  for (const [name, interrupt] of interruptions(rig)) {
    it(`puts K1 to K6 back after ${name}, before the next reading`, async () => {
      await start();
      await point(4);
      probe.flash.set(0x2900, floats('LE', 5, -6, 0, 5, -6, 0));
      await interrupt();
      await rig.read();
      assert.deepEqual(probe.flash.get(0x2900), FACTORY);
      assert.deepEqual(
        (await rig.command('history')).records.map(({ command }) => command),
        ['rollback', 'calibrate', 'setCalibration'],
      );
    });
  }

  it('writes nothing after a cancel if K1 to K6 did not move', async () => {
    await start();
    await point(4);
    await rig.command('cancelCalibration');
    assert.deepEqual(rig.line.sent('01 10 29'), []);
  });
});
