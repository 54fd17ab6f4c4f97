import assert from 'node:assert/strict';
import fs from 'node:fs';
import { sep } from 'node:path';
import sinon from 'sinon';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('a file that a virus scanner locks for 600 ms', () => {
  const rig = useRig();

  /** From the moment that it is wanted for the `nth` time. Returns a function that counts the refusals. */
  function lock(folder, nth) {
    const method = folder === 'records' ? 'openSync' : 'renameSync';
    const original = fs[method];
    let [calls, refusals, until] = [0, 0, 0];
    sinon.stub(fs, method).callsFake((path, more, ...rest) => {
      const isWanted = path.includes(sep + folder + sep) && (folder !== 'records' || more === 'a+');
      if (isWanted && ++calls === nth) until = performance.now() + 600;
      if (!isWanted || performance.now() >= until) return original(path, more, ...rest);
      refusals++;
      throw Object.assign(new Error('EBUSY'), { code: 'EBUSY' });
    });
    return () => refusals;
  }

  for (const [type, folder, nth] of [
    ['jumo-turbidity', 'corrections', 1],
    ['jumo-turbidity', 'roster', 1],
    ['jumo-turbidity', 'records', 1],
    ['jumo-turbidity', 'records', 2],
    ['conductivity', 'flash', 1],
  ]) {
    it(`only delays a change of calibration: write ${nth} in ${folder}`, async () => {
      await rig.start([sensor(type)], [probeIn(type, 1)]);
      const refusals = lock(folder, nth);
      assert.equal((await rig.command('setCalibration', { k: 1.25 })).after.k, 1.25);
      assert.ok(refusals() > 4);
      await rig.restart();
      const { records } = await rig.command('history');
      assert.deepEqual(
        [(await rig.command('getCalibration')).k, records.map(({ outcome }) => outcome)],
        [1.25, ['done']],
      );
    });
  }
});
