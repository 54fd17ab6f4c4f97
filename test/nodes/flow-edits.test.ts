import assert from 'node:assert/strict';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { SerialTransport } from '../../src/line/transports/serial';
import { FakeLine, probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('a correction and a hold, when the flow is edited', () => {
  const rig = useRig();
  const UNCLAIMED = [40, 'correction-unclaimed'];
  const ntu = (settings = {}) => sensor('jumo-turbidity', { address: 5, ...settings });
  const jumoAt = (address) => probeIn('jumo-turbidity', address, { turbidity: 40 });
  const aqualaboAt = (address) => Object.assign(probeIn('aqualabo-ntu', address, { turbidity: 40 }), { averaging: 1 });
  const bus = (id, path = rig.path) => ({ id, type: 'wq-bus', path });
  const reads = async (id = 'n') => {
    const { payload, flags } = await rig.read(id);
    return [payload.turbidity, ...flags];
  };
  const startCorrected = async (settings = {}, probes = [jumoAt(5)], others = []) => {
    await rig.start([ntu(settings), ...others], probes);
    await rig.command('setCalibration', { k: 1.25 });
    return probes;
  };
  const addSecondLine = (probes) => {
    const second = new FakeLine(probes);
    (SerialTransport.prototype.open as sinon.SinonStub).callsFake(function (listener) {
      return (this.label === '/dev/ttySECOND' ? second : rig.line).open(listener);
    });
    return bus('second', '/dev/ttySECOND');
  };
  const forgetRoster = () => rmSync(join(rig.userDir, 'water-quality', 'roster'), { recursive: true });
  const commands = async (id = 'n') => (await rig.command('history', {}, id)).records.map(({ command }) => command);

  for (const probeId of [undefined, 'T1']) {
    it(`follow a new import with new ids, ${probeId ? 'with' : 'without'} a probeId`, async () => {
      await startCorrected({ probeId });
      await rig.command('hold');
      await rig.deploy([bus('b2'), ntu({ id: 'n2', bus: 'b2', probeId })]);
      assert.deepEqual([await reads('n2'), await commands('n2')], [[50, 'held'], ['setCalibration']]);
      await rig.command('release', {}, 'n2');
      await rig.restart(undefined, [ntu({ probeId })]);
      assert.deepEqual(await reads(), [50]);
    });
  }

  it('follow a bus that is renamed or given another port, and the log says so of the port', async () => {
    await startCorrected();
    await rig.command('hold');
    await rig.deploy(undefined, 'nodes', { name: 'Hatchery' });
    assert.deepEqual([await reads(), rig.logged('WARN')], [[50, 'held'], []]);
    await rig.deploy(undefined, 'nodes', { path: '/dev/serial/by-id/usb-1' });
    assert.deepEqual(await reads(), [50, 'held']);
    assert.match(rig.logged('WARN').join(), /correction of address 5 on \/dev\/ttyTEST.*applies to.*by-id/);
  });

  const doubtful = {
    'the address changes': [{}, () => [ntu({ address: 6 })], 6],
    'the node is deleted, and made again at another address': [{ id: 'n' }, () => [ntu({ id: 'm', address: 6 })], 6],
    'a probeId is added': [{}, () => [ntu({ probeId: 'T1' })], 5],
    'the probeId is removed': [{ probeId: 'T1' }, () => [ntu()], 5],
    'the probeId changes its case and spacing': [{ probeId: 'T1' }, () => [ntu({ probeId: 't 1' })], 5],
    'the node gets a new bus on another port': [{}, () => [bus('b2', '/dev/ttyB'), ntu({ bus: 'b2' })], 5],
    'the flow is imported for another port': [{}, () => [bus('b2', '/dev/ttyB'), ntu({ id: 'm', bus: 'b2' })], 5],
  };
  for (const [name, [settings, edited, address]] of Object.entries<[object, () => { id: string }[], number]>(
    doubtful as never,
  )) {
    const edit = async () => {
      const [probe] = await startCorrected(settings);
      probe.address = address;
      await rig.deploy(edited(), 'nodes');
      return edited().at(-1).id;
    };

    it(`are unclaimed when ${name}, also after a restart, until adoptCalibration`, async () => {
      const id = await edit();
      assert.deepEqual(await reads(id), UNCLAIMED);
      assert.match(rig.logged('WARN').join(), /K 1.25, B 0.*Send adoptCalibration/);
      await rig.restart();
      assert.deepEqual(await reads(id), UNCLAIMED);
      assert.equal((await rig.command('getCalibration', {}, id)).unclaimed[0].k, 1.25);
      const { before, after } = await rig.command('adoptCalibration', {}, id);
      assert.deepEqual([before.k, after.k, await reads(id)], [1, 1.25, [50]]);
      await rig.restart();
      assert.deepEqual([await reads(id), await commands(id)], [[50], ['adoptCalibration', 'setCalibration']]);
      await rig.refuses(/^BAD_INPUT.*none to adopt/, 'adoptCalibration', {}, id);
    });

    it(`are declined for good by resetCalibration when ${name}`, async () => {
      const id = await edit();
      await rig.command('resetCalibration', {}, id);
      await rig.restart();
      assert.deepEqual([await reads(id), await commands(id)], [[40], ['resetCalibration']]);
    });
  }

  const relabelled = {
    'in its node': [() => [ntu({ probeId: 'T2' })]],
    'with a new import': [() => [bus('b2'), ntu({ bus: 'b2', id: 'm', probeId: 'T2' })]],
    'where the release that stored them kept no roster': [() => [ntu({ probeId: 'T2' })], forgetRoster],
  };
  for (const [name, [edited, between]] of Object.entries<[() => { id: string }[], () => void]>(relabelled as never)) {
    it(`start clean under a new label ${name}, with one warning, and can still be adopted`, async () => {
      await startCorrected({ probeId: 'T1' });
      await rig.restart(between, edited());
      const { id } = edited().at(-1);
      assert.deepEqual([await reads(id), await reads(id), await commands(id)], [[40], [40], []]);
      assert.deepEqual(await rig.command('getCalibration', {}, id), { k: 1, b: 0, storedIn: 'host' });
      assert.match(rig.logged('WARN').join('\n'), /^The correction of probe "T1".*K 1.25, B 0.*left behind.*"T2".*$/);
      await rig.restart();
      assert.deepEqual([await reads(id), rig.logged('WARN')], [[40], []]);
      await rig.command('adoptCalibration', {}, id);
      assert.deepEqual([await reads(id), await commands(id)], [[50], ['adoptCalibration', 'setCalibration']]);
    });
  }

  it('of a replaced label: the hold stays, no later node is in doubt, and the old label has its correction', async () => {
    await startCorrected({ probeId: 'T1' }, [jumoAt(5), jumoAt(6)]);
    await rig.command('hold');
    await rig.deploy([ntu({ probeId: 'T2' })]);
    assert.deepEqual(await reads(), [40, 'held']);
    await rig.deploy([ntu({ probeId: 'T2' }), ntu({ id: 'b', address: 6 })]);
    assert.deepEqual(await reads('b'), [40]);
    await rig.deploy([ntu({ probeId: 'T1' })]);
    assert.deepEqual(await reads(), [50, 'held']);
  });

  it('of probes that went before there was a roster cast no doubt on an unchanged flow', async () => {
    const [gone, replaced] = [ntu(), ntu({ id: 'labelled', address: 7, probeId: 'T1' })];
    await startCorrected({}, [jumoAt(5), jumoAt(6), jumoAt(7)], [replaced]);
    await rig.command('setCalibration', { k: 1.5 }, replaced.id);
    await rig.command('hold', {}, replaced.id);
    const flow = [
      addSecondLine([jumoAt(7)]),
      { ...gone, id: 'b', address: 6 },
      { ...replaced, probeId: 'T2' },
      ntu({ id: 'c', bus: 'second', address: 7 }),
    ];
    await rig.restart(forgetRoster, flow);
    assert.deepEqual([await reads('b'), await reads(replaced.id), await reads('c')], [[40], [40, 'held'], [40]]);
    assert.match(rig.logged('WARN').join(), /correction of address 5.*left behind/);
    assert.doesNotMatch(rig.logged('WARN').join(), /hold/);
    await rig.command('adoptCalibration', {}, 'b');
    assert.deepEqual(await reads('b'), [50]);
  });

  it('of another type at that address: the hold comes along, and the log names the correction', async () => {
    await startCorrected();
    await rig.command('hold');
    const profile = { values: [{ name: 'turbidity', register: 0x55, type: 'float32' }] };
    await rig.deploy([sensor('probe', { id: 'm', address: 5, model: 'custom', profile })]);
    assert.deepEqual((await rig.read('m')).flags, ['held']);
    assert.match(rig.logged('WARN').join(), /made for jumo-turbidity, and is not applied to custom/);
    await rig.command('release', {}, 'm');
    await rig.restart();
    assert.deepEqual((await rig.read('m')).flags, []);
    await rig.deploy([ntu()]);
    assert.deepEqual(await reads(), [50]);
  });

  it('come back when a mistyped address is put right, and the hold is never dropped', async () => {
    await startCorrected({}, [jumoAt(5), jumoAt(6)]);
    await rig.command('hold');
    await rig.deploy([ntu({ address: 6 })]);
    assert.deepEqual(await reads(), [40, 'held', 'correction-unclaimed']);
    assert.match(rig.logged('WARN').join(), /hold of address 5.*applies to address 6/);
    await rig.deploy([ntu()]);
    assert.deepEqual(await reads(), [50, 'held']);
  });

  it('go with a probeId to another address', async () => {
    const [probe] = await startCorrected({ probeId: 'T1' });
    await rig.command('hold');
    probe.address = 6;
    await rig.deploy([ntu({ probeId: 'T1', address: 6 })]);
    assert.deepEqual(await reads(), [50, 'held']);
  });

  it('are applied to neither of two probes whose addresses are exchanged', async () => {
    const [a, b] = await startCorrected({}, [jumoAt(5), jumoAt(6)], [ntu({ id: 'b', address: 6 })]);
    await rig.command('setCalibration', { k: 1.5 }, 'b');
    [a.address, b.address] = [6, 5];
    await rig.deploy([ntu({ address: 6 }), ntu({ id: 'b' })]);
    assert.deepEqual([await reads(), await reads('b')], [UNCLAIMED, UNCLAIMED]);
    await rig.refuses(/^BAD_INPUT.*Give from: .*address 5.*, or .*address 6/, 'adoptCalibration', { from: 'x' });
    for (const id of ['n', 'b']) await rig.command('adoptCalibration', {}, id);
    await rig.restart();
    assert.deepEqual([await reads(), await reads('b')], [[50], [60]]);
  });

  it('can be taken from the address instead, where only the nodes were exchanged', async () => {
    await startCorrected({}, [jumoAt(5), jumoAt(6)], [ntu({ id: 'b', address: 6 })]);
    await rig.command('setCalibration', { k: 1.5 }, 'b');
    await rig.deploy([ntu({ address: 6 }), ntu({ id: 'b' })]);
    const { from } = (await rig.command('getCalibration')).unclaimed.find(({ was }) => /address 6/.test(was));
    await rig.command('adoptCalibration', { from });
    await rig.command('adoptCalibration', {}, 'b');
    assert.deepEqual([await reads(), await reads('b')], [[60], [50]]);
  });

  it('do not go to a new probe that gets the address which a probe has left', async () => {
    const [first] = await startCorrected();
    first.address = 6;
    await rig.deploy([ntu({ address: 6 })]);
    await reads();
    rig.line.probes.push(jumoAt(5));
    await rig.deploy([ntu({ address: 6 }), ntu({ id: 'new' })], 'nodes');
    assert.deepEqual(await reads('new'), UNCLAIMED);
    await rig.command('adoptCalibration');
    assert.deepEqual([await reads(), await reads('new')], [[50], [40]]);
  });

  it('leave the neighbours alone when a node is added or deleted', async () => {
    await startCorrected({}, [jumoAt(5), jumoAt(6)]);
    await rig.command('hold');
    await rig.deploy([ntu(), ntu({ id: 'b', address: 6 })], 'nodes');
    assert.deepEqual(await reads('b'), [40]);
    await rig.restart(undefined, [ntu({ id: 'b', address: 6 })]);
    assert.deepEqual(await reads('b'), [40]);
  });

  for (const [probeId, expected] of [
    [undefined, [40]],
    ['T1', UNCLAIMED],
  ]) {
    it(`stay with the original when the flow is copied for a second line, ${probeId ? 'with' : 'without'} a probeId`, async () => {
      await startCorrected({ probeId });
      await rig.command('hold');
      const second = addSecondLine([jumoAt(5)]);
      await rig.restart(undefined, [second, ntu({ id: 'copy', bus: 'second', probeId }), ntu({ probeId })]);
      assert.deepEqual([await reads('copy'), await reads()], [expected, [50, 'held']]);
      await rig.command('setCalibration', { k: 1.5 }, 'copy');
      await rig.restart();
      assert.deepEqual([await reads('copy'), await reads()], [[60], [50, 'held']]);
    });
  }

  it('are still there for a flow that was disabled while its copy ran on a second line', async () => {
    await startCorrected();
    await rig.command('hold');
    const copy = [addSecondLine([jumoAt(5)]), ntu({ id: 'copy', bus: 'second' })];
    await rig.deploy(copy);
    await rig.command('release', {}, 'copy');
    assert.deepEqual(await reads('copy'), UNCLAIMED);
    await rig.deploy([...copy, ntu()], 'nodes');
    assert.deepEqual([await reads(), await reads('copy')], [[50, 'held'], [40]]);
  });

  it('are unclaimed when two buses exchange their ports', async () => {
    await startCorrected();
    const [first, second] = [rig.path, addSecondLine([jumoAt(5)])];
    await rig.deploy([second, ntu(), ntu({ id: 'b', bus: 'second' })]);
    await reads('b');
    await rig.deploy([bus('second', first), ntu(), ntu({ id: 'b', bus: 'second' })], 'full', { path: second.path });
    assert.deepEqual([await reads(), await reads('b')], [UNCLAIMED, UNCLAIMED]);
  });

  it('are found after a new import where the release that stored them kept no roster', async () => {
    await startCorrected();
    await rig.command('hold');
    await rig.restart(forgetRoster, [bus('b2'), ntu({ id: 'm', bus: 'b2' })]);
    assert.deepEqual(await reads('m'), [40, 'held', 'correction-unclaimed']);
    await rig.command('adoptCalibration', {}, 'm');
    assert.deepEqual(await reads('m'), [50, 'held']);
  });

  it('bring back no hold that a release without a roster forgot, once it was released under the new ids', async () => {
    await startCorrected();
    await rig.command('hold');
    const [file] = rig.files('marks');
    const forgotten = readFileSync(file);
    await rig.deploy([bus('b2'), ntu({ id: 'm', bus: 'b2' })]);
    await rig.command('release', {}, 'm');
    await rig.restart(() => (forgetRoster(), writeFileSync(file, forgotten)));
    assert.deepEqual(await reads('m'), UNCLAIMED);
  });

  it('follow a new import of the flow of format 1', async () => {
    const fixtures = join(__dirname, '..', 'fixtures', 'format-1');
    await rig.start([], [probeIn('jumo-turbidity', 5, { turbidity: 10 })]);
    await rig.restart(
      () => cpSync(fixtures, rig.userDir, { recursive: true }),
      [bus('b2'), ntu({ bus: 'b2', probeId: 'T1' })],
    );
    assert.deepEqual(await reads(), [11.5, 'held']);
  });

  it('open with the sample of a roster', async () => {
    await rig.start([], [jumoAt(6), jumoAt(7)]);
    const fixtures = join(__dirname, '..', 'fixtures', 'format-1-roster');
    const flow = JSON.parse(readFileSync(join(fixtures, 'flow.json'), 'utf8'));
    await rig.restart(() => cpSync(fixtures, rig.userDir, { recursive: true }), flow);
    assert.deepEqual(
      [await reads('n'), await commands('n')],
      [
        [50, 'held'],
        ['adoptCalibration', 'setCalibration'],
      ],
    );
    assert.deepEqual(await reads('b'), UNCLAIMED);
    assert.equal((await rig.command('adoptCalibration', {}, 'b')).after.k, 1.5);
  });

  it('give no reading while the roster is damaged, and leave it as it is', async () => {
    await startCorrected({}, [jumoAt(5), probeIn('ph', 1)], [sensor('ph', { id: 'ph' })]);
    const [file] = rig.files('roster');
    const whole = readFileSync(file);
    await rig.restart(() => writeFileSync(file, '{"format":1,"probes":[{}]}'));
    await rig.refuses(/^STORAGE.*probes.json is damaged/, 'read');
    await rig.command('setCalibration', { b: 0.1 }, 'ph');
    assert.equal(readFileSync(file, 'utf8'), '{"format":1,"probes":[{}]}');
    writeFileSync(file, whole);
    assert.deepEqual(await reads(), [50]);
  });

  describe('of a probe with a serial number', () => {
    it('still apply once it is known, and follow it from then on', async () => {
      await startCorrected();
      await rig.command('hold');
      const probe = aqualaboAt(5);
      await rig.restart(() => (rig.line.probes = [probe]));
      assert.deepEqual([await reads(), (await rig.read()).sensor.serial], [[50, 'held'], probe.serial]);
      probe.address = 9;
      rig.line.probes.push(Object.assign(aqualaboAt(5), { serial: 'SN-PNEPA-7777' }));
      await rig.restart(undefined, [ntu(), ntu({ id: 'moved', address: 9 })]);
      assert.deepEqual([await reads('moved'), await reads()], [[50, 'held'], [40]]);
      assert.deepEqual([await commands('moved'), await commands()], [['setCalibration'], []]);
    });

    it('do not go to its replacement, and are there again when it returns', async () => {
      const [first] = await startCorrected({ probeId: 'T1' }, [aqualaboAt(5)]);
      await rig.restart(() => (rig.line.probes = [Object.assign(aqualaboAt(5), { serial: 'SN-PNEPA-7777' })]));
      assert.deepEqual(await reads(), [40]);
      await rig.restart(() => (rig.line.probes = [first]), [ntu({ probeId: 'renamed' })]);
      assert.deepEqual(await reads(), [50]);
    });

    it('are unclaimed while the probe there gives none', async () => {
      const [first] = await startCorrected({}, [aqualaboAt(5)]);
      await rig.restart(() => (rig.line.probes = [jumoAt(5)]));
      assert.deepEqual(await reads(), UNCLAIMED);
      await rig.restart(() => (rig.line.probes = [first]));
      assert.deepEqual(await reads(), [50]);
    });

    for (const order of [
      ['n', 'b'],
      ['b', 'n'],
    ]) {
      it(`follow two probes whose addresses are exchanged, with ${order[0]} read first`, async () => {
        const [a, b] = await startCorrected({}, [aqualaboAt(5), aqualaboAt(6)], [ntu({ id: 'b', address: 6 })]);
        await rig.command('setCalibration', { k: 1.5 }, 'b');
        await rig.command('hold');
        await rig.restart(() => ([a.address, b.address] = [6, 5]), [ntu({ address: 6 }), ntu({ id: 'b' })]);
        for (const id of order) await reads(id);
        assert.deepEqual([await reads(), await reads('b')], [[50, 'held'], [60]]);
      });
    }

    it('a hold follows a Yosemitech probe through a new import, and not a node to another probe', async () => {
      const other = Object.assign(probeIn('ph', 2), { serialTail: '99999999' });
      await rig.start([sensor('ph')], [probeIn('ph', 1), other]);
      await rig.command('hold');
      await rig.deploy([bus('b2'), sensor('ph', { id: 'm', bus: 'b2' })]);
      assert.deepEqual((await rig.read('m')).flags, ['held']);
      await rig.deploy([bus('b2'), sensor('ph', { id: 'm', bus: 'b2', address: 2 })]);
      assert.deepEqual((await rig.read('m')).flags, []);
      await rig.deploy([bus('b2'), sensor('ph', { id: 'm', bus: 'b2' })]);
      assert.deepEqual((await rig.read('m')).flags, ['held']);
    });
  });

  it('are right or flagged after any series of edits', async function () {
    this.timeout(120_000);
    const EDITS = ['import', 'move', 'exchange', 'swap nodes', 'label', 'unlabel', 'remake', 'port', 'mend', 'hold'];
    const edits = fc.array(fc.tuple(fc.constantFrom(...EDITS), fc.nat(2), fc.boolean()), {
      minLength: 4,
      maxLength: 9,
    });
    const property = fc.asyncProperty(edits, fc.boolean(), async (series, hasSerials) => {
      let count = 10;
      let line = { id: 'b0', type: 'wq-bus', path: '/dev/ttyEDITED' };
      const all = [1.25, 1.5, 1].map((k, index) => ({
        ...{ k, id: `n${index}`, probeId: undefined, isHeld: false },
        probe: (hasSerials ? aqualaboAt : jumoAt)(index + 1),
      }));
      const flow = () => [
        line,
        ...all.map(({ id, probe, probeId }) => ntu({ id, bus: line.id, address: probe.address, probeId })),
      ];
      await rig.start(
        flow(),
        all.map(({ probe }) => probe),
      );
      for (const { id, k } of all) await rig.command('setCalibration', { k }, id);

      for (const [edit, index, restarts] of series) {
        const [one, next] = [all[index], all[(index + 1) % 3]];
        if (edit === 'import') line = { ...line, id: `b${++count}` };
        if (edit === 'import') for (const each of all) each.id = `n${++count}`;
        if (edit === 'move') one.probe.address = ++count;
        if (edit === 'exchange') [one.probe.address, next.probe.address] = [next.probe.address, one.probe.address];
        if (edit === 'swap nodes') [one.id, next.id] = [next.id, one.id];
        // A label that differs from the probe's last one would say that it is a new probe.
        if (edit === 'label') one.probeId = one.probeId === `T${index}` ? `t${index}` : `T${index}`;
        if (edit === 'unlabel') one.probeId = undefined;
        if (edit === 'remake') one.id = `n${++count}`;
        if (edit === 'port') line = { ...line, path: `/dev/ttyEDITED${++count}` };
        if (edit === 'mend') await rig.command('setCalibration', { k: one.k }, one.id);
        if (edit === 'hold') one.isHeld = (await rig.command('hold', {}, one.id)).held;
        await (restarts ? rig.restart(undefined, flow()) : rig.deploy(flow(), 'nodes'));
        for (const { id, k, isHeld } of all) {
          const [value, ...flags] = await reads(id);
          assert.equal(
            value,
            !hasSerials && flags.includes('correction-unclaimed') ? 40 : 40 * k,
            `${id} after ${edit}`,
          );
          assert.ok(!isHeld || flags.includes('held'), `${id} lost its hold after ${edit}`);
        }
      }
    });
    await fc.assert(property, { seed: 9, numRuns: 20 });
  });
});
