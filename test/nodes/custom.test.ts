import assert from 'node:assert/strict';
import { PRESETS } from '../../src/probes/devices/custom/presets';
import { bytes, readReply } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { LOW_COST_REPLIES } from '../support/more-frames';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

const MINUTE = 60_000;
const presetOf = (id) => PRESETS.find((preset) => preset.id === id).profile;
const custom = (profile, settings = {}) => sensor('probe', { model: 'custom', profile, ...settings });

/** Three reads whose replies look alike. */
const SPREAD = {
  values: [
    { name: 'ph', register: 0, type: 'int16', scale: 0.01, unit: 'pH' },
    { name: 'orp', register: 10, type: 'int16', unit: 'mV' },
    { name: 'temperature', register: 20, type: 'int16', scale: 0.1, unit: '°C' },
  ],
};
const WATER = { ph: 6.6, orp: 230, temperature: 12.5 };

describe('wq-probe with a custom profile', () => {
  const rig = useRig();
  async function start(profile, water = {}, settings = {}) {
    const probe = probeIn('custom', 1, water, { profile: JSON.stringify(profile) });
    await rig.start([custom(profile, settings)], [probe]);
    return probe;
  }
  /** A probe that is nothing but these words, from register 0. */
  async function startOnWords(profile, words) {
    await rig.start([custom(profile)]);
    rig.line.tamper = (request) => {
      const wanted = words.slice(request[3], request[3] + request[5]);
      return readReply(
        1,
        wanted.flatMap((word) => [word >> 8, word & 0xff]),
      );
    };
  }

  for (const [id, request, values] of [
    ['renke-oxygen', '01 03 00 00 00 06', { saturation: 90.86, oxygen: 6.551, temperature: 22.85 }],
    ['dfrobot-orp', '01 03 00 00 00 02', { orp: 310, temperature: 22.6 }],
    ['seeed-oxygen', '01 03 00 00 00 04', { oxygen: 0.98, temperature: 25.7 }],
  ]) {
    it(`reads a real reply with the preset ${id}`, async () => {
      await rig.start([custom(presetOf(id))]);
      rig.line.tamper = onRequest(request, () => bytes(LOW_COST_REPLIES[id]));
      const { payload, quality, sensor: described } = await rig.read();
      assert.deepEqual([quality, described.type, described.model], ['good', 'probe', 'custom']);
      assert.deepEqual(Object.keys(payload).sort(), Object.keys(values).sort());
      for (const [name, value] of Object.entries(values)) near(payload[name], value, 0.005);
    });
  }

  for (const [id, words, values] of [
    ['renke-ph', [790, 0xff9b], { ph: 7.9, temperature: -10.1 }],
    ['seeed-conductivity', [2192, 1, 40_000], { temperature: 21.92, conductivity: 40_000 }],
    ['boqu-ph', [251, 686, 1, 0xff9c, 1, 0], { temperature: 25.1, ph: 6.86, potential: -10 }],
  ]) {
    it(`finds the registers of the preset ${id}`, async () => {
      const profile = presetOf(id);
      await startOnWords(
        { ...profile, values: profile.values.map((value) => ({ ...value, min: '', max: '' })) },
        words,
      );
      assert.deepEqual((await rig.read()).payload, values);
    });
  }

  it('gets good readings from the simulator with every preset, and follows `simulate`', async () => {
    for (const { profile } of PRESETS) {
      const [{ name }] = profile.values;
      await rig.start([custom(JSON.stringify(profile)), tool()], [], { transport: 'simulator' });
      assert.equal((await rig.read()).quality, 'good');
      await rig.command('simulate', { address: 1, water: { [name]: 4 } }, 'tool');
      await rig.pass(MINUTE);
      near((await rig.read()).payload[name], 4, 0.02);
    }
  });

  it('gets good readings from the simulator whatever the types, orders and limits', async () => {
    const limits = [{}, { min: 5000 }, { max: 3 }, { min: 0.5, max: 0.9, scale: 0.001 }, { scale: -2, offset: 7 }];
    for (const type of ['int16', 'uint16', 'int32', 'uint32', 'float32']) {
      const values = ['ABCD', 'CDAB', 'BADC', 'DCBA'].flatMap((order) =>
        limits.map((limit) => ({ type, order, ...limit })),
      );
      const profile = {
        table: 'input',
        values: values.map((value, index) => ({
          ...value,
          name: `v${index}`,
          register: (type.endsWith('16') ? 1 : 2) * index,
        })),
      };
      await rig.start([custom(profile)], [], { transport: 'simulator' });
      const { payload, flags } = await rig.read();
      assert.deepEqual([Object.keys(payload).length, flags], [20, []], type);
    }
  });

  it('reads adjacent registers together, or as `reads` says, from the table that it names', async () => {
    const asked = async (changes) => {
      await start({ ...presetOf('boqu-ph'), ...changes });
      assert.equal((await rig.read()).quality, 'good');
      return [...new Set(rig.line.requests.map(({ hex }) => hex.slice(3, 17)))];
    };
    assert.deepEqual(await asked({}), ['03 00 00 00 02', '03 00 03 00 01', '03 00 05 00 01']);
    assert.deepEqual(await asked({ table: 'input', reads: [{ register: 0, count: 6 }] }), ['04 00 00 00 06']);
  });

  it('leaves out a value that is absent, no number, or beyond its limits', async () => {
    for (const [value, words, flag] of [
      [{ type: 'int16', absent: 0x7fff }, [0x7fff], 'measurement-failed'],
      [{ type: 'float32' }, [0x7fc0, 0], 'not-a-number'],
      [{ type: 'int16', max: 14 }, [15], 'out-of-range'],
    ]) {
      await startOnWords(
        {
          values: [
            { name: 'a', register: 0, type: 'int16' },
            { name: 'b', register: 1, ...value },
          ],
        },
        [5, ...words],
      );
      const { payload, quality, flags } = await rig.read();
      assert.deepEqual([payload, quality, flags], [{ a: 5 }, 'bad', [flag]]);
    }
  });

  it('gives no values while the status word shows a fault', async () => {
    const probe = await start(presetOf('boqu-ph'));
    probe.hasFault = true;
    const { payload, quality, flags } = await rig.read();
    assert.deepEqual([payload, quality, flags], [{}, 'bad', ['probe-fault']]);
  });

  it('names the read that the probe refuses', async () => {
    await start(SPREAD);
    await rig.deploy([custom({ values: [...SPREAD.values, { name: 'tds', register: 30, type: 'int32' }] })]);
    await rig.refuses(/^EXCEPTION.*register 0x001E/, 'read');
  });

  it('is BAD_CONFIG with a bad profile, and asks nothing', async () => {
    for (const [profile, words] of [
      ['', /profile is missing/],
      ['{ values', /not valid JSON/],
      [{ values: [{ name: 'ph', register: 40001, type: 'int16' }] }, /"ph".*register 40001.*write 0/],
    ]) {
      await rig.start([custom(profile, { interval: 1 })]);
      await rig.refuses(new RegExp(`^BAD_CONFIG.*${words.source}`), 'read');
      assert.deepEqual(rig.line.requests, []);
    }
  });

  it('keeps a unit as text, also in a report', async () => {
    const unit = '<img src=x onerror=alert(1)>';
    await start({ values: [{ name: 'level', register: 0, type: 'uint16', unit }] }, { level: 100 });
    assert.deepEqual((await rig.read()).units, { level: unit });
    await rig.command('calibrate', { reference: 105 });
    const { document } = await rig.command('report', { format: 'html' });
    assert.ok(document.includes('&lt;img') && !document.includes('<img'));
  });

  it('shows its `quantity` in the status, and calibrates that one', async () => {
    await start({ ...SPREAD, quantity: 'orp' }, WATER, { holdOff: 0 });
    await rig.read();
    assert.match(rig.status().text, /230 mV/);
    await rig.command('calibrate', { reference: 240 });
    assert.deepEqual((await rig.read()).payload, { ...WATER, orp: 240 });
  });

  it('keeps a correction for each value on the host, and never writes', async () => {
    await start(SPREAD, WATER);
    const standards = { ph: 6.86, orp: 220, temperature: 12.9 };
    for (const [quantity, reference] of Object.entries(standards)) {
      assert.equal((await rig.command('calibrate', { quantity, reference })).after.k, 1);
    }
    const backup = await rig.command('backup');
    await rig.restart();
    assert.deepEqual((await rig.read()).payload, standards);
    await rig.command('resetCalibration', { quantity: 'orp' });
    assert.deepEqual((await rig.read()).payload, { ...standards, orp: 230 });
    await rig.command('restore', { backup });
    assert.deepEqual((await rig.read()).payload, standards);
    for (const command of ['wipe', 'setAddress']) await rig.refuses(/^UNSUPPORTED/, command, { address: 9 });
    for (const command of ['info', 'stop', 'start']) await rig.command(command);
    assert.deepEqual(
      rig.line.requests.filter(({ frame }) => frame[1] !== 3),
      [],
    );
  });

  it('calibrates a value of any name, at zero and in a standard', async () => {
    const probe = await start(
      { values: [{ name: 'NO3n', register: 0, type: 'float32', unit: 'mg N/L' }] },
      { NO3n: 0 },
    );
    Object.assign(probe, { gain: 0.9, offset: 0.3, isNoisy: true });
    await rig.command('calibrate', { reference: 0, more: true, quantity: 'NO3n' });
    probe.dip({ NO3n: 20 });
    await rig.command('calibrate', { reference: '20 mg N/L' });
    probe.dip({ NO3n: 10 }, true);
    near((await rig.read()).payload.NO3n, 10, 0.05);
  });

  it('takes a pH buffer, and a conductivity standard in another unit', async () => {
    await start(presetOf('renke-ph'), { ph: 7.1, temperature: 10 });
    near((await rig.command('calibrate', { buffer: 7 })).after.b, 7.059 - 7.1, 0.001);
    await start(presetOf('seeed-conductivity'), { conductivity: 1300 });
    near((await rig.command('calibrate', { reference: '1.413 mS/cm' })).after.k, 1413 / 1300, 0.001);
  });

  it('does not let generous limits pass a check', async () => {
    for (const unit of ['µS/cm', 'mg/L']) {
      await start({ values: [{ name: 'a', register: 0, type: 'uint32', unit, max: 1e6 }] }, { a: 100 });
      assert.equal((await rig.command('checkCalibration', { reference: 84 })).passed, false);
    }
  });

  it('does not take its own units for those of the built-in probes', async () => {
    const value = (name, register, unit) => ({ name, register, unit, type: 'float32' });
    const values = [value('ph', 0, 'pH'), value('temperature', 2, '°F'), value('conductivity', 4, 'dS/m')];
    await start({ values }, { ph: 9.2, temperature: 41, conductivity: 1.4 });
    // At 41 °F, which is 5 °C, this buffer has pH 9.395.
    for (const [args, right] of [
      [{ buffer: 9.18 }, 9.395],
      [{ quantity: 'conductivity', reference: '1413 µS/cm' }, 1.413],
    ]) {
      const { payload, error } = await rig.send('n', { payload: { command: 'calibrate', ...args } });
      if (error) assert.match(error.message, /^BAD_INPUT/);
      else near(payload.points[0].reference, right, 0.001);
    }
  });

  it('calibrates oxygen in mg/L and saturation in percent, each by itself', async () => {
    await start(presetOf('renke-oxygen'), { oxygen: 8, saturation: 95 });
    await rig.command('calibrate', { reference: '8.4 mg/L' });
    await rig.command('calibrate', { reference: 100, quantity: 'saturation' });
    assert.deepEqual((await rig.read()).payload, { oxygen: 8.4, saturation: 100, temperature: 20 });
  });

  it('does not apply a correction in silence to a value whose unit has changed', async () => {
    const profile = (unit, scale) => ({ values: [{ name: 'level', register: 0, type: 'uint16', unit, scale }] });
    await start(profile('mm', 1), { level: 2000 });
    await rig.command('setCalibration', { b: 30 });
    await rig.deploy([custom(profile('m', 0.001))]);
    const { payload, quality } = await rig.send('n');
    assert.ok(quality !== 'good' || payload.level === 2.03, `${payload?.level} is ${quality}`);
  });

  it('is not `stuck` on steady whole numbers, unless asked to be', async () => {
    for (const [stuckAfter, flags] of [
      ['', []],
      [600, ['stuck']],
    ]) {
      await start(SPREAD, WATER, { interval: 30, stuckAfter });
      await rig.pass(20 * MINUTE);
      assert.deepEqual(rig.readings().at(-1).flags, flags);
    }
  });

  for (const register of ['00', '0A', '14']) {
    for (const [fault, delivery] of Object.entries({
      ...Object.fromEntries(
        [3, 15, 40].map((delay) => [
          `comes again ${delay} ms later`,
          (reply) => [
            [0, reply],
            [delay, reply],
          ],
        ]),
      ),
      'comes after its timeout': (reply) => [[560, reply]],
    })) {
      it(`gives the right values or none if the reply for 0x${register} ${fault}`, async () => {
        await start(SPREAD, WATER, { interval: 1 });
        await rig.pass(2500);
        rig.line.tamper = onRequest(`01 03 00 ${register}`, delivery, 3);
        await rig.pass(2 * MINUTE);
        for (const { payload } of rig.readings()) assert.deepEqual(payload, WATER);
        assert.deepEqual([rig.readings().at(-1).quality, await rig.countDuring(10_000, ['n'])], ['good', [10]]);
      });
    }
  }

  for (const delay of [10, 20, 35, 50]) {
    it(`mixes no values with those of a second probe that answers ${delay} ms later`, async () => {
      await start(SPREAD, WATER, { interval: 1 });
      await rig.pass(10_500);
      rig.line.tamper = (_, reply) => [
        [0, reply],
        [delay, readReply(1, [1, 1])],
      ];
      await rig.pass(MINUTE);
      for (const { payload } of rig.readings()) assert.deepEqual(payload, WATER);
      assert.match(rig.errorTexts()[0], /^BAD_REPLY/);
    });
  }

  it('gives each of two nodes at one address its own profile', async () => {
    await start(SPREAD, WATER);
    await rig.deploy(SPREAD.values.slice(0, 2).map((value) => custom({ values: [value] }, { id: value.name })));
    const readings = await rig.until(Promise.all([rig.post('ph'), rig.post('orp')]));
    assert.deepEqual(
      readings.map(({ payload }) => payload),
      [{ ph: 6.6 }, { orp: 230 }],
    );
  });
});
