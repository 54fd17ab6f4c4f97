import assert from 'node:assert/strict';
import { probeIn } from '../support/fake-line';
import { tool, useRig } from '../support/rig';

describe('a scan for professional probes', () => {
  const rig = useRig();
  async function scan(probes, args) {
    await rig.start([tool()], probes);
    const { devices } = await rig.command('scan', args, 'tool');
    return devices.map(({ address, type, model, serial }) => [address, type, model, serial]);
  }

  it('names Hamilton probes, and a sleeping In-Situ probe at its factory address', async () => {
    const probes = [probeIn('insitu-rdo', 1), probeIn('hamilton-oxygen', 2), probeIn('hamilton-ph', 3)];
    assert.deepEqual(await scan(probes, { to: 30 }), [
      [1, 'probe', 'insitu-rdo', '700001'],
      [2, 'probe', 'hamilton-oxygen', '2002'],
      [3, 'probe', 'hamilton-ph', '2003'],
    ]);
  });

  it('finds a sleeping probe at any address if it is thorough', async () => {
    for (const range of [{ to: 60 }, { from: 23, to: 23 }]) {
      const found = await scan([probeIn('insitu-rdo', 23)], { ...range, thorough: true });
      assert.deepEqual(found, [[23, 'probe', 'insitu-rdo', '700023']]);
    }
  });

  it('does not call an In-Situ probe a JUMO if it has a value at the register of that status', async () => {
    const probe = probeIn('insitu-rdo', 1);
    const answer = probe.answer.bind(probe);
    probe.answer = (code, register, ...rest) => answer(code, register === 0x52 ? 37 : register, ...rest);
    assert.deepEqual(await scan([probe], { to: 1 }), [[1, 'probe', 'insitu-rdo', '700001']]);
  });
});
