import assert from 'node:assert/strict';
import { onRequest, probeIn } from '../support/fake-line';
import { sensor, tool, useRig } from '../support/rig';

describe('a probe that returns, or is swapped', () => {
  const rig = useRig();
  const start = (settings, bus = {}) =>
    rig.start(
      [sensor('conductivity', { warmup: '', ...settings }), tool()],
      [probeIn('conductivity', 1, { conductivity: 1 })],
      bus,
    );
  const countDuring = async (ms) => (await rig.countDuring(ms, ['n']))[0];
  const preparations = () => ({
    identified: rig.line.sent('01 03 09').length,
    started: rig.line.sent('01 10 1C').length,
  });
  const swap = (conductivity) => {
    rig.line.probes[0] = Object.assign(probeIn('conductivity', 1, { conductivity }), { serialTail: '99999999' });
    rig.line.probes[0].powerUp();
  };

  it('is identified, started and warmed up after an outage', async () => {
    await start({ interval: 1 });
    const [probe] = rig.line.probes;
    await rig.pass(20_000);
    probe.offline = true;
    await rig.pass(6000);
    probe.offline = false;
    probe.powerUp();
    assert.equal(await countDuring(12_000), 0);
    assert.ok((await countDuring(10_000)) > 0);
    assert.equal(preparations().started, 2);
    assert.ok(rig.readings().every(({ payload }) => payload.conductivity === 1));
  });

  it('is so too after the bus was down, however briefly', async () => {
    await start({ interval: 1 });
    await rig.pass(20_500);
    rig.line.unplug();
    rig.line.refusal = undefined;
    assert.equal(await countDuring(12_000), 0);
    assert.ok((await countDuring(10_000)) > 0);
    assert.equal(preparations().started, 2);
  });

  for (const retries of [0, 2]) {
    it(`is left running after one lost reply (retries ${retries})`, async () => {
      await start({ interval: 1 }, { retries });
      await rig.pass(20_000);
      const before = preparations();
      rig.line.tamper = onRequest('01', () => null, 1);
      assert.ok((await countDuring(10_000)) >= 8);
      assert.deepEqual([preparations(), rig.errors.length], [before, retries === 0 ? 1 : 0]);
    });
  }

  for (const [when, at, water] of [
    ['just before a reading', 116_000, 5],
    ['just before a reading', 116_000, 0.5],
    ['long before it', 70_000, 0.5],
  ]) {
    it(`is noticed without a lost reply, and warmed up, if swapped ${when} (${water} mS/cm)`, async () => {
      await start({ interval: 60 });
      await rig.pass(at);
      swap(water);
      assert.equal(await countDuring(131_000 - at), 0);
      assert.equal(await countDuring(5000), 1);
      const { payload, sensor: described } = rig.readings().at(-1);
      assert.deepEqual([payload.conductivity, described.serial, rig.readings().length], [water, 'YL0999999999', 3]);
    });
  }

  it('is never averaged with the probe before it', async () => {
    await start({ samples: 2, sampleGap: 20 });
    const answer = rig.post('n');
    await rig.pass(15_000);
    swap(0.5);
    assert.equal((await rig.until(answer)).payload.conductivity, 0.5);
  });

  it('does not inherit the scale of the oxygen probe before it', async () => {
    await rig.start([sensor('oxygen')], [probeIn('oxygen', 1, { saturation: 90 }, { scale: 'percent' })]);
    assert.deepEqual((await rig.read()).flags, ['scale-mismatch']);
    rig.line.probes[0] = Object.assign(probeIn('oxygen', 1, { saturation: 90 }), { serialTail: '99999999' });
    await rig.pass(10_000);
    const { payload, flags } = await rig.read();
    assert.deepEqual([payload.saturation, flags], [90, []]);
  });

  it('is noticed if swapped while its reading waits in the queue', async () => {
    await start({}, { timeout: 20_000, retries: 0 });
    await rig.read();
    void rig.post('tool', { payload: { command: 'readRegisters', address: 9, register: 0 } });
    await rig.pass(100);
    const answer = rig.post('n');
    await rig.pass(100);
    swap(0.5);
    const { payload, sensor: described } = await rig.until(answer);
    assert.deepEqual([payload.conductivity, described.serial], [0.5, 'YL0999999999']);
  });

  for (const [interval, change] of [
    [1, { conductivity: 1.02 }],
    [10, { conductivity: 0.98 }],
    [10, { conductivity: 1, temperature: 21 }],
  ]) {
    it(`never gives ${JSON.stringify(change)} under the old name, at any moment (every ${interval} s)`, async () => {
      await start({ interval });
      for (let round = 0; round < 8; round++) {
        await rig.pass(round % 2 === 0 ? 30_500 + 7000 * round : 45_000);
        const [water, serialTail] = round % 2 === 0 ? [change, '99999999'] : [{ conductivity: 1 }, '14010001'];
        rig.line.probes[0] = Object.assign(probeIn('conductivity', 1, water), { serialTail });
      }
      const seen = rig
        .readings()
        .map(({ sensor: { serial }, payload }) => `${serial} ${payload.conductivity} ${payload.temperature}`);
      assert.deepEqual(
        [...new Set(seen)],
        ['YL0914010001 1 20', `YL0999999999 ${change.conductivity} ${change.temperature ?? 20}`],
      );
    });
  }

  for (const [interval, most] of [
    [1, 11],
    [10, 11],
    [45, 14],
  ]) {
    it(`is asked for its serial number once a minute while its values are steady (every ${interval} s)`, async () => {
      await start({ interval });
      rig.line.probes[0].isNoisy = true;
      await rig.pass(600_000);
      const times = rig.line.sent('01 03 09').map(({ at }) => at);
      assert.ok(times.length <= most + 1, `${times.length} times`);
      assert.ok([...times.slice(1), 600_000].every((time, index) => time - times[index] < 61_000));
    });
  }

  it('is asked for it before each write', async () => {
    await start({ interval: 1, holdOff: 0 });
    await rig.pass(20_500);
    for (const [command, args] of [['stop'], ['start'], ['setCalibration', { k: 1.1 }]]) {
      const before = rig.line.requests.length;
      await rig.command(command, args);
      assert.match(rig.line.requests[before].hex, /^01 03 09/, command);
    }
  });

  it('does not teach the oxygen probe that it stood in for a wrong scale', async () => {
    const own = probeIn('oxygen', 1, { saturation: 90 });
    await rig.start([sensor('oxygen')], [own]);
    await rig.read();
    rig.line.probes[0] = probeIn('conductivity', 1, { conductivity: 50 });
    await rig.refuses(/^BAD_CONFIG.*conductivity probe.*wq-conductivity/, 'read');
    rig.line.probes[0] = own;
    const { payload, flags } = await rig.read();
    assert.deepEqual([payload.saturation, flags], [90, []]);
  });
});
