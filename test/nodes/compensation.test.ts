import assert from 'node:assert/strict';
import RED from 'node-red';
import sinon from 'sinon';
import { probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, useRig } from '../support/rig';

// mg/L at 20 °C and 100 %, from the published tables.
const [FRESH, SEA, AT_900_HPA] = [9.09, 7.39, 8.05];

describe('compensation', () => {
  const rig = useRig();
  const start = (settings, type = 'oxygen') =>
    rig.start([sensor(type, settings)], [probeIn(type, 1, { saturation: 100 })]);
  const fromMessage = { salinityType: 'msg', salinity: 'payload.salinity' };
  const expect = async (oxygen, flags, msg = { command: 'read' }) => {
    const reading = await rig.read('n', msg);
    near(reading.payload.oxygen, oxygen, 0.04);
    assert.deepEqual([reading.flags, reading.quality], [flags, flags.length ? 'uncertain' : 'good']);
  };

  it('keeps a value from a message, flags its absence and its age, and passes over a doubtful one', async () => {
    await start(fromMessage);
    await expect(FRESH, ['compensation-missing']);
    await expect(SEA, [], { payload: { salinity: '35' }, quality: 'good' });
    await expect(SEA, [], { payload: { salinity: 0 }, quality: 'uncertain' });
    await rig.pass(3_600_000);
    await expect(SEA, ['compensation-stale']);
    await expect(FRESH, [], { payload: '{"salinity": 0}' });
  });

  it('starts no measurement for such a message on a node with an interval', async () => {
    await start({ ...fromMessage, interval: 60 }, 'jumo-oxygen');
    await rig.pass(1000);
    for (const msg of [{ payload: { salinity: 35 } }, { payload: { temperature: 20 }, quality: 'bad' }]) {
      assert.deepEqual(await rig.send('n', msg), { completedOnly: true });
    }
    assert.equal(rig.line.probes[0].measurements, 1);
    await expect(SEA, []);
  });

  it('gives each timed node on one JUMO a measurement with its own compensation', async () => {
    const nodes = [0, 35].map((salinity) => sensor('jumo-oxygen', { id: `s${salinity}`, interval: 5, salinity }));
    await rig.start(nodes, [probeIn('jumo-oxygen', 1, { saturation: 100 })]);
    await rig.pass(12_000);
    for (const [id, oxygen] of [
      ['s0', FRESH],
      ['s35', SEA],
    ]) {
      assert.equal(rig.readings(id).length, 3);
      for (const { payload } of rig.readings(id)) near(payload.oxygen, oxygen, 0.04);
    }
  });

  it('keeps what setCompensation gave until the context has a new value', async () => {
    await start({ salinityType: 'flow', salinity: 'salt' });
    const context = rig.node('n').context().flow;
    context.set('salt', 10);
    await rig.read();
    await rig.command('setCompensation', { salinity: 35 });
    await expect(SEA, []);
    context.set('salt', 0);
    await expect(FRESH, []);
  });

  it('refuses a value out of range, names the likely unit, and keeps the last good one', async () => {
    await start({ pressureType: 'msg', pressure: 'payload' });
    await expect(AT_900_HPA, [], { payload: 900 });
    assert.match((await rig.send('n', { payload: 101.3 })).error.message, /^BAD_INPUT.*kPa/);
    assert.match((await rig.send('n', { payload: 101325 })).error.message, /^BAD_INPUT.* Pa/);
    await expect(AT_900_HPA, [], { command: 'read', payload: Date.now() });
  });

  it('reads flow context at each reading, and the environment', async () => {
    process.env.WQ_TEST_SALINITY = '0';
    await start({ pressureType: 'flow', pressure: 'barometer', salinityType: 'env', salinity: 'WQ_TEST_SALINITY' });
    delete process.env.WQ_TEST_SALINITY;
    await expect(FRESH, ['compensation-missing']);
    rig.node('n').context().flow.set('barometer', 900);
    await expect(AT_900_HPA, []);
    await rig.command('setCompensation', { pressure: 1013.25 });
    await expect(FRESH, []);
    rig.node('n').context().flow.set('barometer', 90);
    await rig.refuses(/^BAD_INPUT.*kPa/, 'read');
  });

  it('takes no value from a command that is refused', async () => {
    await start(fromMessage);
    const { error } = await rig.send('n', { command: 'setCompensation', payload: { salinity: 35 }, retain: true });
    assert.match(error.message, /^BAD_INPUT.*retain/);
    await expect(FRESH, ['compensation-missing']);
  });

  it('is set by command, wholly or not at all', async () => {
    await start({});
    assert.deepEqual(await rig.command('setCompensation', { salinity: 35 }), { pressure: 1013.25, salinity: 35 });
    await rig.refuses(/^BAD_INPUT.*salinity/, 'setCompensation', { pressure: 900, salinity: 80 });
    await rig.refuses(/^BAD_INPUT.*pressure, salinity/, 'setCompensation', { temperature: 20 });
    await rig.pass(7_200_000);
    await expect(SEA, []);
  });

  for (const type of ['oxygen', 'jumo-oxygen']) {
    it(`shows on each ${type} reading what was used`, async () => {
      await start({ pressureType: 'msg', pressure: 'payload', salinity: 5 }, type);
      assert.deepEqual((await rig.read('n', { payload: 760 })).compensation, { pressure: 760, salinity: 5 });
    });
  }

  it('flags a context store that never calls back, and keeps the value that it gave last', async () => {
    await start({ pressureType: 'flow', pressure: 'barometer', salinityType: 'flow', salinity: 'salt' });
    const context = rig.node('n').context().flow;
    const hang = () => sinon.stub(RED.util, 'evaluateNodeProperty');
    const stub = hang();
    await expect(FRESH, ['compensation-missing']);
    assert.ok(performance.now() < 2500);
    stub.restore();
    context.set(['barometer', 'salt'], [900, 0]);
    await expect(AT_900_HPA, []);
    hang();
    await expect(AT_900_HPA, ['compensation-stale']);
  });
});
