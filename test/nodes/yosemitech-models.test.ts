import assert from 'node:assert/strict';
import { bytes, floats, hex, readReply } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { MORE_FRAMES, START_WITH_QUANTITY_1 } from '../support/more-frames';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

const MINUTE = 60_000;
const AMMONIUM = { ammoniumNitrogen: 7.6, ammonium: 5.2, potassium: 1, ph: 7 };
const SONDE = { oxygen: 8.5, turbidity: 3, conductivity: 0.7, ph: 7.5, orp: 210, chlorophyll: 12, algae: 900 };

/** Each twin, the water that it stands in, the units of that, and the seconds that it needs to warm up. */
const MODELS = [
  ['turbidity', { turbidity: 12.5 }, ['NTU'], 48],
  ['turbidity-no-wiper', { turbidity: 12.5 }, ['NTU'], 22],
  ['chlorophyll', { chlorophyll: 35 }, ['µg/L'], 20],
  ['algae', { algae: 250_000 }, ['cells/mL'], 8],
  ['algae-no-wiper', { algae: 5000 }, ['cells/mL'], 8],
  ['cod', { cod: 800, turbidity: 4 }, ['mg/L', 'NTU'], 2],
  ['ammonium', AMMONIUM, ['mg/L', 'mg/L', 'mg/L', 'pH'], 20],
  ['depth', { depth: 2.345 }, ['m'], 12],
  ['sonde', SONDE, ['mg/L', 'NTU', 'mS/cm', 'pH', 'mV', 'µg/L', 'cells/mL'], 60],
];
const WATER = Object.fromEntries(MODELS.map(([twin, water]) => [twin, water]));

const modelOf = (twin) => `yosemitech-${twin.replace('-no-wiper', '')}`;
const nodeFor = (twin, settings = {}) =>
  sensor('probe', { model: modelOf(twin), ...(twin === 'sonde' && { fitted: Object.keys(SONDE) }), ...settings });

describe('wq-probe with a Yosemitech model', () => {
  const rig = useRig();
  async function start(twin, settings = {}, traits = {}, water = WATER[twin]) {
    const probe = Object.assign(probeIn(`yosemitech-${twin}`, 1, water), traits);
    await rig.start([nodeFor(twin, settings)], [probe]);
    return probe;
  }
  const verdict = ({ quality, flags }) => [quality, ...flags];
  const good = () => rig.readings().filter(({ quality }) => quality === 'good');
  function countSilences() {
    const ignored = [];
    rig.line.tamper = (request, reply) => void (reply ?? ignored.push(hex(request)));
    return ignored;
  }

  for (const [twin, water, units, warmup] of MODELS) {
    const [main] = Object.keys(water);
    describe(twin, () => {
      it('reports the water, its units and who it is', async () => {
        const probe = await start(twin);
        const reading = await rig.read();
        assert.deepEqual([reading.payload, verdict(reading)], [{ temperature: 20, ...water }, ['good']]);
        assert.deepEqual(
          Object.keys(water).map((name) => reading.units[name]),
          units,
        );
        const { type, model, serial } = reading.sensor;
        assert.deepEqual([type, model, serial], ['probe', modelOf(twin), probe.serial]);
      });

      for (const hasOldFirmware of [false, true]) {
        it(`waits for no ignored request once it knows ${hasOldFirmware ? 'old' : 'new'} firmware`, async () => {
          const probe = await start(twin, { interval: 10, warmup: '' }, { hasOldFirmware, isNoisy: true });
          probe.powerUp();
          await rig.pass(3 * MINUTE);
          const ignored = countSilences();
          const before = good().length;
          await rig.pass(20 * MINUTE);
          assert.deepEqual([ignored, rig.errorTexts()], [[], []]);
          near(good().length - before, 120, 1);
        });
      }

      for (const [b, calibratesEarlyZeros] of [
        [0, true],
        [0.25, true],
        [0.25, false],
      ]) {
        const zeros = calibratesEarlyZeros ? b : `0, with B ${b}`;
        it(`never reports the ${zeros} of a warm-up, even after a power cut between two readings`, async () => {
          const probe = await start(twin, { interval: 1, warmup: '' }, { calibratesEarlyZeros });
          for (const register of probe.flash.keys()) probe.flash.set(register, floats('LE', 1, b));
          probe.powerUp();
          await rig.pass(2 * MINUTE);
          const before = good().length;
          probe.powerUp();
          await rig.pass(2000 * warmup + MINUTE);
          assert.ok(before > 0 && good().length > before);
          for (const { payload } of rig.readings()) {
            for (const name of Object.keys(water)) if (name in payload) near(payload[name], water[name], 0.26);
          }
        });
      }

      it('is calibrated in a standard', async () => {
        const probe = await start(twin, { holdOff: 0 }, { isNoisy: true });
        probe.errors.set(main, { gain: 0.95, offset: 0 });
        await rig.command('calibrate', { reference: water[main], quantity: main });
        await rig.pass(5000);
        near((await rig.read()).payload[main], water[main], 0.003 * water[main]);
        const { storedIn } = await rig.command('getCalibration', { quantity: main });
        assert.equal(storedIn, ['depth', 'sonde'].includes(twin) ? 'host' : 'probe');
        assert.equal((await rig.command('history')).records.length, 1);
      });

      it('is found by a scan', async () => {
        const probe = probeIn(`yosemitech-${twin}`, 2);
        await rig.start([tool()], [probe]);
        const { devices } = await rig.command('scan', { from: 1, to: 3, thorough: twin === 'sonde' }, 'tool');
        assert.deepEqual(
          devices.map(({ address, type, model, serial }) => [address, type, model, serial]),
          [[2, 'probe', modelOf(twin), probe.serial]],
        );
      });

      it('is BAD_CONFIG for the node of another kind, which names the model to choose', async () => {
        const others = ['turbidity', 'depth', 'sonde'].filter((other) => !twin.startsWith(other));
        for (const node of [
          ...others.map((other) => nodeFor(other)),
          ...(twin === 'sonde' ? [] : [sensor('oxygen')]),
        ]) {
          await rig.start([node], [probeIn(`yosemitech-${twin}`, 1)]);
          await rig.refuses(new RegExp(`^BAD_CONFIG.*${modelOf(twin)}`), 'read');
        }
      });
    });
  }

  it("is BAD_CONFIG at one of the other nodes' probes, and reads a kind that nobody knows", async () => {
    await rig.start([nodeFor('turbidity')], [probeIn('oxygen', 1)]);
    await rig.refuses(/^BAD_CONFIG.*wq-oxygen/, 'read');
    await start('turbidity', {}, { kindCode: '77' });
    assert.equal((await rig.read()).payload.turbidity, 12.5);
    await start('turbidity-no-wiper', {}, { kindCode: '77' });
    assert.equal((await rig.read()).payload.turbidity, 12.5);
  });

  it('needs a model that exists', async () => {
    for (const model of ['', 'yosemitech-nitrate']) {
      await rig.start([sensor('probe', { model })]);
      await rig.refuses(/^BAD_CONFIG.*model.*yosemitech-turbidity/, 'read');
    }
  });

  describe("and the manuals' frames", () => {
    const play = (...names) =>
      (rig.line.tamper = (request) => {
        const [, reply] = names.map((name) => MORE_FRAMES[name]).find(([asked]) => asked === hex(request)) ?? [];
        return reply && bytes(reply);
      });

    for (const name of ['turbidity', 'chlorophyll', 'cod']) {
      it(`starts and reads ${name}`, async () => {
        await start(name);
        play('readWithFlag');
        const { payload } = await rig.read();
        assert.deepEqual([payload.temperature, payload[name]], [17.625, 17.625]);
        await rig.pass(10_000);
        assert.equal(rig.line.sent(START_WITH_QUANTITY_1).length, 1);
      });
    }

    it('reads ammonium', async () => {
      await start('ammonium', {}, {}, {});
      play('ammonium', 'ammoniumPh');
      assert.deepEqual((await rig.read()).payload, { temperature: 20, ...AMMONIUM });
    });

    it('wipes, and sets the interval', async () => {
      await start('turbidity', { wipeInterval: 10 });
      await rig.read();
      assert.deepEqual(await rig.command('wipe'), { wiping: true });
      for (const name of ['wipe', 'setTenMinutes']) assert.equal(rig.line.sent(MORE_FRAMES[name][0]).length, 1, name);
    });
  });

  describe('in clear water', () => {
    it('reports -0.15 NTU as it is, and as good', async () => {
      for (const twin of ['turbidity', 'turbidity-no-wiper', 'cod', 'sonde']) {
        await start(twin, {}, {}, { turbidity: -0.15 });
        const reading = await rig.read();
        assert.deepEqual([reading.payload.turbidity, verdict(reading)], [-0.15, ['good']], twin);
      }
    });

    it('reports a zero that outlasts any warm-up, with a doubt', async () => {
      for (const twin of ['turbidity', 'depth']) {
        await start(twin, { interval: 10, warmup: '' }, {}, { [twin]: 0 });
        await rig.pass(4 * MINUTE);
        assert.deepEqual(
          rig.readings().filter(({ payload }) => twin in payload),
          [],
        );
        await rig.pass(4 * MINUTE);
        const reading = rig.readings().at(-1);
        assert.deepEqual([reading.payload[twin], verdict(reading)], [0, ['uncertain', 'no-signal']]);
      }
    });

    it('does not call -50 NTU good', async () => {
      await start('turbidity', {}, {}, { turbidity: -50 });
      assert.ok((await rig.read()).flags.includes('out-of-range'));
    });
  });

  for (const twin of ['turbidity', 'chlorophyll', 'algae', 'cod', 'sonde']) {
    describe(`${twin}'s wiper`, () => {
      const [main] = Object.keys(WATER[twin]);

      for (const obeys of ['fully', 'silently']) {
        it(`is sent one wipe, and no reading is good for 20 s, if it obeys ${obeys}`, async () => {
          const { wiper } = await start(twin, { interval: 1 });
          wiper.obeys = obeys;
          await rig.pass(10_000);
          const sentAt = performance.now();
          await rig.send('n', { payload: 'wipe' });
          await rig.pass(MINUTE);
          const during = rig.readings().filter(({ at }) => at > sentAt + 500 && at < sentAt + 20_000);
          assert.deepEqual([wiper.wipes, during.filter(({ flags }) => !flags.includes('wiping'))], [1, []]);
          assert.deepEqual(verdict(rig.readings().at(-1)), ['good']);
          for (const { payload } of good()) assert.deepEqual(payload, { temperature: 20, ...WATER[twin] });
        });
      }

      it('has its interval written again after a power cut, seen or not', async () => {
        const probe = await start(twin, { interval: 10, wipeInterval: 300 }, { isNoisy: true });
        await rig.pass(MINUTE);
        assert.equal(probe.wiper.interval, 300);
        probe.offline = true;
        await rig.pass(MINUTE);
        probe.offline = false;
        probe.powerUp();
        await rig.pass(3 * MINUTE);
        assert.equal(probe.wiper.interval, 300);
        probe.wiper.powerUp();
        await rig.pass(20 * MINUTE);
        assert.equal(probe.wiper.interval, 300);
      });

      it('keeps its own interval if the setting is blank', async () => {
        await start(twin, { interval: 10, wipeInterval: '' });
        await rig.pass(MINUTE);
        assert.deepEqual([rig.readings().length > 0, rig.line.sent('01 10')], [true, []]);
      });

      if (twin === 'algae') return;
      it('makes the reading bad while it is out of position', async () => {
        const probe = await start(twin);
        await rig.read();
        probe.hasFault = true;
        const reading = await rig.read();
        assert.deepEqual([verdict(reading), reading.payload[main]], [['bad', 'wiper-fault'], undefined]);
        probe.hasFault = false;
        assert.deepEqual(verdict(await rig.read()), ['good']);
      });
    });
  }

  describe('a wipe', () => {
    it('flags the readings of every node on the probe, also across a deploy', async () => {
      await rig.start([nodeFor('turbidity'), nodeFor('turbidity', { id: 'm' })], [probeIn('yosemitech-turbidity', 1)]);
      await rig.command('wipe');
      assert.deepEqual(verdict(await rig.read('m')), ['uncertain', 'wiping']);
      await rig.deploy();
      assert.deepEqual(verdict(await rig.read('m')), ['uncertain', 'wiping']);
    });

    it('taints a mean that it was part of', async () => {
      await start('turbidity', { samples: 10, sampleGap: 4 });
      const pending = rig.post('n');
      await rig.pass(2000);
      await rig.command('wipe');
      const { quality, payload } = await rig.until(pending);
      assert.ok(quality !== 'good' || payload.turbidity === 12.5, `${payload.turbidity} is ${quality}`);
    });

    it('that the probe makes by itself is outvoted by the median of 5 samples, 8 s apart', async () => {
      const { wiper } = await start('turbidity', { samples: 5, sampleGap: 8, average: 'median' });
      for (let delay = 0; delay < 32_000; delay += 1300) {
        const pending = rig.post('n');
        await rig.pass(delay);
        wiper.write(0x3100, Buffer.alloc(0));
        assert.equal((await rig.until(pending)).payload.turbidity, 12.5);
        await rig.pass(20_000);
      }
    });

    it('is not part of a calibration', async () => {
      await start('turbidity');
      await rig.command('wipe');
      const { measured } = await rig.command('checkCalibration', { reference: 12.5, stableFor: 5 });
      assert.equal(measured, 12.5);
    });

    it('is refused where there is no wiper', async () => {
      for (const twin of ['turbidity-no-wiper', 'algae-no-wiper', 'depth']) {
        await start(twin);
        await rig.refuses(/^UNSUPPORTED/, 'wipe');
      }
    });

    it('that an old probe lacks does not take it offline, nor does its interval', async () => {
      await start('turbidity', { interval: 10, wipeInterval: 10 });
      rig.line.swallow = (frame) => [0x31, 0x32].includes(frame[2]);
      for (let count = 0; count < 3; count++) await rig.send('n', { payload: 'wipe' });
      await rig.pass(MINUTE);
      const asked = rig.line.requests.filter(({ frame }) => rig.line.swallow(frame)).length;
      assert.deepEqual(await rig.countDuring(5 * MINUTE, ['n']), [30]);
      assert.ok(rig.line.requests.filter(({ frame }) => rig.line.swallow(frame)).length - asked <= 3);
      assert.equal(rig.line.sent('01 10 31').length, 3);
    });
  });

  it('does not report the B of a probe that someone stopped', async () => {
    const probe = await start('chlorophyll', { interval: 5 });
    await rig.command('setCalibration', { b: 0.3 });
    await rig.pass(MINUTE);
    probe.isMeasuring = false;
    await rig.pass(3 * MINUTE);
    assert.deepEqual(
      [...new Set(rig.readings().map(({ payload }) => payload.chlorophyll ?? 35))].filter((value) => value < 35),
      [],
    );
    assert.equal(rig.readings().at(-1).payload.chlorophyll, 35.3);
  });

  it('is never `stuck` on the simulator, nor is any other node, even in a still standard', async () => {
    const nodes = [
      ...MODELS.map(([twin]) => nodeFor(twin)),
      ...['aqualabo-ph', 'aqualabo-conductivity'].map((model) => sensor('probe', { model })),
      ...['conductivity', 'oxygen', 'ph', 'jumo-oxygen', 'jumo-turbidity'].map((type) => sensor(type)),
    ].map((node, index) => ({ ...node, id: `n${index}`, address: 10 + index, interval: 30, stuckAfter: 1 }));
    await rig.start([...nodes, tool()], [], { transport: 'simulator' });
    for (const { address } of nodes) {
      const { water } = await rig.command('simulate', { address }, 'tool');
      await rig.command('simulate', { address, water }, 'tool');
    }
    await rig.pass(10 * MINUTE);
    for (const { id, type, model } of nodes) {
      assert.deepEqual([...new Set(rig.readings(id).map(({ quality }) => quality))], ['good'], model ?? type);
    }
  });

  it('stops and starts either firmware', async () => {
    for (const hasOldFirmware of [false, true]) {
      const probe = await start('turbidity', {}, { hasOldFirmware });
      await rig.command('stop');
      assert.equal(probe.isMeasuring, false);
      await rig.command('start');
      assert.equal(probe.isMeasuring, true);
    }
  });

  it("keeps the ammonium probe's three calibrations each in its place, and in a backup", async () => {
    const probe = await start('ammonium');
    const places = { ammoniumNitrogen: [0x3400, 1.125], ammonium: [0x3600, 0.875], ph: [0x1100, 1.0625] };
    for (const [quantity, [, k]] of Object.entries(places)) await rig.command('setCalibration', { quantity, k });
    const backup = await rig.command('backup');
    for (const quantity of Object.keys(places)) await rig.command('resetCalibration', { quantity });
    await rig.command('restore', { backup });
    for (const [register, k] of Object.values(places)) assert.deepEqual(probe.flash.get(register), floats('LE', k, 0));
  });

  it("never takes COD's turbidity or the depth probe's temperature from a look-alike reply", async () => {
    for (const twin of ['cod', 'depth', 'ammonium', 'sonde']) {
      await start(twin, { interval: 1 });
      await rig.pass(5000);
      let count = 0;
      rig.line.tamper = (_, reply) =>
        reply && ++count % 7 === 0
          ? [
              [0, reply],
              [15, reply],
            ]
          : undefined;
      await rig.pass(MINUTE);
      for (const { payload } of good()) assert.deepEqual(payload, { temperature: 20, ...WATER[twin] });
    }
  });

  describe('the sonde', () => {
    const startWith = async (fitted, listed, traits = {}) => {
      const probe = Object.assign(probeIn('yosemitech-sonde', 1, SONDE, { fitted }), traits);
      await rig.start([nodeFor('sonde', { fitted: listed })], [probe]);
      return probe;
    };

    it('needs to be told what is fitted', async () => {
      for (const listed of ['', [], 'ph, nitrate']) {
        await startWith('ph', listed);
        await rig.refuses(/^BAD_CONFIG.*fitted/, 'read');
      }
    });

    for (const firmware of ['later', 'manual']) {
      for (const fitted of ['ph,orp', 'oxygen', 'oxygen,algae']) {
        it(`reports only ${fitted} from the ${firmware} firmware, without waiting at each reading`, async () => {
          await startWith(fitted, fitted.replace(',', ', '), { firmware });
          const values = Object.fromEntries(fitted.split(',').map((name) => [name, SONDE[name]]));
          assert.deepEqual((await rig.read()).payload, { temperature: 20, ...values });
          await rig.read();
          const ignored = countSilences();
          assert.deepEqual([verdict(await rig.read()), ignored], [['good'], []]);
        });
      }
    }

    it('does not report the 0 of a sensor that is listed but not fitted', async () => {
      for (const missing of ['oxygen', 'turbidity', 'ph', 'orp']) {
        await startWith('conductivity', ['conductivity', missing]);
        const { payload, quality } = await rig.read();
        assert.deepEqual([payload, quality === 'good'], [{ temperature: 20, conductivity: 0.7 }, false], missing);
      }
    });

    it('does not turn to the reordered block because of lost replies or an outage', async () => {
      for (const lost of [1, 3, 5, 6, 9]) {
        await startWith('oxygen,ph,orp', 'oxygen,ph,orp');
        // A few replies to the first single read are lost, or many replies of any kind.
        rig.line.tamper = onRequest(lost > 5 ? '01' : '01 03 26 06', () => null, lost);
        for (let count = 0; count < 12; count++) await rig.send('n').then(() => rig.pass(20_000));
        assert.ok(good().length > 0, `${lost} lost`);
        for (const { payload } of good())
          assert.deepEqual(payload, { temperature: 20, oxygen: 8.5, ph: 7.5, orp: 210 }, `${lost} lost`);
      }
    });

    it('is bad with humidity inside or a faulty supply', async () => {
      for (const faultBits of [0x02, 0x04]) {
        await startWith('ph', 'ph', { faultBits });
        assert.deepEqual(verdict(await rig.read()), ['bad', 'probe-fault']);
      }
    });

    it('does not wait at each reading for a status that it does not have', async () => {
      await startWith('ph', 'ph');
      rig.line.swallow = (frame) => frame[2] === 0x08;
      for (let count = 0; count < 4; count++) await rig.read();
      const asked = rig.line.sent('01 03 08').length;
      assert.deepEqual([(await rig.read()).payload.ph, rig.line.sent('01 03 08').length], [7.5, asked]);
    });

    it('still sees a brush fault after its status was lost for a moment', async () => {
      const probe = await startWith('ph', 'ph');
      rig.line.tamper = onRequest('01 03 08', () => null, 1);
      await rig.send('n');
      probe.hasFault = true;
      assert.deepEqual(verdict(await rig.read()), ['bad', 'wiper-fault']);
    });

    it('keeps a correction for each sensor on the host, across a restart', async () => {
      await startWith('ph,orp', 'ph,orp');
      await rig.command('setCalibration', { quantity: 'ph', b: 0.1 });
      await rig.command('setCalibration', { quantity: 'orp', b: -10 });
      await rig.restart();
      assert.deepEqual([(await rig.read()).payload, rig.line.writes], [{ temperature: 20, ph: 7.6, orp: 200 }, []]);
    });
  });

  it('takes the median against a bubble, as every sensor node can', async () => {
    for (const [node, twin, name, flag] of [
      [nodeFor('turbidity'), 'yosemitech-turbidity', 'turbidity', [0, 0]],
      [sensor('oxygen', { scale: 'percent' }), 'oxygen', 'saturation', []],
    ]) {
      await rig.start([{ ...node, samples: 5, average: 'median' }], [probeIn(twin, 1)]);
      const series = [51, 50, 400, 53, 52];
      rig.line.tamper = onRequest('01 03 26', () => readReply(1, [...floats('LE', 20, series.shift() ?? 52), ...flag]));
      assert.equal((await rig.read()).payload[name], 52);
    }
  });
});
