import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { createUserDir } from '../../scripts/node-red-process';
import { useCleanup } from '../support/cleanup';
import { eventually, runFlow } from '../support/real-node-red';

describe('kill -9', () => {
  const afterwards = useCleanup();

  it('while corrections are written back to back loses none that was confirmed', async () => {
    const userDir = createUserDir();
    afterwards(() => rmSync(userDir, { recursive: true }));
    const next =
      'return { command: "setCalibration", payload: { k: Math.round(msg.payload.after.k * 1e5 + 1) / 1e5 } };';
    const nodes = [
      { id: 'bus', type: 'wq-bus', transport: 'simulator' },
      { id: 'n', type: 'wq-jumo-turbidity', bus: 'bus', address: 5, interval: 0, wires: [[], ['out', 'next']] },
      {
        id: 'next',
        type: 'function',
        func: `if (msg.completed !== "setCalibration") return null; ${next}`,
        wires: [['n']],
      },
    ];
    let confirmed = 1;
    for (let round = 0; round < 8; round++) {
      const red = await runFlow(nodes, { userDir });
      afterwards(() => red.stop());
      const { k } = (await red.send('n', { command: 'getCalibration' })).payload;
      // The last one or two may have reached the disk, but not yet our ears.
      assert.ok(k >= confirmed && k < confirmed + 3.5e-5, `${k} after ${confirmed}`);
      const { records } = (await red.send('n', { command: 'history', payload: { limit: 3 } })).payload;
      assert.ok(round === 0 || records.some(({ after }) => after.k === k));

      await red.send('n', { command: 'setCalibration', payload: { k: k + 1e-5 } });
      const isWriting = () => red.heard.filter(({ completed }) => completed === 'setCalibration').length > 3;
      await eventually('further corrections', isWriting);
      await delay(20 + 7 * round);
      await red.stop('SIGKILL');
      assert.deepEqual(
        red.heard.filter(({ error }) => error),
        [],
      );
      confirmed = red.heard.at(-1).payload.after.k;
    }
    assert.ok(confirmed > 1.0002);
  });
});
