import assert from 'node:assert/strict';
import { registerControlNode } from '../../src/node-red/control/control-node';
import { registerRelayNode } from '../../src/node-red/relay/relay-node';
import { BOARD_KINDS, MISHAPS, Plant, thinOutRelayChecks } from '../support/plant-simulation';
import { useRig } from '../support/rig';

const DAY = 86_400;

describe('a simulated month of aeration and dosing', () => {
  const rig = useRig(registerControlNode, registerRelayNode);

  it('never overdoses, and always aerates while oxygen is unknown, on every kind of board', async function () {
    this.timeout(600_000);
    thinOutRelayChecks();
    const plant = new Plant(rig, 19);
    await plant.run(30 * DAY);
    const { totals, judge } = plant;
    assert.deepEqual(judge.violations, []);
    // The checks had something to judge, and the plant did not pass them by doing nothing.
    assert.equal(totals.mishaps, BOARD_KINDS.length * MISHAPS.length);
    assert.ok(Math.min(judge.judged.pumpOff, judge.judged.aeratorOn) > DAY, JSON.stringify(judge.judged));
    assert.ok(totals.maxRun >= 12 && totals.maxPerDay >= 6, JSON.stringify(totals));
    assert.ok(totals.pumped > DAY && totals.aeratorOff > 10 * DAY, JSON.stringify(totals));
  });
});
