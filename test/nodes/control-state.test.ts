import assert from 'node:assert/strict';
import { appendFileSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sinon from 'sinon';
import { deployedAlarms } from '../../src/node-red/alarm/deployed-alarms';
import { deployedControls } from '../../src/node-red/control/deployed-controls';
import { NodeStateFile } from '../../src/node-red/node-state';
import { onEvent } from '../../src/plant/events/record-event';
import { useCleanup } from '../support/cleanup';
import { aerator, pump, useControl } from '../support/control';

const DAY = 86_400_000;

describe("wq-control's state", () => {
  const { rig, start, feed, keep, order, seconds, sent, last, ran, summary, file, kill } = useControl();
  const afterwards = useCleanup();
  const jump = (ms) => rig.clock.setSystemTime(Date.now() + ms);
  const runs = (from, to, gap?) => deployedControls().get('c').runs(from, to, gap);

  const MISHAPS = {
    'a deploy': () => rig.deploy(),
    'a restart': () => rig.restart(),
    'a restart with the clock two days ahead': () => rig.restart(() => jump(2 * DAY)),
    'a restart in 1970': () => rig.restart(() => rig.clock.setSystemTime(0)),
    'a jump of the clock': () => jump(2 * DAY),
    'its removal and return': (node) => rig.deploy([]).then(() => rig.deploy([node])),
    'a new setpoint and folder': (node) => rig.deploy([{ ...node, setpoint: 6.9, storageDir: 'elsewhere' }]),
    'a wrong setting': (node) => rig.deploy([{ ...node, band: -1 }]).then(() => rig.deploy([node])),
    'a restart with another folder each time': (node) =>
      rig.restart(undefined, [{ ...node, storageDir: `folder-${performance.now()}` }]),
    'a restart with a mistyped folder': (node) =>
      rig.restart(undefined, [{ ...node, storageDir: 'typo' }]).then(() => rig.deploy([node])),
  };
  for (const [name, mishap] of Object.entries(MISHAPS)) {
    it(`keeps its counts, its lock and the mode off through ${name}`, async () => {
      for (const limit of ['maxRun', 'maxPerDay']) {
        const node = pump({ [limit]: 100 });
        await start(node);
        await keep(8, 60);
        await mishap(node);
        await keep(8, 100);
        assert.deepEqual([ran(), last().state], [100, 'locked']);
        await mishap(node);
        await feed(7, 8);
        assert.equal(summary().state, 'locked');
      }
      await start(aerator());
      await order('mode', { mode: 'off' });
      await mishap(aerator());
      await feed(3);
      assert.equal(sent().at(-1), 'manual off');
    });
  }

  it('stays locked when its limit is removed', async () => {
    await start(pump({ maxRun: 10 }));
    await keep(8, 20);
    await rig.deploy([pump()]);
    await feed(8);
    assert.equal(last().state, 'locked');
  });

  for (const every of [10, 30, 70]) {
    it(`does not exceed a limit although it is killed every ${every} s`, async () => {
      for (const limit of ['maxRun', 'maxPerDay']) {
        await start(pump({ [limit]: 300 }));
        let kills = 0;
        for (await keep(8, every); last().state !== 'locked'; await keep(8, every)) {
          await kill();
          assert.ok(++kills < 40);
        }
        // Each kill costs at most the reserve, which is a tenth of the limit.
        assert.ok(ran() <= 300 && ran() >= 300 - 30 * kills, `${ran()} s with ${kills} kills`);
        await kill();
        assert.equal(last().state, 'locked');
      }
    });
  }

  it('writes by its running time, not for each pulse or reading', async () => {
    await start(pump({ method: 'pulse', maxPerDay: 7200 }));
    const write = sinon.spy(NodeStateFile.prototype, 'write');
    await keep(7.05, 3600);
    assert.deepEqual([ran(), write.callCount <= 7], [360, true]);
  });

  it('leaves a pump off and an aerator on when it is removed', async () => {
    // The control's own listener is replaced with it, so this one belongs to another node.
    const other = pump({ id: 'other' });
    const wires = [['other-2']];
    const heard = () =>
      rig.messages.filter(({ output }) => output === 2).map(({ state, payload }) => `${state} ${payload}`);
    await rig.start([pump({ wires }), other]);
    await order('mode', { mode: 'on' });
    await rig.deploy([other], 'nodes');
    assert.deepEqual(heard(), ['fault false', 'manual true', 'fault false']);
    await rig.start([aerator({ wires }), other]);
    await feed(8);
    await rig.deploy([other], 'nodes');
    assert.deepEqual(heard(), ['fault true', 'idle false', 'fault true']);
  });

  it('switches nothing for a deploy that leaves its settings, and still counts the silence', async () => {
    for (const [node, state, fault] of [
      [aerator(), 'idle off', 'fault on'],
      [pump({ maxRun: 900 }), 'running on', 'fault off'],
    ]) {
      await start(node);
      await feed(8);
      for (let round = 0; round < 3; round++) {
        await seconds(59);
        await rig.deploy([{ ...node, name: `Round ${round}` }]);
      }
      await seconds(4);
      assert.deepEqual(sent().slice(1), [state, state, state, state, fault]);
    }
  });

  it('begins in a fault and in auto after a change of its settings, or a restart', async () => {
    const texts = [];
    afterwards(onEvent(({ text }) => texts.push(text)));
    for (const change of [() => rig.deploy([pump({ band: 0.4 })]), () => rig.restart(), () => kill()]) {
      await start(pump());
      await feed(8);
      await order('mode', { mode: 'on' });
      await change();
      assert.deepEqual([sent().at(-1), last().mode], ['fault off', 'auto']);
    }
    assert.equal(texts.filter((text) => text.startsWith('Back in Auto, because of a restart')).length, 3);
  });

  it('goes on inside the band after a kill, but not with another setpoint', async () => {
    await start(pump());
    await feed(8);
    await kill();
    await feed(7.2);
    assert.equal(last().state, 'running');
    await rig.deploy([pump({ setpoint: 7.1 })]);
    await feed(7.2);
    assert.equal(last().state, 'idle');
  });

  it('keeps to minOff through a change, and to the time of the mode off through a power cut', async () => {
    await start(pump({ minOff: 60 }));
    await feed(8);
    await rig.deploy([pump({ minOff: 60, band: 0.4 })]);
    await keep(8, 50);
    assert.equal(last().state, 'waiting');
    await start(aerator());
    await order('mode', { mode: 'off', for: 600 });
    await kill(() => seconds(500));
    await seconds(99);
    assert.equal(last().state, 'manual');
    await seconds(2);
    assert.equal(sent().at(-1), 'fault on');
  });

  for (const [name, damage] of Object.entries({
    empty: () => '',
    'from a newer release': (text) => text.replace('"format": 1', '"format": 2'),
    'without a count': (text) => text.replace('"sinceSetpoint"', '"x"'),
  })) {
    it(`locks a control with a limit if the file is ${name}, and runs one without`, async () => {
      const spoil = () => writeFileSync(file(), damage(readFileSync(file(), 'utf8')));
      await start(pump({ maxRun: 100 }));
      await rig.restart(spoil);
      await rig.restart();
      await feed(8);
      assert.deepEqual([ran(), last().state], [0, 'locked']);
      assert.match(last().reason, /^its stored state could not be read: .* is damaged/);
      await order('reset');
      assert.equal(sent().at(-1), 'running on');

      await start(aerator());
      await rig.restart(spoil);
      await feed(3);
      assert.deepEqual([sent().at(-1), rig.logged('WARN').length], ['running on', 1]);
    });
  }

  it('locks a control with a limit if the file is gone, although it has run', async () => {
    await start(pump({ maxRun: 100 }));
    await keep(8, 60);
    await rig.restart(() => rmSync(file()));
    await keep(8, 60);
    assert.deepEqual([ran(), last().state], [60, 'locked']);
    assert.match(last().reason, /is missing, although this control has run before/);
  });

  it('opens the sample of a note, and locks because the folder that it names is gone', async () => {
    const sample = join(__dirname, '..', 'fixtures', 'format-1-control-folders');
    await start(pump({ maxRun: 100 }));
    await rig.restart(() => cpSync(sample, join(rig.userDir, 'water-quality'), { recursive: true }));
    assert.match(last().reason, /^its stored state could not be read: .mnt.data.water-quality.controls.* is missing/);
  });

  it('stops a control with a limit while it cannot write, and not one without', async () => {
    await start(pump({ maxRun: 100 }));
    await feed(8);
    mkdirSync(`${file()}.draft`);
    await keep(8, 60);
    await order('mode', { mode: 'on', for: 5 });
    assert.deepEqual([ran(), sent().at(-1), rig.logged('WARN').length], [5, 'fault off', 1]);
    assert.match(last().reason, /its limits cannot be stored: cannot write/);
    rmSync(`${file()}.draft`, { recursive: true });
    await keep(8, 200);
    assert.deepEqual([ran(), last().state], [100, 'locked']);

    await start(aerator());
    mkdirSync(`${file()}.draft`);
    await feed(8, 3);
    assert.equal(sent().at(-1), 'running on');
  });

  it('opens the sample of format 1 whole', async () => {
    const sample = join(__dirname, '..', 'fixtures', 'format-1-controls');
    await start(pump({ maxRun: 100, maxPerDay: 150 }));
    await rig.restart(() => cpSync(sample, join(rig.userDir, 'water-quality'), { recursive: true }));
    assert.deepEqual([summary().state, summary().mode, summary().runningTime], ['locked', 'off', 100]);
    assert.equal(deployedAlarms().get('c').summary().lastOccurrence.acknowledgement.operator, 'night shift');
    assert.deepEqual(
      (await runs(0, Infinity)).map(({ from, to }) => to - from),
      [100_000],
    );
  });

  it('is an alarm while it is locked, and logs that and each change by hand', async () => {
    const events = [];
    afterwards(onEvent((event) => event.source === 'c' && events.push(event)));
    await start(pump({ maxRun: 10 }));
    await order('mode', { mode: 'on', for: 5, operator: 'Ann', note: 'Priming' });
    await seconds(6);
    assert.equal(deployedAlarms().size, 0);
    await keep(8, 20);
    await kill();
    const alarm = () => deployedAlarms().get('c');
    assert.deepEqual(
      [alarm().name, alarm().summary().isOn, alarm().summary().acknowledged],
      ['pH control', true, false],
    );
    await alarm().command({ command: 'acknowledge', operator: 'Bo' });
    await kill();
    assert.deepEqual([alarm().summary().acknowledged, last().state], [true, 'locked']);
    await deployedControls().get('c').command({ command: 'reset', operator: 'Bo' });
    assert.equal(deployedAlarms().size, 0);
    assert.deepEqual(
      events.map(({ kind, operator, text }) => [kind, operator, text]),
      [
        ['control', 'Ann', 'Switched on by hand for 5 s. Note: Priming'],
        ['control', undefined, 'Back in Auto, because the time is over.'],
        ['alarm', undefined, 'Locked: it ran for 10 s (maxRun) without reaching the setpoint.'],
        ['acknowledgement', 'Bo', 'Acknowledged: it ran for 10 s (maxRun) without reaching the setpoint.'],
        ['control', 'Bo', 'The lock was reset.'],
      ],
    );
  });

  it('gives its runs of past days and the one in progress, despite a torn line', async () => {
    await start(pump());
    const began = Date.now();
    const inSeconds = async (...range) =>
      (await runs(...range)).map(({ from, to }) => [from, to].map((time) => Math.round((time - began) / 1000)));
    await keep(8, 1500);
    await feed(7);
    await seconds(2 * 86_400 - 1500);
    await rig.restart(() => {
      const folder = file().replace('.json', '-runs');
      appendFileSync(join(folder, readdirSync(folder)[0]), '{"format":1,"ru');
    });
    await keep(8, 20);
    await keep(7, 10);
    await keep(8, 30);
    assert.deepEqual(await inSeconds(0, Infinity), [
      [0, 1500],
      [172_800, 172_820],
      [172_830, 172_860],
    ]);
    assert.deepEqual(await inSeconds(began + 100_000, began + 172_850_000, 15_000), [
      [100, 1500],
      [172_800, 172_850],
    ]);
  });
});
