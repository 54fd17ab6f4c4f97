import assert from 'node:assert/strict';

/** Each way in which a calibration can be broken off, by name. */
export const interruptions = (rig) =>
  Object.entries({
    'a cancel': async () => assert.deepEqual(await rig.command('cancelCalibration'), { cancelled: true }),
    'a deploy': () => rig.deploy(),
    'a restart': () => rig.restart(),
    '30 minutes': () => rig.pass(30 * 60_000 + 10),
  });
