import assert from 'node:assert/strict';
import sinon from 'sinon';
import { registerControlNode } from '../../src/node-red/control/control-node';
import { registerRelayNode } from '../../src/node-red/relay/relay-node';
import { Control } from '../../src/plant/control/control';
import { DailyRunningTime } from '../../src/plant/control/running-time';
import { Channel } from '../../src/plant/relay/channel';
import { BOARD_KINDS, Plant, thinOutRelayChecks } from '../support/plant-simulation';
import { useRig } from '../support/rig';

const HOUR = 3600;

// The whole month is in test/system/plant-month.test.ts.
describe('some simulated hours of aeration and dosing', () => {
  const rig = useRig(registerControlNode, registerRelayNode);
  async function run(hours, mishaps) {
    thinOutRelayChecks();
    const plant = new Plant(rig, 7);
    await plant.run(hours * HOUR, BOARD_KINDS.slice(0, 1), mishaps);
    return plant;
  }

  it('keep to the limits and aerate through a dead probe, a dead board, kills and a deploy', async () => {
    const { judge, totals } = await run(6, ['dead oxygen probe', 'dead pH probe', 'dead board', 'kills', 'deploy']);
    assert.deepEqual(judge.violations, []);
    assert.ok(judge.judged.pumpOff > HOUR / 2 && judge.judged.aeratorOn > HOUR / 2 && totals.maxRun > 0);
  });

  describe('are judged to have failed', () => {
    it('if a control forgets its counts in a kill', async () => {
      sinon.replace(Control.prototype, 'restore', () => undefined);
      assert.match((await run(1, ['kills'])).judge.violations.join(), /the pump ran beyond maxRun/);
    });

    it('if a control does not count its day', async () => {
      sinon.replace(DailyRunningTime.prototype, 'add', () => undefined);
      const { judge } = await run(8, ['heavy load', 'heavy load']);
      assert.match(judge.violations.join(), /the pump ran beyond maxPerDay/);
    });

    it('if a relay asks for more time than its lease', async () => {
      const { renew } = Channel.prototype;
      sinon.replace(Channel.prototype, 'renew', function (endpoint) {
        return renew.call(this, endpoint, 3000);
      });
      const violations = (await run(0.5, ['dead board'])).judge.violations.join();
      assert.match(violations, /the pump ran despite: dead board/);
      assert.match(violations, /the aerator was off despite: dead board/);
    });
  });
});
