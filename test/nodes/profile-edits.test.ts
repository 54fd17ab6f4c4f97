import assert from 'node:assert/strict';
import { probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, useRig } from '../support/rig';

describe('the calibration of a custom probe', () => {
  const rig = useRig();
  const value = (name, register, more = {}) => ({ name, register, type: 'float32', unit: 'm', ...more });
  const custom = (...values) => sensor('probe', { model: 'custom', profile: { values } });
  const start = (water, ...values) =>
    rig.start([custom(...values)], [probeIn('custom', 1, water, { profile: JSON.stringify({ values }) })]);
  const startCorrected = async () => {
    await start({ level: 2, depth: 10 }, value('level', 0), value('depth', 2));
    await rig.command('setCalibration', { k: 1.25 });
  };
  const reads = async () => {
    const { payload, flags } = await rig.read();
    return [payload, ...flags];
  };

  for (const [edit, changed, name, raw] of [
    ['rescaled', value('level', 0, { scale: 10 }), 'level', 20],
    ['given another unit', value('level', 0, { unit: 'ft' }), 'level', 2],
    ['renamed', value('stage', 0), 'stage', 2],
    ['moved to another register', value('level', 2), 'level', 10],
  ] as const) {
    it(`is unclaimed for a value that is ${edit}, until it is adopted or declined`, async () => {
      for (const [command, k] of [
        ['adoptCalibration', 1.25],
        ['resetCalibration', 1],
      ] as const) {
        await startCorrected();
        await rig.deploy([custom(changed)]);
        assert.deepEqual(await reads(), [{ [name]: raw }, 'correction-unclaimed']);
        await rig.command(command);
        await rig.restart();
        assert.deepEqual(await reads(), [{ [name]: k * raw }]);
      }
    });
  }

  it('goes by the register when two values exchange their names', async () => {
    await startCorrected();
    await rig.command('setCalibration', { k: 1.5, quantity: 'depth' });
    await rig.deploy([custom(value('depth', 0), value('level', 2))]);
    assert.deepEqual(await reads(), [{ depth: 2, level: 10 }, 'correction-unclaimed']);
    await rig.command('adoptCalibration');
    assert.deepEqual(await reads(), [{ depth: 2.5, level: 15 }]);
  });

  it('does not bring back an outdated correction with an earlier name', async () => {
    await startCorrected();
    await rig.deploy([custom(value('stage', 0))]);
    await rig.command('setCalibration', { k: 1.5 });
    await rig.deploy([custom(value('level', 0))]);
    assert.equal((await rig.command('adoptCalibration')).after.k, 1.5);
  });

  it('is not offered to a second value that is read from the same register', async () => {
    await startCorrected();
    await rig.deploy([custom(value('level', 0), value('centimetres', 0, { scale: 100, unit: 'cm' }))]);
    assert.deepEqual(await reads(), [{ level: 2.5, centimetres: 200 }]);
  });

  it('is backed up with its model, and needs force for a profile that scales it otherwise', async () => {
    await startCorrected();
    const backup = await rig.command('backup');
    assert.deepEqual([backup.model, (await rig.command('history')).records[0].probe.model], ['custom', 'custom']);
    await rig.refuses(/^BAD_INPUT.*another model/, 'restore', { backup: { ...backup, model: 'yosemitech-depth' } });
    await rig.deploy([custom(value('level', 0, { scale: 10 }), value('depth', 2))]);
    await rig.refuses(/^CALIBRATION_REJECTED.*scaled level in another way/, 'restore', { backup });
    await rig.command('restore', { backup, force: true });
    assert.deepEqual(await reads(), [{ level: 25, depth: 10 }]);
  });

  it("takes a buffer and a standard in the profile's own units", async () => {
    const values = [
      value('ph', 0, { unit: 'pH' }),
      value('temperature', 2, { unit: '°F' }),
      value('ec', 4, { unit: 'dS/m' }),
    ];
    await start({ ph: 9.2, temperature: 41, ec: 1.4 }, ...values);
    const [{ reference, temperature }] = (await rig.command('calibrate', { buffer: 9.18 })).points;
    assert.deepEqual([reference, temperature], [9.395, 5]);
    await rig.command('calibrate', { quantity: 'EC', reference: '1413 µS/cm' });
    near((await rig.read()).payload.ec, 1.413, 1e-4);
    await rig.deploy([custom(values[0], value('temperature', 2, { unit: 'counts' }))]);
    await rig.refuses(/^BAD_INPUT.*no temperature in °C or °F/, 'calibrate', { buffer: 9.18 });
  });
});
