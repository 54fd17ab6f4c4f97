import assert from 'node:assert/strict';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('the setting spikes', () => {
  const rig = useRig();
  const CLEAR = Array(8).fill(5);

  async function verdicts(probe, values) {
    const all = [];
    for (const turbidity of values) {
      probe.dip({ turbidity }, true);
      const { quality, flags, payload } = await rig.read();
      assert.equal(payload.turbidity, turbidity);
      all.push([quality, ...flags].join(' '));
    }
    return all;
  }

  async function start(settings) {
    const probe = probeIn('jumo-turbidity', 1, { turbidity: 5 });
    await rig.start([sensor('jumo-turbidity', settings)], [probe]);
    await verdicts(probe, CLEAR);
    return probe;
  }

  it('is off by default', async () => {
    assert.deepEqual(await verdicts(await start({}), [90, 5]), ['good', 'good']);
  });

  it('flags a jump, keeps its value, and passes a step at its third reading', async () => {
    const [spike, good] = ['uncertain spike', 'good'];
    const probe = await start({ spikes: true });
    assert.deepEqual(await verdicts(probe, [90, 5, 5, 5]), [spike, good, good, good]);
    assert.deepEqual(await verdicts(probe, [60, 60, 60, 60]), [spike, spike, good, good]);
  });

  it('goes by the sequence of readings, not by the time between them', async () => {
    const probe = await start({ spikes: true });
    await rig.pass(6 * 3600_000);
    assert.deepEqual(await verdicts(probe, [90]), ['uncertain spike']);
  });

  it('does not learn from a standard during a hold', async () => {
    const probe = await start({ spikes: true });
    await rig.command('hold');
    assert.deepEqual(await verdicts(probe, [800, 800, 800]), Array(3).fill('uncertain held'));
    probe.dip({ turbidity: 5 }, true);
    await rig.command('release');
    await rig.pass(1000);
    assert.deepEqual(await verdicts(probe, [5, 5]), ['good', 'good']);
  });
});
