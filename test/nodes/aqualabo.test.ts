import assert from 'node:assert/strict';
import { bytes, damaged, exceptionTo, withCrc } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { MORE_FRAMES } from '../support/more-frames';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

const MINUTE = 60_000;
const NODES = {
  ph: sensor('probe', { model: 'aqualabo-ph' }),
  conductivity: sensor('probe', { model: 'aqualabo-conductivity' }),
  optod: sensor('jumo-oxygen'),
  ntu: sensor('jumo-turbidity'),
};
const WATER = { ph: 8, orp: 220, conductivity: 1.413, saturation: 90, turbidity: 40 };

describe('Aqualabo probes', () => {
  const rig = useRig();
  async function start(twin, settings = {}, traits = {}) {
    const probe = Object.assign(probeIn(`aqualabo-${twin}`, settings.address ?? 1, WATER), traits);
    await rig.start([{ ...NODES[twin], ...settings }], [probe]);
    return probe;
  }
  const identityReads = () => rig.line.requests.filter(({ frame }) => frame[2] === 0x0d).length;

  it('give pH, ORP and the potential', async () => {
    await start('ph');
    const { payload, units, quality } = await rig.read();
    assert.deepEqual([payload, quality], [{ temperature: 20, ph: 8, orp: 220, potential: -59.16 }, 'good']);
    assert.deepEqual(units, { temperature: '°C', ph: 'pH', orp: 'mV', potential: 'mV' });
    assert.equal(rig.line.sent('01 06 00 01 00 0F').length, 1);
  });

  it('give conductivity in either unit', async () => {
    for (const [unit, value] of [
      ['', 1.413],
      ['µS/cm', 1413],
    ]) {
      await start('conductivity', { unit });
      const { payload, units } = await rig.read();
      assert.deepEqual([payload.conductivity, units.conductivity, payload.tds], [value, unit || 'mS/cm', 904.32]);
      near(payload.salinity, 0.707, 0.002);
    }
  });

  it("are identified by the specification's frame", async () => {
    await start('conductivity', { address: 30 });
    const [request, reply] = MORE_FRAMES.identity;
    rig.line.tamper = onRequest(request, () => bytes(reply));
    await rig.restart();
    assert.equal((await rig.read()).sensor.serial, 'SN-PC4EB-0133');
    const info = await rig.command('info');
    assert.deepEqual([info.description, info.softwareVersion], ['C4E /Salinite/Temp PONSEL', '3.1']);
  });

  it("decode the specification's status and values, with bit 15 set", async () => {
    await start('ph', { address: 11 });
    const values = bytes(MORE_FRAMES.statusAndValues[1]).subarray(3, -2);
    rig.line.tamper = onRequest('0B 03 00 52', (_, { 5: words }) =>
      withCrc([11, 3, 2 * words, ...values.subarray(0, 2 * words)]),
    );
    const { payload, quality, flags } = await rig.read();
    assert.deepEqual([payload.temperature, quality, flags], [-0.390625, 'uncertain', ['out-of-range']]);
    near(payload.ph, 0.0228089, 1e-7);
    near(payload.potential, 0.0115139, 1e-7);
  });

  it('are given the time that they take to measure', async () => {
    await start('conductivity', {}, { measuringTime: 1990 });
    assert.equal((await rig.read()).quality, 'good');
  });

  it('leave out a value that failed', async () => {
    await start('ph', {}, { status: 6 });
    const { payload, quality } = await rig.read();
    assert.deepEqual([payload, quality], [{ temperature: 20 }, 'bad']);
  });

  for (const [twin, node] of Object.entries(NODES)) {
    const choice = node.model ?? node.type;

    it(`${twin}: has its serial number on the readings, asked once and by reading alone`, async () => {
      const probe = await start(twin, { interval: 10 }, { isNoisy: true });
      await rig.pass(15_000);
      const asked = identityReads();
      await rig.pass(40_000);
      assert.deepEqual([asked, identityReads()], [1, 1]);
      assert.deepEqual(
        new Set(rig.readings().map((reading) => `${reading.sensor.serial} ${reading.quality}`)),
        new Set([`${probe.serial} good`]),
      );
      const written = rig.line.requests.filter(({ frame }) => frame[1] !== 3).map(({ frame }) => frame.readUInt16BE(2));
      assert.deepEqual(
        written.filter((register) => ![0x01, 0x5d, 0x5f, 0x61].includes(register)),
        [],
      );
    });

    it(`${twin}: is named by a scan, once`, async () => {
      const probe = probeIn(`aqualabo-${twin}`, 2);
      await rig.start([tool()], [probe]);
      const { devices } = await rig.command('scan', { from: 1, to: 3 }, 'tool');
      assert.deepEqual(
        devices.map(({ address, type, model, serial, description }) => [
          address,
          `wq-${type}`,
          model,
          serial,
          description,
        ]),
        [[2, node.type, node.model, probe.serial, probe.description]],
      );
    });

    it(`${twin}: is BAD_CONFIG for the other three nodes, which name ${choice}`, async () => {
      for (const other of Object.values(NODES).filter((each) => each !== node)) {
        await rig.start([other], [probeIn(`aqualabo-${twin}`, 1)]);
        await rig.refuses(new RegExp(`^BAD_CONFIG.*${choice}`), 'read');
      }
    });
  }

  it('of a kind that has no node are BAD_CONFIG too', async () => {
    for (const description of ['ORP/Redox PONSEL', 'CTZ/Salinite PONSEL', 'TU/MES/VB PONSEL']) {
      await start('ntu', {}, { description });
      await rig.refuses(/^BAD_CONFIG/, 'read');
    }
  });

  it('are identified again after an outage, in which one may have been swapped', async () => {
    const probe = await start('ntu', { interval: 10 });
    await rig.pass(30_000);
    probe.offline = true;
    await rig.pass(MINUTE);
    rig.line.probes = [probeIn('aqualabo-optod', 1)];
    assert.deepEqual(await rig.countDuring(2 * MINUTE, ['n']), [0]);
    assert.match(rig.errorTexts().at(-1), /^BAD_CONFIG/);
  });

  it('are identified although the first reply was damaged', async () => {
    await rig.start([], [probeIn('aqualabo-optod', 1)]);
    rig.line.tamper = onRequest('01 03 0D', damaged, 1);
    await rig.deploy([NODES.ntu]);
    await rig.refuses(/^BAD_CONFIG/, 'read');
  });

  it('are identified although they were absent at the deploy', async () => {
    const probe = await start('optod', NODES.ntu, { offline: true });
    await rig.pass(MINUTE);
    probe.offline = false;
    await rig.pass(20_000);
    await rig.refuses(/^BAD_CONFIG/, 'read');
  });

  for (const [how, reply] of Object.entries({
    refuses: (_, request) => exceptionTo(request, 2),
    ignores: () => null,
    'answers with zeros': (_, { 5: words }) => withCrc([1, 3, 2 * words, ...Buffer.alloc(2 * words)]),
    'answers with other text': (_, { 5: words }) => withCrc([1, 3, 2 * words, ...Buffer.alloc(2 * words, 'ecoLine ')]),
  })) {
    it(`change nothing for a JUMO that ${how}`, async () => {
      await rig.start([], [Object.assign(probeIn('jumo-turbidity', 1, WATER), { isNoisy: true })]);
      rig.line.tamper = onRequest('01 03 0D', reply);
      await rig.deploy([{ ...NODES.ntu, interval: 10 }]);
      await rig.pass(MINUTE);
      const asked = identityReads();
      assert.deepEqual(await rig.countDuring(30 * MINUTE, ['n']), [180]);
      assert.deepEqual([identityReads(), rig.errorTexts(), await rig.command('info')], [asked, [], {}]);
      assert.deepEqual(
        new Set(rig.readings().map((reading) => `${reading.sensor.serial} ${reading.quality}`)),
        new Set(['undefined good']),
      );
    });
  }

  for (const probeId of ['', 'Inlet']) {
    it(`keep a correction and a hold from before their serial number was known, with probeId "${probeId}"`, async () => {
      await rig.start([{ ...NODES.ntu, probeId }], [probeIn('jumo-turbidity', 1, WATER)]);
      await rig.command('setCalibration', { k: 1.25 });
      await rig.command('hold');
      const probe = probeIn('aqualabo-ntu', 1, WATER);
      await rig.restart(() => void (rig.line.probes = [probe]));
      const { payload, flags, sensor: described } = await rig.read();
      assert.deepEqual([payload.turbidity, flags, described.serial], [50, ['held'], probe.serial]);
      assert.equal(
        (await rig.command('history')).records.filter(({ command }) => command === 'setCalibration').length,
        1,
      );
      await rig.command('resetCalibration');
      await rig.restart();
      assert.equal((await rig.read()).payload.turbidity, 40);
    });
  }

  it('keep their correction if identification fails at a later start', async () => {
    await start('ntu');
    await rig.command('setCalibration', { k: 1.25 });
    await rig.restart(() => void (rig.line.tamper = onRequest('01 03 0D', () => null)));
    const { payload, quality } = await rig.read();
    assert.ok(payload.turbidity === 50 || quality !== 'good', `${payload.turbidity} is ${quality}`);
  });

  it('do not hand a correction to their replacement in silence', async () => {
    await start('ntu');
    await rig.command('setCalibration', { k: 1.25 });
    await rig.restart(() => void (rig.line.probes[0].serial = 'SN-PNEPA-9999'));
    assert.equal((await rig.read()).payload.turbidity, 40);
  });

  it('are calibrated on the host, pH and ORP each by itself', async () => {
    const probe = await start('ph', {}, { isNoisy: true });
    probe.errors.set('ph', { gain: 1, offset: 0.2 }).set('orp', { gain: 1, offset: -15 });
    await rig.command('calibrate', { reference: 8 });
    await rig.command('calibrate', { reference: 220, quantity: 'orp' });
    await rig.restart();
    const { payload } = await rig.read();
    near(payload.ph, 8, 0.01);
    near(payload.orp, 220, 0.5);
  });

  it('carry a correction of conductivity over to salinity and TDS', async () => {
    const probe = await start('conductivity', {}, { gain: 0.9 });
    probe.dip({ conductivity: 1.413 }, true);
    await rig.command('calibrate', { reference: '1413 µS/cm' });
    const { payload } = await rig.read();
    near(payload.conductivity, 1.413, 0.001);
    near(payload.tds, 904.3, 1);
    near(payload.salinity, 0.707, 0.01);
  });

  it('are not calibrated before their average has caught up with the standard', async () => {
    const probe = await start('conductivity');
    for (let count = 0; count < 10; count++) await rig.read();
    probe.dip({ conductivity: 1.5 });
    near((await rig.command('calibrate', { reference: 1.5 })).after.k, 1, 0.005);
  });

  it('flag a dry conductivity probe, calibrated or not', async () => {
    const probe = await start('conductivity');
    await rig.command('setCalibration', { b: 0.02 });
    probe.dip({ conductivity: 0 }, true);
    assert.ok((await rig.read()).flags.includes('no-signal'));
  });

  it('show their averaging in `info`', async () => {
    for (const twin of ['ntu', 'conductivity']) {
      await start(twin, {}, { averaging: 7 });
      assert.equal(Number((await rig.command('info')).averaging), 7);
    }
  });

  it('say so if they are set to ignore written compensation, and are left as they are', async () => {
    for (const [name, value, compensationBits] of [
      ['salinity', 5, 0x20],
      ['pressure', 990, 0x40],
      ['temperature', 20.5, 0x60],
    ]) {
      await start('optod', { [name]: value }, { compensationBits });
      assert.notEqual((await rig.read()).quality, 'good', name);
      assert.deepEqual([...rig.line.sent('01 06 00 A6'), ...rig.line.sent('01 10 00 A6')], []);
    }
    await start('optod', { salinity: 35, pressure: 950 });
    assert.equal((await rig.read()).quality, 'good');
  });

  it('do not pass for good at the 25 °C that they fall back on, if no temperature is written', async () => {
    await start('optod', {}, { compensationBits: 0x70 });
    const { payload, quality } = await rig.read();
    // 90 % at 20 °C is 8.18 mg/L by the tables.
    assert.ok(quality !== 'good' || Math.abs(payload.oxygen - 8.18) < 0.1, `${payload.oxygen} is ${quality}`);
  });
});
