import assert from 'node:assert/strict';
import { floats, withCrc } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { sensor, tool, useRig } from '../support/rig';

describe('direct commands', () => {
  const rig = useRig();
  const start = async (type = 'conductivity', settings = {}, ...others) => {
    const probe = probeIn(type, 1, { conductivity: 1 });
    await rig.start([sensor(type, settings)], [probe, ...others]);
    return probe;
  };

  it('setCalibration changes only what is given, and skips a write that changes nothing', async () => {
    await start();
    await rig.command('setCalibration', { k: '1,1', b: '0.05' });
    assert.deepEqual(await rig.command('setCalibration', { b: 0.1 }), {
      before: { k: 1.1, b: 0.05 },
      after: { k: 1.1, b: 0.1 },
    });
    await rig.command('setCalibration', { k: 1.1, b: 0.1 });
    assert.deepEqual([rig.line.writes.length, (await rig.read()).payload.conductivity], [2, 1.2]);
  });

  for (const args of [
    { k: 2.1 },
    { k: -1 },
    { b: 5 },
    { k: 0, force: true },
    { k: 1e-60, force: true },
    { b: 1e39, force: true },
  ]) {
    it(`setCalibration rejects ${JSON.stringify(args)}`, async () => {
      await start();
      await rig.refuses(/^CALIBRATION_REJECTED/, 'setCalibration', args);
      assert.deepEqual(rig.line.writes, []);
    });
  }

  it('resetCalibration mends a probe whose flash holds NaN', async () => {
    const probe = await start();
    probe.flash.set(0x1100, Buffer.alloc(8, 0xff));
    await rig.command('resetCalibration');
    assert.equal((await rig.read()).payload.conductivity, 1);
  });

  it('a write that the probe confirms but does not keep is VERIFY_FAILED', async () => {
    const probe = await start();
    rig.line.tamper = onRequest('01 10 11', () => void probe.flash.set(0x1100, floats('LE', 1, 0)));
    await rig.refuses(/^VERIFY_FAILED.*wrote 1.2, 0, but the probe has 1, 0/, 'setCalibration', { k: 1.2 });
    assert.equal((await rig.command('history')).records[0].outcome, 'failed');
  });

  it('a write whose reply is lost is settled by reading, never by writing again', async () => {
    await start();
    rig.line.tamper = onRequest('01 10 11', () => null);
    assert.equal((await rig.command('setCalibration', { k: 1.2 })).after.k, 1.2);
    rig.line.swallow = (frame) => frame[1] === 16;
    await rig.refuses(/^VERIFY_FAILED.*no reply/, 'setCalibration', { k: 1.3 });
    assert.equal(rig.line.writes.length, 2);
  });

  it('setCapCoefficients takes pasted text, and cannot vouch for a lost reply', async () => {
    const probe = await start('oxygen');
    const coefficients = 'K0: -6,19\tK4: 5\r\nK1: 2.5E-3\tK5: 6\r\nK2: 3\tK6: 7\r\nK3: 4\tK7: 8\r\n';
    const values = [-6.19, 0.0025, 3, 4, 5, 6, 7, 8];
    assert.deepEqual(await rig.command('setCapCoefficients', { coefficients }), { coefficients: values });
    assert.deepEqual([probe.cap, rig.line.sent('01 10 27 00 00 10 20').length], [floats('LE', ...values), 1]);
    await rig.refuses(/^BAD_INPUT.*8 numbers.*not 7/, 'setCapCoefficients', { coefficients: values.slice(1) });
    rig.line.tamper = onRequest('01 10 27', () => null);
    await rig.refuses(/^VERIFY_FAILED.*cannot be read back/, 'setCapCoefficients', { coefficients: values });
    assert.equal(rig.line.writes.length, 2);
  });

  it('setAddress is followed by all nodes of the probe, also when its reply is lost', async () => {
    const nodes = [
      sensor('ph'),
      sensor('ph', { id: 'twin', interval: 1 }),
      sensor('ph', { id: 'waiting', address: 20, interval: 1 }),
      tool(),
    ];
    await rig.start(nodes, [probeIn('ph', 1)]);
    rig.line.tamper = onRequest('01 10 30', () => null);
    assert.deepEqual(await rig.command('setAddress', { address: '0x14' }), { address: 20, previous: 1 });
    await rig.pass(5000);
    for (const id of ['twin', 'waiting']) assert.equal(rig.readings(id).at(-1).sensor.address, 20);
    assert.match(rig.status('twin').text, /change the address setting to 20/);
    assert.deepEqual([rig.line.writes.length, rig.errorTexts('twin')], [1, []]);
    await rig.refuses(
      /^BAD_INPUT.*sensor node/,
      'writeRegisters',
      { address: 20, register: 0x1100, values: [0] },
      'tool',
    );
  });

  for (const type of ['ph', 'jumo-oxygen', 'ec-controller']) {
    it(`setAddress refuses an address where a ${type} answers`, async () => {
      await start('conductivity', {}, probeIn(type, 9));
      await rig.refuses(/^BAD_INPUT.*address 9 is taken/, 'setAddress', { address: 9 });
      assert.deepEqual(rig.line.writes, []);
    });
  }

  it('setAddress says so when the probe stayed where it was', async () => {
    await start();
    rig.line.swallow = (frame) => frame[1] === 16 && (rig.line.deliver(withCrc('01 10 30 00 00 01'), 20), true);
    await rig.refuses(/^VERIFY_FAILED.*still answers at 1/, 'setAddress', { address: 9 });
    assert.equal((await rig.read()).sensor.address, 1);
  });

  it('a JUMO cannot be given an address', async () => {
    await start('jumo-oxygen');
    await rig.refuses(/^UNSUPPORTED.*It can do: .*setCompensation/, 'setAddress', { address: 9 });
  });

  it('a loop of writes meets WRITE_LIMIT: 30 an hour and 100 a day, across restarts and clock jumps', async () => {
    await start();
    let count = 0;
    const writeUntilRefused = async (pattern) => {
      for (;;) {
        const { error } = await rig.send('n', { command: 'setCalibration', payload: { k: 1 + ++count / 1000 } });
        if (error) return assert.match(error.message, pattern);
      }
    };
    await writeUntilRefused(/^WRITE_LIMIT.*30 writes an hour.*60 min/);
    rig.clock.setSystemTime(Date.now() + 365 * 86_400_000);
    await writeUntilRefused(/^WRITE_LIMIT/);
    rig.clock.setSystemTime(Date.now() - 365 * 86_400_000);
    await rig.restart();
    await writeUntilRefused(/^WRITE_LIMIT/);
    await rig.command('setCalibration', { k: 1.03 });
    assert.equal(rig.line.writes.length, 30);
    for (const pattern of [/an hour/, /an hour/, /100 writes a day/]) {
      await rig.pass(3_600_000);
      await writeUntilRefused(pattern);
    }
    assert.equal(rig.line.writes.length, 100);
  });

  describe('backup and restore', () => {
    const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
    const forms = {
      'an object': (text) => ({ backup: JSON.parse(text) }),
      text: (text) => ({ backup: text }),
      'the payload itself': (text) => Buffer.from(text),
      'text with a byte-order mark and CRLF': (text) => ({ backup: `\uFEFF${text.replaceAll('\n', '\r\n')}` }),
      'UTF-16': (text) => ({ backup: utf16(text) }),
      'big-endian UTF-16': (text) => utf16(text).swap16(),
      'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
      'UTF-16 that a file node read as UTF-8': (text) => ({ backup: utf16(text).toString() }),
    };
    for (const [name, form] of Object.entries(forms)) {
      it(`round-trip all of a pH probe as ${name}`, async () => {
        const probe = await start('ph');
        await rig.command('setCalibration', { k: 1.0123457, b: -0.1, coefficients: [7, -6.7, 0.1, 6.8, -6.5, -1] });
        await rig.command('setCalibration', { quantity: 'orp', b: 12 });
        const flash = new Map(probe.flash);
        const backup = await rig.command('backup');
        assert.deepEqual([backup.format, backup.serial], [1, 'YL4314010001']);
        await rig.command('resetCalibration');
        await rig.command('resetCalibration', { quantity: 'ORP' });
        const { payload } = await rig.read('n', { command: 'restore', payload: form(JSON.stringify(backup, null, 2)) });
        assert.deepEqual([probe.flash, payload.before.k, payload.after.orp], [flash, 1, { k: 1, b: 12 }]);
      });

      it(`round-trip a unit that is not ASCII as ${name}`, async () => {
        await start('ec-controller', { measures: 'resistivity', unit: 'MΩ·cm' });
        await rig.command('setCalibration', { k: 1.1, b: 0.2 });
        const backup = JSON.stringify(await rig.command('backup'), null, 2);
        await rig.command('resetCalibration');
        assert.deepEqual((await rig.read('n', { command: 'restore', payload: form(backup) })).payload.after, {
          k: 1.1,
          b: 0.2,
        });
      });
    }

    it('refuse another kind, a newer format and a broken backup, and need force for another probe', async () => {
      await start();
      const backup = await rig.command('backup');
      const changed = (changes, entry = {}) => ({
        ...backup,
        calibrations: { conductivity: { k: 1.1, b: 0, unit: 'mS/cm', ...entry } },
        ...changes,
      });
      await rig.refuses(/^BAD_INPUT.*another kind/, 'restore', { backup: changed({ type: 'ph' }), force: true });
      await rig.refuses(/^BAD_INPUT.*format 2/, 'restore', { backup: changed({ format: 2 }) });
      await rig.refuses(/^BAD_INPUT.*b is missing/, 'restore', { backup: changed({}, { b: null }) });
      await rig.refuses(/^BAD_INPUT.*unit is "ppt"/, 'restore', { backup: changed({}, { unit: 'ppt' }) });
      await rig.refuses(/^CALIBRATION_REJECTED.*gain of 0/, 'restore', { backup: changed({}, { k: 0 }), force: true });
      await rig.refuses(/^BAD_INPUT.*not valid JSON/, 'restore', { backup: JSON.stringify(backup).slice(0, -9) });
      await rig.refuses(/^CALIBRATION_REJECTED.*gain of 11/, 'restore', { backup: changed({}, { k: 11 }) });
      await rig.refuses(/^CALIBRATION_REJECTED.*YL0900.*force/, 'restore', { backup: changed({ serial: 'YL0900' }) });
      assert.deepEqual(rig.line.writes, []);
      assert.equal((await rig.command('restore', { backup: changed({ serial: 'YL0900' }), force: true })).after.k, 1.1);
    });

    it('refuse a pH backup whose K1 to K6 are missing or all 0', async () => {
      await start('ph');
      const backup = await rig.command('backup');
      backup.calibrations.ph.coefficients.fill(0);
      await rig.refuses(/^CALIBRATION_REJECTED.*all 0/, 'restore', { backup, force: true });
      delete backup.calibrations.ph.coefficients;
      await rig.refuses(/^BAD_INPUT.*coefficients is missing/, 'restore', { backup });
    });

    it('put back an odd calibration that the probe once had, without force', async () => {
      (await start()).flash.set(0x1100, floats('LE', 3, 0));
      const backup = await rig.command('backup');
      await rig.command('resetCalibration');
      assert.equal((await rig.command('restore', { backup })).after.k, 3);
    });
  });
});
