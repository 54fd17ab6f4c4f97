import assert from 'node:assert/strict';
import fs, { cpSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sinon from 'sinon';
import { TcpTransport } from '../../src/line/transports/tcp';
import { deployedSensors } from '../../src/node-red/sensor/deployed-sensors';
import { asModbusTcpGateway } from '../support/fake-gateway';
import { FakeLine, probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('when files are lost, old or shared', () => {
  const rig = useRig();
  let disk, volume;
  beforeEach(() => mkdirSync((volume = join((disk = mkdtempSync(join(tmpdir(), 'water-quality-disk-'))), 'volume'))));
  afterEach(() => rmSync(disk, { recursive: true }));

  const UNCLAIMED = [40, 'correction-unclaimed'];
  const ntu = (settings = {}) => sensor('jumo-turbidity', { address: 5, ...settings });
  const jumoAt = (address) => probeIn('jumo-turbidity', address, { turbidity: 40 });
  const reads = async (id = 'n') => {
    const { payload, flags } = await rig.read(id);
    return [payload.turbidity, ...flags];
  };
  const stored = (id = 'n') => deployedSensors().get(id).sensor.probe.stored;
  const startTwo = () => rig.start([ntu(), ntu({ id: 'b', address: 6 })], [jumoAt(5), jumoAt(6)]);
  const startCorrected = async (bus = {}) => {
    await rig.start([ntu()], [jumoAt(5)], bus);
    await rig.command('setCalibration', { k: 1.25 });
  };
  const folder = () => join(rig.userDir, 'water-quality');
  const unmount = () => (renameSync(volume, `${volume}.away`), mkdirSync(volume));
  const mount = () => (rmSync(volume, { recursive: true, force: true }), renameSync(`${volume}.away`, volume));
  const openSample = async (name, probes) => {
    const sample = join(__dirname, '..', 'fixtures', name);
    await rig.start([], probes, { path: '/dev/ttyUSB0' });
    const flow = JSON.parse(readFileSync(join(sample, 'flow.json'), 'utf8'));
    await rig.restart(() => cpSync(sample, rig.userDir, { recursive: true }), flow);
  };

  describe('a hold', () => {
    for (const wasHeld of [true, false]) {
      it(`is assumed until release when the marks of a ${wasHeld ? 'held' : 'released'} probe are garbage`, async () => {
        await startTwo();
        await rig.command('hold');
        if (!wasHeld) await rig.command('release');
        await rig.restart(() => writeFileSync(rig.files('marks')[0], 'garbage'));
        assert.deepEqual([await reads(), await reads('b')], [[40, 'held'], [40]]);
        assert.equal((await rig.command('release')).stored, true);
        await rig.restart();
        assert.deepEqual(await reads(), [40]);
        assert.ok(rig.files('marks').some((file) => readFileSync(file, 'utf8') === 'garbage'));
      });
    }

    for (const lost of ['marks', 'roster']) {
      it(`outlasts the loss of the ${lost}, with its time and its operator`, async () => {
        await startTwo();
        const since = Date.now();
        stored().setHeld(true, { operator: 'Kim', note: 'cleaning', before: { turbidity: 40 } });
        await rig.pass(5000);
        stored().setHeld(true, { before: { turbidity: 0 } });
        await rig.restart(() => rmSync(join(folder(), lost), { recursive: true }));
        assert.deepEqual(await reads(), [40, 'held']);
        assert.deepEqual(stored().hold, { since, by: 'Kim', note: 'cleaning', before: { turbidity: 40 } });
      });
    }

    it('is on both of two nodes that exchange addresses, and each is released alone', async () => {
      await startTwo();
      await rig.command('hold');
      await rig.deploy([ntu({ address: 6 }), ntu({ id: 'b' })]);
      assert.deepEqual([...(await reads()), ...(await reads('b'))], [40, 'held', 40, 'held']);
      await rig.command('release', {}, 'b');
      await rig.restart();
      assert.deepEqual([await reads(), await reads('b')], [[40, 'held'], [40]]);
    });

    for (const neighbours of [[], [ntu({ id: 'b', address: 6 })]]) {
      it(`is still there when a mistyped address is put back, ${neighbours.length ? 'with' : 'without'} a node there`, async () => {
        await rig.start([ntu(), ...neighbours], [jumoAt(5), jumoAt(6)]);
        await rig.command('hold');
        await rig.deploy([ntu({ address: 6 }), ...neighbours], 'nodes');
        await rig.command('release');
        await rig.deploy([ntu(), ...neighbours], 'nodes');
        assert.deepEqual(await reads(), [40, 'held']);
      });
    }

    it('goes to a node that is deleted and made again at another address', async () => {
      await rig.start([ntu()], [jumoAt(5), jumoAt(6)]);
      await rig.command('hold');
      await rig.deploy([ntu({ id: 'm', address: 6 })]);
      assert.deepEqual(await reads('m'), [40, 'held']);
    });

    it('comes with a correction that is adopted with from', async () => {
      await startTwo();
      await rig.command('setCalibration', { k: 1.25 });
      await rig.command('setCalibration', { k: 1.5 }, 'b');
      await rig.command('hold');
      await rig.deploy([ntu({ address: 6 }), ntu({ id: 'b' })]);
      const { unclaimed } = await rig.command('getCalibration', {}, 'b');
      await rig.command('adoptCalibration', { from: unclaimed.find(({ k }) => k === 1.25).from }, 'b');
      await rig.restart();
      assert.deepEqual(await reads('b'), [50, 'held']);
    });

    it('that could not be stored is stored as soon as it can be, with no command and no reading', async () => {
      await startTwo();
      const mkdir = sinon.stub(fs, 'mkdirSync').throws(Object.assign(new Error('EROFS'), { code: 'EROFS' }));
      assert.equal((await rig.command('hold')).stored, false);
      await rig.read(); // It tells who it is, which is stored too.
      const warnings = rig.logged('WARN');
      await rig.pass(10_000);
      mkdir.restore();
      await rig.pass(1100);
      assert.equal(JSON.parse(readFileSync(rig.files('marks')[0], 'utf8')).held, true);
      assert.ok(JSON.parse(readFileSync(rig.files('roster')[0], 'utf8')).probes.some(({ hold }) => hold));
      assert.deepEqual(rig.logged('WARN'), warnings, 'the attempts are not logged');
    });
  });

  describe('a volume that is missing', () => {
    it('flags the corrected probe and keeps the hold, writes nothing, and is noticed when it is mounted', async () => {
      await rig.start([ntu(), ntu({ id: 'b', address: 6 }), ntu({ id: 'c', address: 7 })], [5, 6, 7].map(jumoAt), {
        storageDir: volume,
      });
      await rig.command('setCalibration', { k: 1.25 });
      await rig.command('hold', {}, 'b');
      await rig.restart(unmount);
      assert.deepEqual([await reads(), await reads('b'), await reads('c')], [UNCLAIMED, [40, 'held'], [40]]);
      await rig.command('hold', {}, 'c');
      await rig.pass(5000);
      assert.match(rig.logged('WARN').join(), /STORAGE: the storageDir .* is missing or empty/);
      assert.deepEqual(fs.readdirSync(volume), []);
      mount();
      await rig.pass(1100);
      assert.deepEqual([await reads(), await reads('c')], [[50], [40, 'held']]);
      assert.equal((await rig.command('history')).records.length, 1);
    });

    for (const [command, value] of [
      ['adoptCalibration', 50],
      ['resetCalibration', 40],
    ]) {
      it(`for good is started anew by ${command}`, async () => {
        await startCorrected({ storageDir: volume });
        await rig.restart(() => rmSync(volume, { recursive: true }));
        assert.deepEqual(await reads(), UNCLAIMED);
        await rig.command(command);
        await rig.restart();
        assert.deepEqual(await reads(), [value]);
      });
    }

    it('does not bring back its correction over a later one', async () => {
      await startCorrected({ storageDir: volume });
      await rig.restart(unmount);
      await rig.command('setCalibration', { k: 1.5 });
      await rig.restart(mount);
      assert.deepEqual(await reads(), UNCLAIMED);
      await rig.command('adoptCalibration');
      assert.deepEqual(await reads(), [60]);
    });

    it('under readOnly, where nothing remembers it, flags every reading until the folder is there', async () => {
      rig.settings = { readOnly: true };
      await startCorrected({ storageDir: volume });
      await rig.restart(() => renameSync(volume, `${volume}.away`), [ntu()]);
      assert.deepEqual(await reads(), UNCLAIMED);
      const other = join(disk, 'never mounted');
      await rig.start([ntu()], [jumoAt(5)], { storageDir: other });
      assert.deepEqual(await reads(), [40, 'held', 'correction-unclaimed']);
      await rig.refuses(/^STORAGE.*If the folder is new, create it/, 'setCalibration', { k: 1.5 });
      mkdirSync(other);
      assert.deepEqual(await reads(), [40]);
    });

    it('is not suspected at a first start, whether the folder exists or not', async () => {
      for (const storageDir of [volume, join(disk, 'new', 'folder')]) {
        await rig.start([ntu()], [jumoAt(5)], { storageDir });
        await rig.restart();
        assert.deepEqual([await reads(), rig.logged('WARN')], [[40], []]);
      }
    });
  });

  describe('an older copy', () => {
    it('of the folder is not applied, and does not end a hold', async () => {
      await startCorrected({ storageDir: volume });
      cpSync(volume, `${volume}.away`, { recursive: true });
      await rig.command('setCalibration', { k: 1.5 });
      await rig.command('hold');
      await rig.restart(mount);
      assert.deepEqual(await reads(), [40, 'held', 'correction-unclaimed']);
      await rig.command('adoptCalibration');
      assert.deepEqual(await reads(), [60, 'held']);
    });

    for (const [name, spoil] of Object.entries({ 'an older file': writeFileSync, 'no file': (file) => rmSync(file) })) {
      it(`is noticed in the default folder: ${name} for a correction`, async () => {
        await startCorrected();
        const [file] = rig.files('corrections');
        const older = readFileSync(file);
        await rig.command('setCalibration', { k: 1.5 });
        await rig.restart(() => spoil(file, older));
        assert.deepEqual(await reads(), UNCLAIMED);
        assert.equal((await rig.command('getCalibration')).unclaimed[0].k, 1.5);
      });
    }

    for (const [state, expected] of [
      ['still there', [60]],
      ['gone', UNCLAIMED],
    ]) {
      it(`does not win when storageDir goes back to it and the newer folder is ${state}`, async () => {
        await startCorrected();
        await rig.deploy(undefined, 'nodes', { storageDir: volume });
        await rig.command('setCalibration', { k: 1.5 });
        if (state === 'gone') unmount();
        await rig.deploy(undefined, 'nodes', { storageDir: '' });
        assert.deepEqual(await reads(), expected);
      });
    }

    it('of a correction is not taken for the present one when the roster is lost', async () => {
      await startTwo();
      await rig.command('setCalibration', { k: 1.25 });
      await rig.deploy([ntu({ address: 6 }), ntu({ id: 'b' })]);
      await rig.command('resetCalibration', {}, 'b');
      // Another user directory, which has no copy of the roster.
      cpSync(folder(), join(volume, 'water-quality'), { recursive: true });
      rmSync(join(volume, 'water-quality', 'roster'), { recursive: true });
      await rig.restart(() => (rig.settings = { userDir: volume }));
      assert.deepEqual(await reads('b'), UNCLAIMED);
    });
  });

  describe('two buses with one gateway and address', () => {
    const gateway = { transport: 'modbus-tcp', host: 'gateway.test', port: 502 };
    const start = async (first = {}, second = {}, bus = {}) => {
      await rig.start([], [], gateway);
      const probes = [jumoAt(5)];
      (TcpTransport.prototype.open as sinon.SinonStub).callsFake((listener) =>
        asModbusTcpGateway(new FakeLine(probes)).open(listener),
      );
      const other = { id: 'other', type: 'wq-bus', ...gateway, host: 'Gateway.test', ...bus };
      await rig.deploy([other, ntu(first), ntu({ id: 'b', bus: 'other', ...second })]);
    };

    for (const labels of [[], ['T1'], [undefined, 'T1'], ['T1', 'T2']]) {
      it(`share a correction and a hold, with the labels ${JSON.stringify(labels)}`, async () => {
        await start({ probeId: labels[0] }, { probeId: labels[1] });
        await rig.command('setCalibration', { k: 1.25 });
        assert.deepEqual([await reads(), await reads('b')], [[50], [50]]);
        await rig.command('hold', {}, 'b');
        await rig.restart();
        assert.deepEqual([...(await reads()), ...(await reads('b'))], [50, 'held', 50, 'held']);
        await rig.command('release');
        assert.deepEqual(await reads('b'), [50]);
      });
    }

    it('flag what they cannot share, because their folders differ', async () => {
      await start({}, {}, { storageDir: volume });
      await rig.command('setCalibration', { k: 1.25 });
      await rig.command('hold');
      assert.deepEqual(await reads('b'), [40, 'held', 'correction-unclaimed']);
      await rig.command('release', {}, 'b');
      await rig.command('adoptCalibration', {}, 'b');
      assert.deepEqual([await reads(), await reads('b')], [[50], [50]]);
      await rig.command('setCalibration', { k: 1.5 });
      assert.deepEqual([await reads(), await reads('b')], [[60], [50, 'correction-unclaimed']]);
      await rig.command('adoptCalibration', {}, 'b');
      assert.deepEqual([await reads(), await reads('b')], [[60], [60]]);
    });
  });

  describe('the lock', () => {
    const path = () => join(folder(), 'lock.json');
    const lock = () => JSON.parse(readFileSync(path(), 'utf8'));
    const leave = (changes) => {
      writeFileSync(path(), JSON.stringify({ ...lock(), owner: 'another', ...changes }));
      fs.utimesSync(path(), new Date(), new Date());
    };

    it('of a process that has ended is taken at once, also if this one has its id', async () => {
      await startCorrected();
      leave({ started: '1' });
      await rig.pass(1100);
      await rig.command('setCalibration', { k: 1.5 });
      assert.notEqual(lock().owner, 'another');
    });

    it('that is garbage is taken at once', async () => {
      await startCorrected();
      await rig.restart(() => writeFileSync(path(), 'garbage'));
      await rig.pass(1100);
      await rig.command('setCalibration', { k: 1.5 });
      assert.equal(lock().pid, process.pid);
    });

    it('is taken back from another container, and then renewed', async () => {
      await startCorrected();
      leave({ system: 'another container' });
      await rig.pass(1100);
      await rig.command('setCalibration', { k: 1.5 });
      assert.deepEqual([lock().renewed, lock().pid], [true, process.pid]);
    });

    it('that another container renews refuses changes, until it expires', async () => {
      await startCorrected();
      leave({ system: 'another container', host: 'other', renewed: true });
      await rig.pass(1100);
      await rig.refuses(/^STORAGE.*another Node-RED.*"other"/, 'setCalibration', { k: 1.5 });
      assert.deepEqual(await reads(), [50]);
      await rig.pass(30_000);
      await rig.command('setCalibration', { k: 1.5 });
    });
  });

  for (const when of ['running', 'stopped']) {
    it(`a default folder that is deleted while Node-RED is ${when} leaves its correction unclaimed`, async () => {
      await startCorrected();
      const remove = () => rmSync(folder(), { recursive: true });
      if (when === 'running') remove();
      await rig.pass(60_000);
      await reads();
      await rig.restart(when === 'stopped' ? remove : undefined);
      assert.deepEqual(await reads(), UNCLAIMED);
    });
  }

  it('the correction of a custom profile is unclaimed when its node gets the model of that probe', async () => {
    const profile = { values: [{ name: 'ph', register: 0, type: 'uint16', scale: 0.01, unit: 'pH' }] };
    await rig.start([sensor('probe', { model: 'custom', profile })], [probeIn('renke-ph', 1, { ph: 7 })]);
    await rig.command('setCalibration', { b: 0.5 });
    await rig.deploy([sensor('probe', { model: 'renke-ph' })]);
    assert.deepEqual((await rig.read()).flags, ['correction-unclaimed']);
    await rig.command('adoptCalibration');
    await rig.restart();
    const { payload, quality } = await rig.read();
    assert.deepEqual([payload.ph, quality], [7.5, 'good']);
  });

  it('an exchange of addresses while the roster is damaged is noticed after its repair', async () => {
    await startTwo();
    await rig.command('setCalibration', { k: 1.25 });
    const [file] = rig.files('roster');
    const whole = readFileSync(file);
    await rig.restart(() => writeFileSync(file, 'garbage'), [ntu({ address: 6 }), ntu({ id: 'b' })]);
    await rig.refuses(/^STORAGE/, 'read');
    await rig.restart(() => writeFileSync(file, whole), [ntu({ id: 'c', address: 6 }), ntu({ id: 'd' })]);
    assert.deepEqual([await reads('c'), await reads('d')], [UNCLAIMED, UNCLAIMED]);
  });

  it('a roster that is lost without a copy leaves a correction that has only an address unclaimed', async () => {
    await startCorrected();
    cpSync(folder(), join(volume, 'water-quality'), { recursive: true });
    rmSync(join(volume, 'water-quality', 'roster', 'probes.json'));
    await rig.restart(() => (rig.settings = { userDir: volume }));
    assert.deepEqual(await reads(), UNCLAIMED);
    await rig.command('adoptCalibration');
    assert.deepEqual(await reads(), [50]);
  });

  it('a roster that is lost while corrections are unclaimed does not settle them', async () => {
    await startTwo();
    await rig.command('setCalibration', { k: 1.25 });
    await rig.deploy([ntu({ address: 6 }), ntu({ id: 'b' })]);
    await reads();
    await rig.restart(() => rmSync(join(folder(), 'roster'), { recursive: true }));
    assert.deepEqual([await reads(), await reads('b')], [UNCLAIMED, UNCLAIMED]);
  });

  for (const [state, expected] of [
    ['there', [50, 'held']],
    ['missing', [40, 'held', 'correction-unclaimed']],
  ]) {
    it(`the sample with a hold, a lock and an index opens while its volume is ${state}`, async () => {
      const sample = join(__dirname, '..', 'fixtures', 'format-1-holds');
      await rig.start([], [jumoAt(5)], { path: '/dev/ttyUSB0', storageDir: 'volume' });
      // The index is read once for each user directory.
      rig.settings = { userDir: volume };
      cpSync(sample, volume, { recursive: true });
      if (state === 'missing') rmSync(join(volume, 'volume'), { recursive: true });
      await rig.restart(undefined, JSON.parse(readFileSync(join(sample, 'flow.json'), 'utf8')));
      assert.deepEqual([await reads(), stored().hold.by], [expected, 'lab']);
      assert.equal((await rig.command('release')).stored, state === 'there');
    });
  }

  it('the sample of release 1.1 with a correction left behind opens whole', async () => {
    await openSample('format-1-left-behind', [jumoAt(5)]);
    assert.deepEqual([await reads(), rig.logged('WARN')], [[40, 'held'], []]);
    await rig.command('adoptCalibration');
    assert.deepEqual(await reads(), [50, 'held']);
    assert.equal((await rig.command('history')).records.length, 2);
  });
});
