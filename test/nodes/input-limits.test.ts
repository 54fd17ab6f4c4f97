import assert from 'node:assert/strict';
import { Fields } from '../../src/common/fields';
import { readNumberList } from '../../src/common/number-list';
import { isTooLarge } from '../../src/common/size-limit';
import { probeIn } from '../support/fake-line';
import { sensor, tool, useRig } from '../support/rig';

describe('the size of a command', () => {
  const rig = useRig();
  const start = () => rig.start([sensor('conductivity'), tool()], [probeIn('conductivity', 1, { conductivity: 1 })]);
  const long = 'x'.repeat(70_000);
  const manyKeys = Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [`key${index}`, 1]));

  it('is limited to 64 KiB in every form, and the payload is not passed on to Catch nodes', async () => {
    await start();
    const command = { command: 'hold', note: long };
    const json = JSON.stringify(command);
    for (const msg of [
      ...[command, json, JSON.stringify(json), Buffer.from(json), Buffer.from(json, 'utf16le')].map((payload) => ({
        payload,
      })),
      { payload: `${' '.repeat(70_000)}{"command": "hold"}` },
      { payload: { ...manyKeys, Command: 'hold' } },
      { payload: { command: 'hold', note: 'ü'.repeat(40_000) } },
      { payload: { command: 'setCalibration', k: 1.1, extra: [{ deep: Array(70_000).fill({}) }] } },
      { command: 'restore', payload: { backup: Buffer.alloc(70_000) } },
      { command: 'hold', payload: long },
      { command: long },
    ]) {
      for (const id of ['n', 'tool']) {
        const { error, payload } = await rig.send(id, msg);
        assert.match(error?.message, /^BAD_INPUT.*64 KiB/);
        assert.equal(payload, undefined);
      }
    }
    assert.deepEqual([(await rig.read()).flags, rig.line.writes], [[], []]);
  });

  it('does not limit what merely triggers a read', async () => {
    await start();
    for (const payload of [long, Buffer.alloc(70_000, 0xd8), manyKeys, Array(70_000).fill(1), { rows: [long] }]) {
      for (const command of [undefined, 'read']) {
        assert.equal((await rig.read('n', { command, payload })).quality, 'good');
      }
    }
  });

  it('is measured to the byte for text, and for data that is deep or refers to itself', () => {
    assert.deepEqual(['x'.repeat(65_536), 'x'.repeat(65_537)].map(isTooLarge), [false, true]);
    const circle = { command: 'hold', self: {} };
    circle.self = circle;
    const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], []);
    assert.deepEqual([circle, nested(30_000), nested(40_000)].map(isTooLarge), [false, false, true]);
  });
});

describe('a number with raised digits or a fraction', () => {
  const rig = useRig();
  const startTurbidity = () =>
    rig.start([sensor('jumo-turbidity')], [probeIn('jumo-turbidity', 1, { turbidity: 100 })]);

  it('is refused as a reference, a tolerance or a band', async () => {
    await startTurbidity();
    for (const text of [
      '10³ NTU',
      '10³',
      '10² NTU',
      '1⁰⁰ NTU',
      '10₃ NTU',
      '10⁻³ NTU',
      '7½ NTU',
      '1① NTU',
      '1×10³ NTU',
    ]) {
      for (const args of [{ reference: text }, { reference: 100, tolerance: text }, { reference: 100, band: text }]) {
        await rig.refuses(/^BAD_INPUT.*plain number/, 'checkCalibration', args);
      }
    }
    assert.equal((await rig.command('checkCalibration', { reference: '１００ ＮＴＵ' })).reference, 100);
  });

  it('is refused in a list, where only a label may have a lowered digit', () => {
    const read = (x) => readNumberList(new Fields({ x }, 'BAD_INPUT'), 'x');
    for (const text of ['1 10³ 2', '1 2₅', '① 2']) assert.throws(() => read(text), /BAD_INPUT/);
    assert.deepEqual(read('K₁=２ K₀=1.5'), [1.5, 2]);
  });
});

describe("another labelled probe's backup as the whole payload", () => {
  const rig = useRig();

  it('is restored with force, and only with it', async () => {
    await rig.start(
      [sensor('jumo-turbidity', { probeId: 'T1' }), sensor('jumo-turbidity', { id: 'two', address: 2, probeId: 'T2' })],
      [1, 2].map((address) => probeIn('jumo-turbidity', address, { turbidity: 40 })),
    );
    await rig.command('setCalibration', { k: 1.25 });
    const backup = await rig.command('backup');
    await rig.refuses(/^CALIBRATION_REJECTED.*"T1".*force/, 'restore', backup, 'two');
    await rig.refuses(/^BAD_INPUT.*for probe "T1"/, 'restore', { backup, probeId: 'T1', force: true }, 'two');
    assert.equal((await rig.read('two')).payload.turbidity, 40);
    await rig.read('two', { command: 'restore', payload: JSON.stringify({ ...backup, force: true }) });
    assert.equal((await rig.read('two')).payload.turbidity, 50);
  });
});
