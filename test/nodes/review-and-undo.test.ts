import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { floats } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, useRig } from '../support/rig';

const DAY = 86_400_000;

describe('warnings, review and undo', () => {
  const rig = useRig();
  let probe;
  const start = async (type, water, settings = {}) => {
    probe = probeIn(type, 1, water);
    await rig.start([sensor(type, { calibrationInterval: 30, warmup: 10, ...settings })], [probe]);
    return rig.read();
  };
  const calibrateIn = (water, args) => {
    probe.dip(water);
    return rig.command('calibrate', args);
  };
  const writes = () => rig.line.writes.length;
  const latestRecord = async () => (await rig.command('history', { limit: 1 })).records[0];
  const coefficients = async (args = {}) => {
    const { k, b, coefficients } = await rig.command('getCalibration', args);
    return { k, b, ...(coefficients && { coefficients }) };
  };

  describe('warnings', () => {
    it('warns in the result, the record and the log of a probe that was left in the tank', async () => {
      await start('oxygen', { saturation: 52 });
      await rig.command('hold');
      const { state, after, warnings } = await rig.command('calibrate', { reference: 100 });
      assert.deepEqual([state, warnings], ['done', ['large-change', 'not-moved']]);
      near(after.k, 1.92, 0.02);
      assert.deepEqual((await latestRecord()).warnings, warnings);
      assert.match(rig.logged('WARN').join(), /large-change.*not-moved/);
      assert.match(
        (await rig.command('report')).document,
        /unusually far from the standard.\n.*may not have been moved/,
      );
    });

    for (const [inTank, inAir, expected] of [
      [52, 97, []],
      [52, 91, []],
      [52, 89, ['large-change']],
      [95, 95, ['not-moved']],
      [99, 99, []],
    ]) {
      it(`gives [${expected}] for ${inTank} % in the tank and ${inAir} % in air`, async () => {
        await start('oxygen', { saturation: inTank });
        await rig.command('hold');
        assert.deepEqual((await calibrateIn({ saturation: inAir }, { reference: 100 })).warnings, expected);
      });
    }

    it('does not take a reading without a hold for that of the tank', async () => {
      await start('oxygen', { saturation: 95 });
      const { warnings, tank } = await rig.command('calibrate', { reference: 100 });
      assert.deepEqual([warnings, tank], [[], undefined]);
    });

    it('keeps the reading from before the hold through a restart, a second hold and a change', async () => {
      await start('oxygen', { saturation: 80 });
      await rig.command('hold');
      await rig.restart();
      await rig.read();
      await rig.command('hold');
      await rig.command('setCalibration', { k: 1.2 });
      assert.deepEqual((await rig.command('calibrate', { reference: 100 })).warnings, ['not-moved']);
    });

    it('warns of an earlier point too', async () => {
      await start('ph', { ph: 8 });
      assert.deepEqual((await calibrateIn({ ph: 7.7 }, { buffer: 7, more: true })).warnings, ['large-change']);
      assert.deepEqual((await calibrateIn({ ph: 4 }, { buffer: 4 })).warnings, ['large-change']);
    });
  });

  describe('release', () => {
    const calibrated = async () => {
      await start('oxygen', { saturation: 60 });
      await rig.command('hold');
      await calibrateIn({ saturation: 95 }, { reference: 100 });
    };

    it('warns while the probe is in its standard, after a restart too, and a review does not release', async () => {
      await calibrated();
      await rig.restart();
      await rig.read();
      assert.deepEqual(await rig.command('release', { review: true }), { held: true, warnings: ['still-in-standard'] });
      assert.ok((await rig.read()).flags.includes('held'));
      assert.deepEqual(await rig.command('release'), { held: false, stored: true, warnings: ['still-in-standard'] });
      assert.match(rig.logged('WARN').join(), /still-in-standard/);
    });

    it('goes by a new sample, and not by the last reading', async () => {
      await calibrated();
      await rig.read();
      probe.dip({ saturation: 60 });
      await rig.pass(3000);
      assert.deepEqual((await rig.command('release')).warnings, []);
    });

    it('does not warn if the tank reads the same as the standard', async () => {
      await start('ph', { ph: 7 });
      await rig.command('hold');
      await rig.command('checkCalibration', { buffer: 7 });
      assert.deepEqual((await rig.command('release')).warnings, []);
    });

    it('warns after a failed check, and after a point that was cancelled', async () => {
      await start('ph', { ph: 8 });
      await rig.command('hold');
      probe.dip({ ph: 4.3 });
      assert.equal((await rig.command('checkCalibration', { buffer: 4 })).passed, false);
      await rig.restart();
      await rig.read();
      assert.deepEqual((await rig.command('release', { review: true })).warnings, ['still-in-standard']);
      probe.dip({ ph: 10.06 });
      void rig.post('n', { payload: { command: 'calibrate', buffer: 10 } });
      await rig.pass(10_000);
      await rig.command('cancelCalibration');
      assert.deepEqual((await rig.command('release')).warnings, ['still-in-standard']);
    });

    it('releases a probe that does not answer, and says that it could not check', async () => {
      await calibrated();
      rig.line.tamper = () => null;
      assert.deepEqual(await rig.command('release'), { held: false, stored: true, warnings: [], checked: false });
      assert.match(rig.logged('WARN').join(), /could not check/);
    });

    it('tells who set the hold', async () => {
      await start('oxygen', { saturation: 60 });
      await rig.command('hold', { operator: 'Ana', note: 'cleaning' });
      assert.equal((await rig.read()).sensor.heldBy, 'Ana');
    });
  });

  describe('review', () => {
    it('writes nothing until it is applied, and says what the tank would read', async () => {
      const { payload } = await start('oxygen', { saturation: 52 });
      await rig.command('hold');
      const review = await rig.command('calibrate', { reference: 100, review: true, operator: 'Ana' });
      assert.deepEqual([review.state, review.before, writes()], ['review', { k: 1, b: 0 }, 0]);
      assert.deepEqual(
        [review.tank.quantity, review.tank.unit, review.tank.before],
        ['oxygen', 'mg/L', payload.oxygen],
      );
      near(review.tank.after, payload.oxygen / 0.52, 0.1);
      assert.ok((await rig.read()).flags.includes('calibrating'));
      await rig.refuses(/^BUSY/, 'setCalibration', { k: 1.1 });

      // K and B do not depend on where the probe is by now.
      probe.dip({ saturation: 30 });
      assert.deepEqual(await rig.command('applyCalibration'), { ...review, state: 'done' });
      assert.deepEqual(await coefficients(), review.after);
      const { command, operator, warnings } = await latestRecord();
      assert.deepEqual([command, operator, warnings], ['calibrate', 'Ana', review.warnings]);
      await rig.refuses(/^BAD_INPUT.*no calibration is under review/, 'applyCalibration');
    });

    it('can be asked for with the first point, and the last point can be measured again', async () => {
      await start('ph', { ph: 8 });
      assert.equal((await calibrateIn({ ph: 7.1 }, { buffer: 7, more: true, review: true })).state, 'waiting');
      await rig.refuses(/^BAD_INPUT/, 'applyCalibration');
      assert.deepEqual((await calibrateIn({ ph: 9.18 }, { buffer: 10 })).warnings, ['large-change']);
      const { state, points, warnings } = await calibrateIn({ ph: 10.1 }, { buffer: 10 });
      assert.deepEqual([state, points.length, warnings, writes()], ['review', 2, [], 0]);
    });

    for (const [what, end] of Object.entries({
      cancelCalibration: () => rig.command('cancelCalibration'),
      '30 minutes': () => rig.pass(30 * 60_000 + 1000),
      'a restart': () => rig.restart(),
    })) {
      it(`is dropped by ${what}`, async () => {
        await start('oxygen', { saturation: 52 });
        await rig.command('calibrate', { reference: 100, review: true });
        await end();
        await rig.refuses(/^BAD_INPUT/, 'applyCalibration');
        const { outcome, warnings } = await latestRecord();
        assert.deepEqual([writes(), outcome, warnings], [0, 'cancelled', ['large-change']]);
      });
    }

    it('is not applied over a change by another program, or to another probe', async () => {
      await start('oxygen', { saturation: 95 });
      await rig.command('calibrate', { reference: 100, review: true });
      probe.flash.set(0x1100, floats('LE', 1.1, 0));
      await rig.refuses(/^CALIBRATION_REJECTED.*since the review/, 'applyCalibration');
      await rig.command('calibrate', { reference: 100, review: true });
      probe.serialTail = '14010099';
      await rig.refuses(/^CANCELLED.*another probe/, 'applyCalibration');
      assert.equal(writes(), 0);
    });

    it('is refused by commands that would write at once, and cannot be changed while it is applied', async () => {
      await start('oxygen', { saturation: 95 });
      await rig.refuses(/^BAD_INPUT.*no review/, 'setCalibration', { k: 1.1, review: true });
      await rig.command('calibrate', { reference: 100, review: true });
      await rig.refuses(/^BAD_INPUT.*takes no standard/, 'applyCalibration', { reference: 98 });
      assert.equal(writes(), 0);
    });

    it('outlasts a fault of the line', async () => {
      await start('oxygen', { saturation: 95 });
      await rig.command('calibrate', { reference: 100, review: true });
      rig.line.tamper = () => null;
      await rig.refuses(/^TIMEOUT.*review is kept/, 'applyCalibration');
      rig.line.tamper = undefined;
      assert.equal((await rig.command('applyCalibration')).state, 'done');
    });

    it('comes before each point that the probe takes itself, and notices a probe that was moved', async () => {
      await start('ph', { ph: 8 });
      await rig.command('hold');
      const states = [];
      const apply = async () => states.push((await rig.command('applyCalibration')).state);
      assert.equal((await calibrateIn({ ph: 4.05 }, { reference: 4, more: true, review: true })).state, 'review');
      assert.equal(writes(), 0);
      await apply();

      const wrong = await calibrateIn({ ph: 8 }, { reference: 6.86, more: true });
      assert.deepEqual([wrong.state, wrong.warnings, writes()], ['review', ['large-change', 'not-moved'], 1]);
      probe.dip({ ph: 6.91 });
      await rig.pass(3000);
      await rig.refuses(/^CALIBRATION_REJECTED.*stay in the buffer/, 'applyCalibration');
      assert.equal(writes(), 1);

      await rig.command('calibrate', { reference: 6.86, more: true });
      await apply();
      const last = await calibrateIn({ ph: 9.23 }, { reference: 9.18 });
      near(last.tank.after, 7.95, 0.01);
      await apply();
      assert.deepEqual([states, last.warnings], [['waiting', 'waiting', 'done'], []]);
    });
  });

  describe('undo', () => {
    for (const [type, quantity, reference] of [
      ['oxygen', 'saturation', 100],
      ['jumo-turbidity', 'turbidity', 100],
    ]) {
      it(`puts back the coefficients and the due date of ${type} after a restart, once`, async () => {
        await start(type, { [quantity]: 95 });
        const first = await rig.command('calibrate', { reference });
        const { calibratedAt } = (await rig.read()).sensor;
        await rig.pass(DAY);
        const wrong = await calibrateIn({ [quantity]: 60 }, { reference });
        assert.equal((await rig.command('checkCalibration', { reference })).passed, true);
        await rig.restart();

        const result = await rig.command('undoCalibration', { operator: 'Ana' });
        assert.deepEqual(result, { quantity, before: wrong.after, after: first.after });
        const { payload, sensor } = await rig.read();
        near(payload[quantity], 60 / 0.95, 1);
        assert.equal(sensor.calibratedAt, calibratedAt);
        const [undo, , undone] = (await rig.command('history')).records;
        assert.deepEqual([undo.command, undo.operator, undo.undoes], ['undoCalibration', 'Ana', undone.id]);
        await rig.refuses(/^BAD_INPUT.*already been undone/, 'undoCalibration');
      });
    }

    it('undoes entered coefficients, a reset and a restore', async () => {
      await start('oxygen', { saturation: 95 });
      await rig.refuses(/^BAD_INPUT.*nothing to undo/, 'undoCalibration');
      const backup = await rig.command('backup');
      const { after } = await rig.command('calibrate', { reference: 100 });
      for (const [command, args] of [['setCalibration', { k: 1.3 }], ['resetCalibration'], ['restore', { backup }]]) {
        await rig.command(command, args);
        await rig.command('undoCalibration');
        assert.deepEqual([await coefficients(), (await rig.read()).sensor.calibrationDue], [after, false], command);
      }
    });

    it('puts back K1 to K6 with K and B after the buffers', async () => {
      await start('ph', { ph: 8 });
      await rig.command('setCalibration', { k: 1.05, b: -0.2 });
      const before = await coefficients();
      for (const ph of [4, 6.86, 9.18]) await calibrateIn({ ph: ph + 0.3 }, { reference: ph, more: ph < 9 });
      assert.notDeepEqual((await coefficients()).coefficients, before.coefficients);
      await rig.command('undoCalibration');
      assert.deepEqual([await coefficients(), (await rig.read()).sensor.calibrationDue], [before, true]);
    });

    it('takes the latest change of any quantity, unless one is named', async () => {
      await start('ph', { ph: 8 });
      await rig.command('setCalibration', { b: 0.2 });
      await rig.command('setCalibration', { b: 20, quantity: 'orp' });
      assert.equal((await rig.command('undoCalibration')).quantity, 'orp');
      assert.equal((await coefficients()).b, 0.2);
      assert.equal((await rig.command('undoCalibration', { quantity: 'ph' })).after.b, 0);
    });

    it('refuses after a change by another program, on another probe, and for another record', async () => {
      await start('oxygen', { saturation: 95 });
      await rig.command('setCalibration', { k: 1.2 });
      const { id } = await latestRecord();
      await rig.command('setCalibration', { k: 1.3 });
      await rig.refuses(/^CALIBRATION_REJECTED.*not the latest/, 'undoCalibration', { record: id });
      probe.flash.set(0x1100, floats('LE', 1.1, 0));
      await rig.refuses(/^CALIBRATION_REJECTED.*no longer/, 'undoCalibration');
      probe.flash.set(0x1100, floats('LE', 1.3, 0));
      probe.serialTail = '14010099';
      await rig.refuses(/^BAD_INPUT.*nothing to undo/, 'undoCalibration');
      assert.equal(writes(), 2);
    });

    it('opens stored records that have warnings and an undo', async () => {
      await start('jumo-turbidity', { turbidity: 95 });
      await rig.command('checkCalibration', { reference: 100 });
      await rig.restart(() => copyFileSync('test/fixtures/format-1-undo/records.jsonl', rig.files('records')[0]));
      const [undo, wrong, right] = (await rig.command('history')).records;
      assert.deepEqual([undo.undoes, wrong.warnings, right.scales], [wrong.id, ['large-change'], { turbidity: 'NTU' }]);
      assert.equal((await rig.read()).sensor.calibratedAt, Date.parse(right.time));
      await rig.refuses(/^BAD_INPUT.*already been undone/, 'undoCalibration');
    });

    it('goes back a further step only if the record is named', async () => {
      await start('oxygen', { saturation: 52 });
      await rig.command('calibrate', { reference: 100 });
      const { id } = await latestRecord();
      await rig.command('calibrate', { reference: 100 });
      await rig.command('undoCalibration');
      await rig.refuses(new RegExp(`^BAD_INPUT.*already been undone.*${id}`), 'undoCalibration');
      assert.deepEqual((await rig.command('undoCalibration', { record: id })).after, { k: 1, b: 0 });
      assert.equal((await rig.read()).sensor.calibrationDue, true);
      await rig.refuses(/^BAD_INPUT.*nothing to undo/, 'undoCalibration', { record: id });
    });

    it('does not reach past new cap coefficients', async () => {
      await start('oxygen', { saturation: 95 });
      await rig.command('setCalibration', { k: 1.2 });
      await rig.command('setCapCoefficients', { coefficients: [1, 2, 3, 4, 5, 6, 7, 8] });
      await rig.refuses(/^CALIBRATION_REJECTED.*cap coefficients/, 'undoCalibration');
    });

    it('undoes a write that happened, although it could not be checked', async () => {
      await start('oxygen', { saturation: 95 });
      rig.line.tamper = onRequest('01 10 11', () => ((rig.line.tamper = () => null), null));
      await rig.refuses(/^VERIFY_FAILED/, 'setCalibration', { k: 1.3 });
      rig.line.tamper = undefined;
      assert.deepEqual((await rig.command('undoCalibration')).before, { k: 1.3, b: 0 });
      assert.deepEqual(await coefficients(), { k: 1, b: 0 });
    });
  });
});
