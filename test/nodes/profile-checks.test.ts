import assert from 'node:assert/strict';
import { PRESETS, STARTING_PROFILES } from '../../src/probes/devices/custom/presets';
import { readProfile } from '../../src/probes/devices/custom/read-profile';
import { hex } from '../support/bytes';
import { probeIn } from '../support/fake-line';
import { serving } from '../support/register-map';
import { sensor, tool, useRig } from '../support/rig';

const presetOf = (id) => PRESETS.find((preset) => preset.id === id).profile;
const custom = (profile, settings = {}) => sensor('probe', { model: 'custom', profile, ...settings });

describe("a profile's checks", () => {
  const rig = useRig();
  async function read(profile, registers) {
    await rig.start([custom(profile)]);
    rig.line.tamper = serving(registers, profile.table === 'input' ? 4 : 3);
    const { payload, quality, flags } = await rig.read();
    return [payload, quality, flags];
  }

  const other = { name: 'other', register: 3, type: 'uint16' };
  for (const [guards, words, expected] of [
    [{ status: { register: 2, uncertain: [1] } }, '0007 0000 0000', [{ a: 7, other: 9 }, 'good', []]],
    [
      { status: { register: 2, uncertain: [1] } },
      '0007 0000 0001',
      [{ a: 7, other: 9 }, 'uncertain', ['probe-warning']],
    ],
    [{ status: { register: 2, uncertain: [1] } }, '0000 0000 0002', [{ other: 9 }, 'bad', ['probe-fault']]],
    [
      { status: { register: 2, uncertain: 'others' } },
      '0007 0000 0002',
      [{ a: 7, other: 9 }, 'uncertain', ['probe-warning']],
    ],
    [
      { expect: [{ register: '0001H', equals: '80H', mask: 'FFH' }] },
      '0007 1280 0000',
      [{ a: 7, other: 9 }, 'good', []],
    ],
    [{ expect: [{ register: 1, equals: 0x80 }] }, '0007 0020 0000', [{ other: 9 }, 'bad', ['wrong-unit']]],
    [{ absent: [-999, '0x7FFF'] }, 'FC19 0000 0000', [{ other: 9 }, 'bad', ['measurement-failed']]],
    [{ absent: '-999,0x7FFF' }, '7FFF 0000 0000', [{ other: 9 }, 'bad', ['measurement-failed']]],
    [{ type: 'float32' }, '0A3A E000 0000', [{ other: 9 }, 'bad', ['not-a-number']]],
    [{ type: 'float32', offset: 5 }, '0000 4366 0000', [{ other: 9 }, 'bad', ['not-a-number']]],
    [{ type: 'float32' }, '3586 37BD 0000', [{ a: 1e-6, other: 9 }, 'good', []]],
    [{ name: 'ph', unit: 'pH', scale: 0.01 }, '07D0 0000 0000', [{ other: 9 }, 'bad', ['out-of-range']]],
  ]) {
    it(`give ${expected[1]} for ${words} with ${JSON.stringify(guards)}`, async () => {
      const values = [{ name: 'a', register: 0, type: 'int16', ...guards }, other];
      assert.deepEqual(await read({ values }, { 0: `${words} 0009` }), expected);
    });
  }

  it("keep every value if the profile's own status is only a warning", async () => {
    const profile = { values: [other], status: { register: 4, mask: 0x18, uncertain: [8] } };
    assert.deepEqual(await read(profile, { 3: '0009 0009' }), [{ other: 9 }, 'uncertain', ['probe-warning']]);
    assert.deepEqual(await read(profile, { 3: '0009 0018' }), [{}, 'bad', ['probe-fault']]);
  });

  for (const [changes, place, text] of [
    [{ status: {} }, { part: 'valueStatus', row: 0, field: 'register' }, /value 1 .*status: register is missing/],
    [{ status: { register: 1, uncertain: [0] } }, { part: 'valueStatus', row: 0, field: 'uncertain' }, /both/],
    [
      { expect: [{ register: 1, equals: 1 }, { register: 2 }] },
      { part: 'expect', row: 0, check: 1, field: 'equals' },
      /missing/,
    ],
    [
      { expect: [{ register: 1, equals: 256, mask: 255 }] },
      { part: 'expect', row: 0, check: 0, field: 'equals' },
      /never/,
    ],
  ]) {
    it(`refuse ${JSON.stringify(changes)}`, () => {
      assert.throws(() => readProfile({ values: [{ ...other, ...changes }] }), { place, message: text });
    });
  }

  describe('in the starting profiles', () => {
    it('leave out the failed pH of an Aqua TROLL 400, and a temperature in °F', async () => {
      const registers = {
        37: '4104 0000 0014 0075 0000',
        45: '4291 0000 0001 0002 0000',
        1537: '0000 0000 0011 0091 0003',
        1553: '4375 0000 0013 00A2 0000',
      };
      const expected = [{ oxygen: 8.25, orp: 245 }, 'bad', ['wrong-unit', 'probe-fault']];
      assert.deepEqual(await read(presetOf('aqua-troll-400'), registers), expected);
    });

    it('read an Aqua TROLL 500', async () => {
      const registers = {
        5450: '41B4 0000 0000 0001 0001',
        5513: '44B0 A000 0000 0041 000A',
        5562: '40E0 0000 0000 0091 0011',
        5583: '4104 0000 0000 0075 0014',
      };
      const payload = { oxygen: 8.25, temperature: 22.5, ph: 7, conductivity: 1413 };
      assert.deepEqual(await read(presetOf('aqua-troll-500'), registers), [payload, 'good', []]);
    });

    it('do not take the % saturation of an EXO for mg/L', async () => {
      const registers = {
        128: '0001 0007 0012 00D3',
        256: '0000 0000 0000 0000',
        384: '0000 41B4 A000 44B0 0000 40E0 0000 420C',
      };
      const payload = { temperature: 22.5, conductivity: 1413, ph: 7 };
      assert.deepEqual(await read(presetOf('ysi-exo'), registers), [payload, 'bad', ['wrong-unit']]);
    });

    it('refuse the frozen value of an IQ sensor in maintenance, and the 0 of an invalid one', async () => {
      const iq = (state, status, main) =>
        read(presetOf('iq-sensornet'), { 0: `${state} 0000 0000 ${status} ${main} 0000 41B4 0000` });
      assert.deepEqual(await iq('0002', '0111', '4104'), [{ main: 8.25, secondary: 22.5 }, 'good', []]);
      assert.deepEqual(await iq('0005', '0111', '4104'), [{}, 'bad', ['probe-fault']]);
      assert.deepEqual(await iq('0002', '0131', '0000'), [{ secondary: 22.5 }, 'bad', ['probe-fault']]);
    });

    it('tell the warnings of an s::can from its errors', async () => {
      for (const [status, quality] of Object.entries({
        '0000': 'good',
        4800: 'uncertain',
        '0020': 'bad',
        8800: 'bad',
      })) {
        assert.equal((await read(presetOf('scan-spectrolyser'), { 128: `${status} 0000 4104 0000` }))[1], quality);
      }
    });

    it('pass on the simulator, until it is told to show a fault', async () => {
      for (const { id, profile } of STARTING_PROFILES) {
        await rig.start([custom(profile), tool()], [], { transport: 'simulator' });
        assert.equal((await rig.read()).quality, 'good', id);
        await rig.command('simulate', { address: 1, fault: true }, 'tool');
        assert.deepEqual((await rig.read()).flags, ['probe-fault'], id);
      }
    });
  });

  it('do not take the kPa of a QDY30A for a depth', async () => {
    const registers = { 0: '0001 0003 0001 0001 001A' };
    assert.deepEqual(await read(presetOf('qdy30a-level'), registers), [{}, 'bad', ['wrong-unit']]);
  });
});

describe('a probe with a profile', () => {
  const rig = useRig();

  for (const [kind, misses, wakesIn] of [
    ['needs a second to wake', 1, 1000],
    ['answers only the third request', 2, 0],
  ]) {
    it(`returns after an outage although it sleeps and ${kind}`, async () => {
      await rig.start([custom({ values: [{ name: 'a', register: 0, type: 'uint16' }] }, { interval: 30 })]);
      let [isAway, lastHeard, wokenAt, heard] = [false, -Infinity, 0, 0];
      rig.line.tamper = (request) => {
        if (isAway) return null;
        const time = performance.now();
        if (time - lastHeard > 5000) [wokenAt, heard] = [time, 0];
        lastHeard = time;
        return ++heard > misses && time >= wokenAt + wakesIn ? serving({ 0: '0007' })(request) : null;
      };
      assert.ok((await rig.countDuring(120_000, ['n']))[0] >= 3);
      isAway = true;
      await rig.pass(180_000);
      isAway = false;
      assert.ok((await rig.countDuring(120_000, ['n']))[0] >= 3);
    });
  }

  for (const [model, address, frames] of [
    ['seeed-oxygen', 6, ['01 06 20 00 00 06 02 08']],
    ['ysi-odo', 6, ['01 06 00 00 00 06']],
    ['qdy30a-level', 6, ['01 06 00 00 00 06', '06 06 00 0F 00 00']],
    ['custom', 2, ['01 06 07 D0 00 02 08 86']],
  ]) {
    it(`is given another address, which outlasts a power cut: ${model}`, async () => {
      const profile = { ...presetOf('dfrobot-orp'), setAddress: { register: 0x07d0, function: 6 } };
      const probe = probeIn(model, 1, {}, { profile: JSON.stringify(profile) });
      await rig.start([sensor('probe', { model, profile })], [probe]);
      const writes = [];
      rig.line.tamper = (request) => void (request[1] === 6 && writes.push(hex(request)));
      await rig.command('setAddress', { address });
      assert.deepEqual(
        writes.map((frame, index) => frame.slice(0, frames[index]?.length)),
        frames,
      );
      probe.powerUp();
      assert.deepEqual([probe.address, (await rig.read()).sensor.address], [address, address]);
    });
  }
});
