import assert from 'node:assert/strict';
import fs, { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sinon from 'sinon';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('where things are stored', () => {
  const rig = useRig();
  let volume;
  beforeEach(() => (volume = mkdtempSync(join(tmpdir(), 'water-quality-volume-'))));
  afterEach(() => rmSync(volume, { recursive: true }));

  const start = (bus = {}) =>
    rig.start([sensor('jumo-turbidity')], [probeIn('jumo-turbidity', 1, { turbidity: 40 })], bus);
  const reads = async () => {
    const { payload, flags } = await rig.read();
    return [payload.turbidity, ...flags];
  };
  const correctAndHold = async () => {
    await rig.command('setCalibration', { k: 1.25 });
    assert.deepEqual(await rig.command('hold'), { held: true, stored: true });
  };
  const failure = (code) => Object.assign(new Error(`${code}: refused`), { code });

  for (const readOnly of [false, true]) {
    it(`is storageDir, with ${readOnly ? 'nothing in a read-only' : 'only an index in the'} user directory`, async () => {
      rig.settings = { readOnly };
      await start({ storageDir: volume });
      await correctAndHold();
      await rig.restart();
      assert.deepEqual(
        [await reads(), readdirSync(rig.userDir)],
        [[50, 'held'], readOnly ? [] : ['water-quality-folders.json']],
      );
    });
  }

  it('is below the user directory for a relative storageDir', async () => {
    await start({ storageDir: 'lab/probes' });
    await correctAndHold();
    assert.ok(existsSync(join(rig.userDir, 'lab', 'probes', 'corrections')));
  });

  it('is not a folder named after a variable that is missing', async () => {
    await start({ storageDir: '${UNSET_VOLUME}' });
    assert.match(rig.errorTexts()[0], /^BAD_CONFIG.*storageDir.*UNSET_VOLUME.*not set/);
  });

  it('comes along when storageDir is set, and when it is taken away again', async () => {
    await start();
    await correctAndHold();
    await rig.deploy(undefined, 'nodes', { storageDir: volume });
    assert.deepEqual(await reads(), [50, 'held']);
    assert.match(rig.logged('WARN').join(), /were copied to/);
    await rig.command('setCalibration', { k: 1.5 });
    await rig.command('release');
    await rig.deploy(undefined, 'nodes', { storageDir: '' });
    assert.deepEqual([await reads(), (await rig.command('history')).records.length], [[60], 2]);
  });

  it('stays in use for readings while the new storageDir cannot be written', async () => {
    await start();
    await correctAndHold();
    writeFileSync(join(volume, 'file'), '');
    await rig.deploy(undefined, 'nodes', { storageDir: join(volume, 'file') });
    assert.deepEqual(await reads(), [50, 'held']);
    await rig.refuses(/^STORAGE.*could not be copied/, 'setCalibration', { k: 1.5 });
  });

  it("is only read under Node-RED's readOnly, and a hold says so and outlasts a deploy", async () => {
    await start();
    await rig.command('setCalibration', { k: 1.25 });
    await rig.restart(() => (rig.settings = { readOnly: true }));
    const opened = sinon.spy(fs, 'openSync');
    assert.deepEqual(await rig.command('hold'), { held: true, stored: false });
    assert.deepEqual(await rig.command('hold'), { held: true, stored: false });
    await rig.restart();
    assert.deepEqual(await reads(), [50, 'held']);
    const asked = performance.now();
    for (const command of ['calibrate', 'setCalibration'])
      await rig.refuses(/^STORAGE.*readOnly.*storageDir/, command, { reference: 41, k: 1.1 });
    assert.ok(performance.now() - asked < 2000);
    const { measured, passed, stored } = await rig.command('checkCalibration', { reference: 50 });
    assert.deepEqual([measured, passed, stored], [50, true, false]);
    assert.deepEqual(
      opened.args.filter(([, flags]) => /[wa]/.test(String(flags))),
      [],
    );
  });

  it('takes a hold that could not be stored along to a new storageDir', async () => {
    rig.settings = { readOnly: true };
    await start();
    await rig.command('hold');
    await rig.deploy(undefined, 'nodes', { storageDir: volume });
    assert.deepEqual([await reads(), readdirSync(join(volume, 'marks')).length], [[40, 'held'], 1]);
  });

  it('is tried again by the next hold after a disk has refused one', async () => {
    await start();
    const mkdir = sinon.stub(fs, 'mkdirSync').throws(failure('EROFS'));
    assert.deepEqual(await rig.command('hold'), { held: true, stored: false });
    assert.match(rig.logged('WARN').join(), /STORAGE: cannot write.*EROFS/);
    mkdir.restore();
    assert.deepEqual(await rig.command('hold'), { held: true, stored: true });
  });

  it('is written once for all the serial numbers of a start, and not at all from then on', async () => {
    const addresses = [1, 2, 3, 4, 5, 6];
    const probes = addresses.map((address) => probeIn('ph', address));
    const nodes = addresses.map((address) => sensor('ph', { id: `n${address}`, address, interval: 10 }));
    await rig.start(nodes.slice(0, 1), probes);
    await rig.read('n1');
    await rig.command('hold', {}, 'n1');
    const renamed = sinon.spy(fs, 'renameSync');
    await rig.restart(undefined, nodes);
    await rig.pass(60_000);
    assert.equal(renamed.callCount, 2, 'the new nodes, and their serial numbers');
    assert.ok(probes.every(({ serial }) => fs.readFileSync(rig.files('roster')[0], 'utf8').includes(serial)));
    await rig.restart();
    await rig.pass(300_000);
    assert.equal(renamed.callCount, 2);
  });

  it('holds no hold of a simulated probe', async () => {
    await start({ transport: 'simulator' });
    assert.deepEqual(await rig.command('hold'), { held: true, stored: false });
  });

  it('may be a file system that cannot flush a directory, but not one that fails to flush', async () => {
    await start();
    const fsync = sinon.stub(fs, 'fsyncSync').callsFake((fd) => {
      if (fs.fstatSync(fd).isDirectory()) throw failure('EINVAL');
    });
    await correctAndHold();
    fsync.throws(failure('EIO'));
    await rig.refuses(/^STORAGE.*EIO/, 'setCalibration', { k: 1.5 });
  });

  it('waits for a virus scanner to let go of a file, though not for ever', async () => {
    await start();
    const { renameSync } = fs;
    let calls = 0;
    const rename = sinon.stub(fs, 'renameSync').callsFake((from, to) => {
      const code = ['EPERM', 'EBUSY', 'EACCES'][calls++ % 4];
      if (code) throw failure(code);
      renameSync(from, to);
    });
    await correctAndHold();
    rename.throws(failure('EPERM'));
    await rig.refuses(/^STORAGE.*EPERM/, 'setCalibration', { k: 1.5 });
    assert.deepEqual(await reads(), [50, 'held']);
  });
});
