import assert from 'node:assert/strict';
import { PROFILE_MODELS } from '../../src/probes/devices/models';
import { near } from '../support/near';
import { serving } from '../support/register-map';
import { sensor, useRig } from '../support/rig';

describe('a model with plain registers', () => {
  const rig = useRig();
  async function read(model, registers, functionCode) {
    await rig.start([sensor('probe', { model })]);
    rig.line.tamper = serving(registers, functionCode);
    return rig.read();
  }

  for (const { id, example, profile } of PROFILE_MODELS) {
    it(`${id} reads the example from ${example.source}`, async () => {
      const functionCode = profile.table === 'input' ? 4 : 3;
      const { payload, quality, sensor: described } = await read(id, example.registers, functionCode);
      assert.deepEqual([quality, described.type, described.model], ['good', 'probe', id]);
      assert.deepEqual(Object.keys(payload).sort(), Object.keys(example.payload).sort());
      for (const [name, value] of Object.entries(example.payload)) near(payload[name], value, Math.abs(value) / 5000);
    });
  }

  it('seeed-conductivity leaves out a value above the 20,000 µS/cm of its manual', async () => {
    assert.equal((await read('seeed-conductivity', { 0: '0890', 2: '4E20' })).quality, 'good');
    const { payload, quality, flags } = await read('seeed-conductivity', { 0: '0890', 2: '4E21' });
    assert.deepEqual([payload, quality, flags], [{ temperature: 21.92 }, 'bad', ['out-of-range']]);
  });
});
