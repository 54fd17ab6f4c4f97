import assert from 'node:assert/strict';
import { appendFileSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { floats } from '../support/bytes';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('records and stored corrections', () => {
  const rig = useRig();
  const startTurbidity = (settings = {}) =>
    rig.start([sensor('jumo-turbidity', settings)], [probeIn('jumo-turbidity', 1, { turbidity: 10 })]);
  const startConductivity = () => rig.start([sensor('conductivity', { name: 'Inlet' })], [probeIn('conductivity', 1)]);
  const turbidity = async () => (await rig.read()).payload.turbidity;

  it('record who changed what, newest first, with text kept as text', async () => {
    await startConductivity();
    await rig.command('setCalibration', { k: 1.1 });
    await rig.command('setCalibration', { k: 1.2, operator: 'lab', note: 'two\nlines "quoted"' });
    await rig.restart();
    const { records } = await rig.command('history');
    const { id, time, ...newest } = records[0];
    assert.deepEqual(newest, {
      format: 1,
      command: 'setCalibration',
      probe: { type: 'conductivity', bus: 'Line A', address: 1, simulated: false, name: 'Inlet' },
      serial: 'YL0914010001',
      operator: 'lab',
      note: 'two\nlines "quoted"',
      outcome: 'done',
      quantity: 'conductivity',
      before: { k: 1.1, b: 0 },
      after: { k: 1.2, b: 0 },
    });
    assert.deepEqual([records.length, time.slice(0, 10), id === records[1].id], [2, '2026-01-15', false]);
  });

  it('have the earlier coefficients on disk before the probe is written', async () => {
    await startConductivity();
    let onDisk;
    rig.line.swallow = (frame) =>
      void (frame[2] === 0x11 && frame[1] === 16 && (onDisk = readFileSync(rig.files('records')[0], 'utf8')));
    await rig.command('setCalibration', { k: 1.1 });
    assert.deepEqual(JSON.parse(onDisk).before, { k: 1, b: 0 });
    writeFileSync(rig.files('records')[0], onDisk);
    assert.equal((await rig.command('history')).records[0].outcome, 'interrupted');
  });

  it('leave the probe untouched if the disk cannot be written', async () => {
    await startConductivity();
    writeFileSync(join(rig.userDir, 'water-quality'), 'a file in the way');
    await rig.refuses(/^STORAGE.*read-only/, 'setCalibration', { k: 1.1 });
    await rig.refuses(/^STORAGE/, 'calibrate', { reference: 0.75 });
    await rig.refuses(/^STORAGE/, 'setAddress', { address: 9 });
    assert.deepEqual([rig.line.writes, 'conductivity' in (await rig.read()).payload], [[], true]);
  });

  it('keep the old correction if the new one cannot be written', async () => {
    await startTurbidity();
    await rig.command('setCalibration', { k: 1.1 });
    mkdirSync(`${rig.files('corrections')[0]}.draft`);
    await rig.refuses(/^STORAGE/, 'setCalibration', { k: 1.2 });
    assert.equal(await turbidity(), 11);
  });

  it('lose only a torn last record', async () => {
    await startConductivity();
    await rig.command('setCalibration', { k: 1.1 });
    appendFileSync(rig.files('records')[0], '{"format":1,"id":"torn","ti');
    await rig.command('setCalibration', { k: 1.2 });
    assert.deepEqual(
      (await rig.command('history')).records.map(({ after }) => after.k),
      [1.2, 1.1],
    );
    assert.match(rig.logged('WARN').join(), /STORAGE.*damaged lines \(1\)/);
  });

  it('keep a correction across a deploy and a restart, under its probeId and not for a replacement', async () => {
    await startTurbidity({ probeId: '../T1' });
    await rig.command('setCalibration', { k: 1.1, b: 0.5 });
    await rig.deploy();
    assert.equal(await turbidity(), 11.5);
    rig.line.probes[0].address = 7;
    await rig.restart(undefined, [sensor('jumo-turbidity', { probeId: '../T1', address: 7 })]);
    assert.deepEqual(await rig.command('getCalibration'), { k: 1.1, b: 0.5, storedIn: 'host' });
    await rig.deploy([sensor('jumo-turbidity', { probeId: 'T2', address: 7 })]);
    assert.deepEqual([await turbidity(), rig.files('corrections').length], [10, 1]);
  });

  it("do not carry a simulated probe's correction to the real line", async () => {
    await rig.start([sensor('jumo-turbidity', { probeId: 'T1' })], [probeIn('jumo-turbidity', 1, { turbidity: 10 })], {
      transport: 'simulator',
    });
    await rig.command('setCalibration', { k: 1.5 });
    await rig.deploy(undefined, 'full', { transport: 'serial' });
    assert.equal(await turbidity(), 10);
  });

  it('do not apply an offset in another unit', async () => {
    await rig.start([sensor('ec-controller', { unit: 'µS/cm' })], [probeIn('ec-controller', 1)]);
    await rig.command('setCalibration', { b: 20 });
    await rig.deploy([sensor('ec-controller', { unit: 'mS/cm' })]);
    await rig.refuses(/^BAD_CONFIG.*offset is in µS\/cm/, 'read');
    await rig.command('resetCalibration');
    assert.equal((await rig.read()).quality, 'good');
  });

  it("keep a controller's correction of one quantity when another is changed", async () => {
    await rig.start([sensor('ec-controller', { unit: 'µS/cm' })], [probeIn('ec-controller', 1)]);
    await rig.command('setCalibration', { k: 1.1 });
    await rig.deploy([sensor('ec-controller', { measures: 'tds', unit: 'ppm' })]);
    assert.equal((await rig.command('setCalibration', { k: 1.2 })).before.k, 1);
    await rig.deploy([sensor('ec-controller', { unit: 'µS/cm' })]);
    assert.equal((await rig.command('getCalibration')).k, 1.1);
  });

  const spoilt = {
    empty: ['', /is damaged/],
    'cut short': ['{"format":1,"corr', /is damaged/],
    'without a gain': ['{"format":1,"corrections":{"turbidity":{"k":null,"b":0,"unit":"NTU"}}}', /is damaged/],
    'with a gain of 0': ['{"format":1,"corrections":{"turbidity":{"k":0,"b":0,"unit":"NTU"}}}', /is damaged/],
    newer: ['{"format":2}', /has format 2.*Upgrade/],
  };
  for (const [name, [content, pattern]] of Object.entries(spoilt)) {
    it(`report a correction file that is ${name}, keep it, and give no uncorrected value`, async () => {
      await startTurbidity();
      await rig.command('setCalibration', { k: 1.1 });
      const [file] = rig.files('corrections');
      await rig.restart(() => writeFileSync(file, content));
      for (const command of ['read', 'getCalibration', 'resetCalibration'])
        await rig.refuses(new RegExp(`^STORAGE.*${pattern.source}`), command);
      assert.equal(readFileSync(file, 'utf8'), content);
      rmSync(file);
      assert.equal(await turbidity(), 10);
    });
  }

  it('refuse writes, but not readings, while the count of writes is damaged', async () => {
    await startConductivity();
    await rig.command('setCalibration', { k: 1.1 });
    await rig.command('hold');
    const files = [rig.files('flash')[0], rig.files('marks')[0]];
    await rig.restart(() => files.forEach((file) => writeFileSync(file, 'x')));
    await rig.refuses(/^STORAGE.*damaged/, 'setCalibration', { k: 1.2 });
    await rig.command('hold');
    await rig.read();
    assert.deepEqual(
      files.map((file) => readFileSync(file, 'utf8')),
      ['x', 'x'],
    );
    assert.match(rig.logged('WARN').join(), /marks.*damaged/);
  });

  it('refuse to add to records of a newer format', async () => {
    await startConductivity();
    await rig.command('setCalibration', { k: 1.1 });
    appendFileSync(rig.files('records')[0], '{"format":3}\n');
    for (const command of ['history', 'resetCalibration']) await rig.refuses(/^STORAGE.*format 3/, command);
  });

  it('open the files of format 1', async () => {
    const fixtures = join(__dirname, '..', 'fixtures', 'format-1');
    const ph = probeIn('ph', 3, { ph: 7 });
    ph.flash.set(0x2900, floats('LE', 5, -6, 0, 5, -6, 0));
    await rig.start([], [ph, probeIn('jumo-turbidity', 5, { turbidity: 10 })]);
    const flow = JSON.parse(readFileSync(join(fixtures, 'flow.json'), 'utf8'));
    await rig.restart(() => cpSync(fixtures, rig.userDir, { recursive: true }), flow);
    const [acidity, cloudiness] = [await rig.read('ph'), await rig.read('turbidity')];
    assert.deepEqual([acidity.payload.ph, acidity.flags], [7.1, ['calibrating']]);
    assert.deepEqual([cloudiness.payload.turbidity, cloudiness.flags], [11.5, ['held']]);
    const { records } = await rig.command('history', {}, 'ph');
    assert.deepEqual(
      records.map(({ command, outcome }) => `${command} ${outcome}`),
      ['rollback done', 'calibrate interrupted', 'setCalibration done'],
    );
    await rig.command('resetCalibration', {}, 'ph');
    assert.equal(
      (await rig.command('restore', { backup: readFileSync(join(fixtures, 'backup.json')) }, 'ph')).after.b,
      0.1,
    );
  });
});
