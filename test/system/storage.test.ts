import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { useCleanup } from '../support/cleanup';
import { runFlow } from '../support/real-node-red';

describe('storage in a real Node-RED', () => {
  const afterwards = useCleanup();
  const flow = (bus, id, storageDir?) => [
    { id: bus, type: 'wq-bus', transport: 'simulator', storageDir },
    { id, type: 'wq-jumo-turbidity', bus, address: 5, interval: 0, wires: [['out'], ['out']] },
  ];
  const setGain = { command: 'setCalibration', payload: { k: 1.25 } };

  it('writes nothing in the user directory under readOnly', async () => {
    const red = await runFlow(flow('bus', 'n'), { settings: { readOnly: true } });
    afterwards(() => red.stop());
    assert.match((await red.send('n', setGain)).error.message, /^STORAGE.*readOnly/);
    assert.deepEqual((await red.send('n', { payload: 'hold' })).payload, { held: true, stored: false });
    assert.equal(existsSync(join(red.userDir, 'water-quality')), false);
  });

  it('keeps a correction in storageDir through a wiped user directory and a new import', async () => {
    const volume = mkdtempSync(join(tmpdir(), 'water-quality-volume-'));
    afterwards(() => rmSync(volume, { recursive: true }));
    const options = { env: { WQ_VOLUME: volume }, settings: { readOnly: true } };
    const first = await runFlow(flow('bus', 'n', '${WQ_VOLUME}'), options);
    afterwards(() => first.stop());
    await first.send('n', setGain);
    await first.stop();

    const second = await runFlow(flow('imported', 'm', '${WQ_VOLUME}'), options);
    afterwards(() => second.stop());
    assert.deepEqual((await second.send('m', {})).flags, ['correction-unclaimed']);
    await second.send('m', { payload: 'adoptCalibration' });
    const { quality, sensor } = await second.send('m', {});
    assert.deepEqual([quality, sensor.correction], ['good', { k: 1.25, b: 0 }]);
  });
});
