import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { registerAlarmNode } from '../../src/node-red/alarm/alarm-node';
import { registerControlNode } from '../../src/node-red/control/control-node';
import { deployedControls } from '../../src/node-red/control/deployed-controls';
import { historyProblem, writeHistory } from '../../src/node-red/history';
import { registerHistory } from '../../src/node-red/page-api/history-routes';
import { pump } from '../support/control';
import { probeIn } from '../support/fake-line';
import { reading } from '../support/readings';
import { sensor, useRig } from '../support/rig';

describe('a storageDir without a roster, whose volume does not mount', () => {
  const rig = useRig(registerAlarmNode, registerControlNode, registerHistory);
  const bus = { storageDir: 'volume' };
  const volume = () => join(rig.userDir, 'volume');
  const unmount = () => (renameSync(volume(), `${volume()}.away`), mkdirSync(volume()));
  const mount = () => (rmSync(volume(), { recursive: true }), renameSync(`${volume()}.away`, volume()));
  async function feed(id, values, seconds = 1) {
    for (let passed = 0; passed < seconds; passed++) {
      rig.node(id).receive(reading(values));
      await rig.pass(1000);
    }
  }

  it('lets no pump run that has a limit, and has its count when it is back', async () => {
    const summary = () => deployedControls().get('c').summary();
    await rig.start([pump({ maxPerDay: 20 })], [], bus);
    await feed('c', { ph: 8 }, 30);
    rig.messages = [];
    await rig.restart(unmount);
    await feed('c', { ph: 8 }, 30);
    assert.deepEqual([summary().state, readdirSync(volume())], ['locked', []]);
    await rig.restart(mount);
    await feed('c', { ph: 8 }, 5);
    assert.deepEqual([summary().state, Math.round(summary().runningTime)], ['locked', 20]);
    assert.deepEqual([...new Set(rig.readings('c').map(({ payload }) => payload))], [false]);
  });

  it('lets no alarm go off without a value that is inside its limit', async () => {
    await rig.start([{ id: 'a', type: 'wq-alarm', quantity: 'oxygen', low: 5, hysteresis: 1 }], [], bus);
    await feed('a', { oxygen: 3 });
    rig.messages = [];
    await rig.restart(unmount);
    await rig.pass(30_000);
    await feed('a', { oxygen: 5.5 }, 3);
    assert.deepEqual(
      [[...new Set(rig.readings('a').map(({ payload }) => payload))], readdirSync(volume())],
      [[true], []],
    );
    await feed('a', { oxygen: 8 });
    assert.equal(rig.readings('a').at(-1).payload, false);
  });

  it('gets no history under its mount point, until a person starts it anew', async () => {
    const store = async () => {
      assert.equal((await rig.read()).quality, 'good');
      await writeHistory();
    };
    await rig.start([sensor('ph')], [probeIn('ph', 1)], bus);
    await store();
    assert.deepEqual(readdirSync(volume()), ['history', 'lock.json']);
    await rig.restart(unmount);
    await store();
    assert.deepEqual(readdirSync(volume()), []);
    assert.match(historyProblem(), /missing or empty.*subfolder named records/);
    mkdirSync(join(volume(), 'records'));
    await store();
    assert.ok(readdirSync(volume()).includes('history'));
  });
});
