import assert from 'node:assert/strict';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('a reading', () => {
  const rig = useRig();

  it('says since when and by whom it is held, also after a restart, and not after the release', async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1)]);
    await rig.read();
    const askedAt = Date.now();
    await rig.command('hold', { operator: 'Night shift' });
    await rig.pass(60_000);
    await rig.restart();
    const { heldSince, heldBy } = (await rig.read()).sensor;
    assert.deepEqual([Math.round((heldSince - askedAt) / 2000), heldBy], [0, 'Night shift']);
    await rig.command('release');
    await rig.pass(61_000);
    const { flags, sensor: released } = await rig.read();
    assert.deepEqual([flags, released.heldSince, released.heldBy], [[], undefined, undefined]);
  });
});
