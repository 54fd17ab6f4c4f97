import assert from 'node:assert/strict';
import { appendFileSync, readFileSync } from 'node:fs';
import sinon from 'sinon';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('a long history', () => {
  const rig = useRig();
  const COUNT = 2000;
  const idOf = (index) => `check-${index}`;

  /** One calibration, and then many failed checks. Their notes differ in length, and one is longer than a block. */
  const start = async () => {
    await rig.start([sensor('ph', { calibrationInterval: 30, warmup: 5 })], [probeIn('ph', 1, { ph: 7.1 })]);
    await rig.command('calibrate', { buffer: 7 });
    const { calibratedAt } = (await rig.read()).sensor;
    await rig.command('checkCalibration', { buffer: 4 });
    const [file] = rig.files('records');
    const check = JSON.parse(readFileSync(file, 'utf8').trim().split('\n').at(-1));
    const lines = Array.from({ length: COUNT }, (_, index) => {
      const note = 'µ'.repeat(index === 7 ? 50_000 : index % 97);
      return `${JSON.stringify({ ...check, id: idOf(index), note })}\n`;
    });
    await rig.restart(() => appendFileSync(file, lines.join('')));
    return calibratedAt;
  };

  it('gives the due date with the first reading, and can undo the calibration at its start', async () => {
    const calibratedAt = await start();
    assert.equal((await rig.read()).sensor.calibratedAt, calibratedAt);
    assert.deepEqual((await rig.command('undoCalibration')).after.b, 0);
    assert.equal((await rig.read()).sensor.calibrationDue, true);
  });

  it('reports every record in order, and lets other work run meanwhile', async () => {
    await start();
    const { records } = await rig.command('history', { limit: COUNT });
    assert.deepEqual(
      records.map(({ id }) => id),
      Array.from({ length: COUNT }, (_, index) => idOf(COUNT - 1 - index)),
    );
    const pauses = sinon.spy(globalThis, 'setImmediate');
    const { document } = await rig.command('report', { format: 'csv' });
    const { callCount } = pauses;
    pauses.restore();
    assert.equal(document.trim().split('\r\n').length, COUNT + 3);
    assert.ok(callCount > COUNT / 50, `${callCount} pauses`);
    assert.deepEqual(rig.logged('WARN'), []);
  });
});
