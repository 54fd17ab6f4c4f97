import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { createUserDir } from '../../scripts/node-red-process';
import { useCleanup } from '../support/cleanup';
import { reading } from '../support/readings';
import { postTo, runFlow } from '../support/real-node-red';

const PUMP = { id: 'c', type: 'wq-control', quantity: 'ph', action: 'lower', setpoint: 7, band: 0.5, wires: [['out']] };

describe('wq-control in a real Node-RED', () => {
  const afterwards = useCleanup();

  it('counts a run that a kill interrupted, and serves its lock as an alarm', async () => {
    const userDir = createUserDir();
    afterwards(() => rmSync(userDir, { recursive: true, force: true }));
    async function start(maxPerDay) {
      const red = await runFlow([{ ...PUMP, maxPerDay }], { userDir });
      afterwards(() => red.stop());
      await postTo(red, '/to/c', reading({ ph: 8 }));
      return red;
    }
    const first = await start(600);
    await first.waitFor('the pump to run', ({ payload }) => payload === true);
    await first.stop('SIGKILL');

    // The file reserved 60 s, which now count as run.
    const second = await start(60);
    await second.waitFor('the lock', ({ state }) => state === 'locked');
    assert.ok(!second.heard.some(({ payload }) => payload === true));
    const { alarms } = await (await fetch(new URL('water-quality/alarms', second.url))).json();
    assert.deepEqual(
      alarms.map(({ id, acknowledged }) => [id, acknowledged]),
      [['c', false]],
    );
  });
});
