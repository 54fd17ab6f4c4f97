import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sinon from 'sinon';
import { registerAlarmNode } from '../../src/node-red/alarm/alarm-node';
import { onEvent } from '../../src/plant/events/record-event';
import { deployedAlarms } from '../../src/node-red/alarm/deployed-alarms';
import { NodeStateFile } from '../../src/node-red/node-state';
import { useCleanup } from '../support/cleanup';
import { reading, throughMqtt } from '../support/readings';
import { sensor, useRig } from '../support/rig';

// The real one, from before the clock is replaced.
const nextTurn = setImmediate;

const alarm = (settings = {}) => ({
  id: 'a',
  type: 'wq-alarm',
  quantity: 'oxygen',
  low: 5,
  hysteresis: 1,
  repeat: 0,
  ...settings,
});

describe('wq-alarm', () => {
  const rig = useRig(registerAlarmNode);
  const afterwards = useCleanup();
  const start = (settings?) => rig.start([alarm(settings)]);
  const seconds = (count) => rig.pass(1000 * count);
  const last = () => rig.readings('a').at(-1);
  const sent = () => rig.readings('a').map(({ state, payload }) => `${state} ${payload ? 'on' : 'off'}`);
  const summary = () => deployedAlarms().get('a').summary();
  const folder = () => join(rig.userDir, 'water-quality', 'alarms');
  const file = () => rig.files('alarms').find((path) => path.endsWith('.json'));
  async function post(msg) {
    rig.node('a').receive(msg);
    await rig.pass(5);
  }
  async function feed(...values) {
    for (const oxygen of values) await post(reading({ oxygen }));
  }
  async function every10s(...values) {
    for (const oxygen of values) {
      rig.node('a').receive(reading({ oxygen }));
      await seconds(10);
    }
  }
  const held = (more = {}) => post(reading({ oxygen: 9 }, { quality: 'uncertain', flags: ['held'], ...more }));
  /** The file is as it was while the node ran: what an orderly stop writes is lost. */
  function kill(downFor = 0) {
    const [path, bytes] = [file(), readFileSync(file())];
    return rig.restart(async () => {
      writeFileSync(path, bytes);
      await seconds(downFor);
    });
  }

  describe('after a restart', () => {
    for (const [name, restart] of Object.entries({ 'an orderly stop': () => rig.restart(), 'a kill': () => kill() })) {
      it(`stays on through a hold and ${name}, and inside the hysteresis`, async () => {
        await start();
        await feed(4);
        await held();
        await restart();
        await held();
        await feed(5.5, 6);
        assert.deepEqual(sent(), ['low on', 'paused on', 'low on', 'paused on', 'low on', 'ok off']);
      });

      it(`stays off through a hold and ${name}`, async () => {
        await start();
        await feed(8);
        await held();
        await restart();
        await held();
        assert.deepEqual(sent(), ['ok off', 'paused off', 'paused off']);
      });

      it(`reports a silent probe although ${name} comes every 100 s`, async () => {
        await start({ high: 12 });
        await feed(13);
        for (let round = 0; round < 3; round++) {
          await seconds(100);
          await restart();
        }
        assert.deepEqual([last().state, last().reason], ['fault', 'no reading for 180 s']);
      });
    }

    it('gives a probe that worked time to answer after a long power cut', async () => {
      await start();
      await feed(4);
      await kill(86_400);
      await seconds(170);
      assert.deepEqual(sent(), ['low on', 'low on']);
    });

    it('counts the time that Node-RED was stopped towards the pause limit', async () => {
      await start();
      await feed(8);
      await held();
      await kill(3600);
      assert.deepEqual(sent(), ['ok off', 'paused off', 'fault on']);
    });

    const NO_EVIDENCE = {
      'its file is gone': () => rig.restart(() => rmSync(file())),
      'it was ok a day ago': () => rig.restart(() => seconds(86_400)),
      'the clock went back': () => rig.restart(() => rig.clock.setSystemTime(0)),
      'its limit was raised': () => rig.deploy([alarm({ low: 9 })]),
      'its unit was changed': () => rig.deploy([alarm({ unit: '%' })]),
      'its quantity was changed': () => rig.deploy([alarm({ quantity: 'saturation' })]),
      'its file may be out of date, since it cannot be written': () => rig.restart(() => mkdirSync(`${file()}.draft`)),
    };
    for (const [name, change] of Object.entries(NO_EVIDENCE)) {
      it(`is on in a hold if ${name}`, async () => {
        await start();
        await feed(8);
        await change();
        await held();
        assert.deepEqual(sent(), ['ok off', 'paused on']);
        assert.equal(last().reason, 'the probe is held, and the alarm is on until a good value comes');
      });
    }

    it("is on in a hold if it was ok for another probe's water", async () => {
      await start();
      await feed(8);
      await rig.deploy();
      await held({ topic: 'Tank 2' });
      assert.deepEqual(sent(), ['ok off', 'paused on']);
    });

    const DAMAGE = ['', '\0\0\0', '{"format":1', '{"format":1}', '{"format":2,"level":"ok"}', '[]'];
    for (const text of DAMAGE) {
      it(`is on until the value is past the hysteresis, if its file contains ${JSON.stringify(text)}`, async () => {
        await start({ delay: 60 });
        await rig.restart(() => writeFileSync(file(), text));
        assert.match(rig.logged('WARN').join(), /STORAGE: .* is damaged.* The alarm is on until a good value comes/);
        assert.equal(readFileSync(`${file()}.unreadable`, 'utf8'), text);
        await rig.restart();
        await held();
        await feed(5.5, 6);
        assert.deepEqual(sent(), ['fault on', 'fault on', 'paused on', 'low on', 'ok off']);
      });
    }

    it("is on until the value is past the hysteresis, if the bus's volume did not mount", async () => {
      await rig.start([sensor('oxygen', { address: 2 }), alarm()], [], { storageDir: 'volume' });
      await rig.command('hold');
      await feed(4);
      const volume = join(rig.userDir, 'volume');
      await rig.restart(() => rmSync(volume, { recursive: true }));
      await feed(5.5, 6);
      assert.deepEqual(sent(), ['low on', 'fault on', 'low on', 'ok off']);
      assert.match(rig.logged('WARN').join(), /volume is missing. The alarm is on until a good value comes/);
      assert.ok(!existsSync(volume), 'nothing is written under the mount point');
    });

    it('opens the sample of format 1 whole', async () => {
      await start();
      const sample = join(__dirname, '..', 'fixtures', 'format-1-alarm-files', 'alarms');
      const stored = JSON.parse(readFileSync(join(sample, readdirSync(sample)[0]), 'utf8'));
      await rig.restart(() => {
        cpSync(sample, folder(), { recursive: true });
        rig.clock.setSystemTime(stored.savedAt);
      });
      assert.deepEqual([sent(), last().topic, last().acknowledged], [['low on'], 'Tank 1', true]);
      assert.deepEqual(JSON.parse(JSON.stringify(summary().lastOccurrence)), stored.lastOccurrence);
      assert.deepEqual([summary().since, summary().unit], [stored.since, 'mg/L']);
    });
  });

  describe('and its file', () => {
    it('writes nothing while only values and repeats come', async () => {
      await start({ repeat: 10 });
      await feed(8);
      const before = [statSync(file()).ino, readFileSync(file(), 'utf8')];
      await every10s(7, 8, 9, 7);
      assert.deepEqual([statSync(file()).ino, readFileSync(file(), 'utf8')], before);
    });

    it('writes one file in each turn of the event loop when 100 alarms start, change or close', async () => {
      const many = Array.from({ length: 100 }, (_, index) => alarm({ id: `a${index}` }));
      await rig.start([]);
      let [writes, inThisTurn, mostInATurn] = [0, 0, 0];
      sinon.stub(NodeStateFile.prototype, 'write').callsFake(() => {
        writes++;
        mostInATurn = Math.max(mostInATurn, ++inThisTurn);
      });
      async function turnsUntil(count) {
        while (writes < count) {
          await new Promise(nextTurn);
          inThisTurn = 0;
        }
      }
      for (const [index, act] of [
        () => rig.deploy(many),
        () => Promise.all(many.map(({ id }) => rig.node(id).receive(reading({ oxygen: 4 })))).then(() => rig.pass(5)),
        () => rig.deploy([]),
      ].entries()) {
        await Promise.all([act(), turnsUntil(100 * (index + 1))]);
      }
      assert.equal(writes, 300);
      // The test's own turn may begin between two of the queue's.
      assert.ok(mostInATurn <= 2, `${mostInATurn} writes in one turn`);
    });

    it('works while it cannot write, says so once, and writes as soon as it can', async () => {
      await start();
      mkdirSync(`${file()}.draft`);
      await feed(8, 4);
      await seconds(30);
      assert.deepEqual([sent(), rig.logged('WARN').length], [['ok off', 'low on'], 1]);
      rmSync(`${file()}.draft`, { recursive: true });
      await seconds(10);
      await kill();
      assert.deepEqual(sent().slice(2), ['low on']);
    });

    it("follows the bus's folder or its own, and takes its state along", async () => {
      await start();
      await feed(4);
      await rig.deploy(undefined, 'nodes', { storageDir: 'of-the-bus' });
      assert.equal(readdirSync(join(rig.userDir, 'of-the-bus', 'alarms')).length, 1);
      await rig.deploy([alarm({ storageDir: 'own' })]);
      assert.equal(readdirSync(join(rig.userDir, 'own', 'alarms')).length, 1);
      await rig.restart();
      assert.deepEqual(sent(), ['low on', 'low on', 'low on']);
    });

    it('takes a folder in an unset variable for a bad setting', async () => {
      await start({ storageDir: '${UNSET}/data' });
      assert.deepEqual([sent(), summary().state], [['fault on'], 'fault']);
      assert.match(summary().reason, /^BAD_CONFIG: storageDir/);
    });

    it('is still on when it is put back after being removed', async () => {
      await start();
      await feed(4);
      await rig.deploy([]);
      assert.equal(deployedAlarms().size, 0);
      await rig.deploy([alarm()]);
      assert.deepEqual(sent(), ['low on', 'low on']);
    });
  });

  describe('in time', () => {
    it('reports a silent probe after silentAfter, however many deploys there are', async () => {
      await start({ high: 12 });
      await feed(13);
      for (let round = 0; round < 3; round++) {
        await seconds(59);
        await rig.deploy();
      }
      assert.equal(last().state, 'high');
      await seconds(3);
      assert.equal(last().state, 'fault');
    });

    for (const bubble of [7.5, 13]) {
      it(`goes on although every fifth reading is a bubble at ${bubble}`, async () => {
        await start({ high: 12, delay: 120, clearDelay: 30 });
        await feed(8);
        // Each round counts 40 s up and 10 s down, so the delay is full 30 s into the fourth.
        for (let round = 0; round < 3; round++) await every10s(3, 3, 3, 3, bubble);
        await every10s(3, 3);
        assert.deepEqual(sent(), ['ok off']);
        await every10s(3, 3);
        assert.deepEqual(sent(), ['ok off', 'low on']);
        for (let round = 0; round < 5; round++) await every10s(bubble, 3, 3, 3, 3);
        assert.ok(!sent().slice(1).includes('ok off'), sent().join());
      });
    }

    it('stays off although every fifth reading is a dip', async () => {
      await start({ delay: 30 });
      for (let round = 0; round < 20; round++) await every10s(8, 8, 8, 8, 3);
      assert.deepEqual(sent(), ['ok off']);
    });

    it('goes on again as long after a bubble as the bubble lasted', async () => {
      await start({ delay: 60 });
      await every10s(3, 3, 3, 3, 3, 3, 3, 7.5);
      await feed(3);
      await seconds(9);
      assert.deepEqual(sent(), ['low on', 'ok off']);
      await seconds(1.1);
      assert.deepEqual(sent(), ['low on', 'ok off', 'low on']);
    });

    it('clears only after clearDelay without a break', async () => {
      await start({ clearDelay: 30 });
      for (const interrupt of [
        () => feed(5.5),
        () => post(reading({}, { quality: 'bad' })),
        held,
        () => rig.deploy(),
      ]) {
        await every10s(4, 8, 8);
        await interrupt();
        await every10s(8, 8);
      }
      assert.ok(!sent().includes('ok off'), sent().join());
      assert.equal(summary().reason, 'oxygen is 8 mg/L, back inside for less than 30 s');
      await seconds(10.1);
      await feed(8);
      assert.deepEqual([last().state, last().reason], ['ok', 'oxygen is 8 mg/L']);
    });

    it('does not clear on one bubble that is followed by silence', async () => {
      await start({ clearDelay: 30 });
      await feed(3, 7.5);
      await seconds(180);
      await every10s(8, 8, 8, 8, 8);
      assert.deepEqual(sent(), ['low on', 'fault on', 'ok off']);
    });

    it('ignores a resent reading that is older than the one before it', async () => {
      await start();
      await every10s(3);
      await post(reading({ oxygen: 8 }, { timestamp: Date.now() - 150_000 }));
      assert.deepEqual(sent(), ['low on']);
    });

    it('does not delay the end of a fault that came while the value was inside', async () => {
      await start({ clearDelay: 30 });
      await feed(8);
      await seconds(180);
      await feed(8);
      assert.deepEqual(sent(), ['ok off', 'fault on', 'ok off']);
    });

    it("says at the first reading that the probe's interval is too long", async () => {
      await rig.start([sensor('oxygen', { address: 2, interval: 300, wires: [['a'], []] }), alarm()], [], {
        transport: 'simulator',
      });
      const advice = /the probe's interval is 300 s, but silentAfter is only 180 s. Set silentAfter to 900 s or more/;
      await seconds(60);
      assert.match(rig.logged('WARN').join(), advice);
      await seconds(180);
      assert.match(last().reason, advice);
      await seconds(900);
      assert.equal(rig.logged('WARN').length, 1);
    });

    it("says so for another station's probe too, but not after one outage", async () => {
      await start();
      const reasons = [];
      for (let round = 0; round < 3; round++) {
        await post(throughMqtt(reading({ oxygen: 8 })));
        await seconds(300);
        reasons.push(last().reason);
      }
      assert.deepEqual(reasons.slice(0, 2), ['no reading for 180 s', 'no reading for 180 s']);
      assert.match(reasons[2], /interval of 300 s, but silentAfter is only 180 s. Set silentAfter to 900 s/);
    });
  });

  describe('when it is acknowledged', () => {
    const acknowledge = (args = {}) => rig.read('a', { payload: { command: 'acknowledge', ...args } });

    it('changes neither state nor payload, and asks again for each new alarm', async () => {
      await start({ high: 12 });
      await feed(8, 4);
      assert.equal((await acknowledge()).completed, 'acknowledge');
      await held();
      await rig.restart();
      await feed(4, 13);
      await post({ command: 'acknowledge', payload: true });
      await seconds(180);
      await post({ payload: 'acknowledge' });
      await feed(8);
      assert.deepEqual(
        rig.readings('a').map(({ state, payload, acknowledged }) => [state, payload, acknowledged].join(' ')),
        [
          ...['ok false true', 'low true false', 'low true true', 'paused true true', 'low true true'],
          ...['high true false', 'high true true', 'fault true false', 'fault true true', 'ok false true'],
        ],
      );
    });

    it('remembers an alarm that came and went, also after a kill', async () => {
      await start();
      const since = Date.now();
      await every10s(4, 8);
      await kill();
      const occurrence = { state: 'low', reason: 'oxygen is 4 mg/L, below 5', since, until: since + 10_000 };
      assert.deepEqual(summary().lastOccurrence, { ...occurrence, acknowledgement: undefined });
      await feed(8);
      assert.deepEqual([last().state, last().acknowledged, summary().since], ['ok', false, since + 10_000]);
      await acknowledge({ operator: 'Ann', note: 'Blower belt' });
      await kill();
      const { operator, note } = summary().lastOccurrence.acknowledgement;
      assert.deepEqual([summary().acknowledged, operator, note], [true, 'Ann', 'Blower belt']);
    });

    it('sends nothing while it has no state', async () => {
      await start();
      assert.deepEqual(await rig.send('a', { payload: 'acknowledge' }), { completedOnly: true });
    });

    it('refuses a retained, misspelt or overlong command', async () => {
      await start();
      await feed(4);
      assert.match(
        (await rig.send('a', { payload: 'acknowledge', retain: true })).error.message,
        /^BAD_INPUT.*retained/,
      );
      await rig.refuses(/^UNSUPPORTED.*Did you mean acknowledge/, 'acknowlege', {}, 'a');
      await rig.refuses(/^BAD_INPUT.*note is longer/, 'acknowledge', { note: 'x'.repeat(2001) }, 'a');
      assert.equal(summary().acknowledged, false);
    });

    it('obeys also while a setting is wrong, and stays on', async () => {
      await start({ high: 1 });
      const { state, payload, acknowledged } = await acknowledge({ operator: 'Ann' });
      assert.deepEqual([state, payload, acknowledged], ['fault', true, true]);
      assert.deepEqual([summary().acknowledged, summary().lastOccurrence.acknowledgement.operator], [true, 'Ann']);
      await rig.deploy();
      assert.equal(summary().acknowledged, false);
      await deployedAlarms().get('a').command({ command: 'acknowledge' });
      assert.equal(summary().acknowledged, true);
    });

    it('obeys whatever the topic of the message is', async () => {
      await start({ topic: 'Tank 1' });
      await feed(4);
      await post({ topic: 'buttons/1', payload: '{"command":"acknowledge"}' });
      assert.deepEqual([last().acknowledged, last().topic], [true, 'Tank 1']);
    });
  });

  describe('in the list of deployed alarms', () => {
    it('names its probe before and after a reading, logs changes only, and takes commands', async () => {
      const changes = [];
      afterwards(onEvent((event) => event.source === 'a' && changes.push(event)));
      const probe = sensor('oxygen', { address: 2, wires: [['a'], []] });
      await rig.start([sensor('ph', { id: 'other', address: 3 }), probe, alarm({ low: 15, repeat: 1 })], [], {
        transport: 'simulator',
      });
      assert.deepEqual([summary().state, summary().sensorId], [undefined, 'n']);
      rig.node('n').receive({});
      await seconds(30);
      const { state, isOn, quantity, unit, low, sensorId } = summary();
      assert.deepEqual([state, isOn, quantity, unit, low, sensorId], ['low', true, 'oxygen', 'mg/L', 15, 'n']);
      await rig.deploy();
      const answer = await deployedAlarms().get('a').command({ command: 'acknowledge', operator: 'Ann', note: 'Seen' });
      assert.equal(answer.acknowledged, true);
      await rig.deploy([probe, alarm({ low: 2 })]);
      rig.node('n').receive({});
      await seconds(30);
      assert.deepEqual(
        changes.map(({ kind, state, operator, probe, text }) => [
          kind,
          state ?? operator,
          probe,
          text.replace(/is [\d.]+/, 'is X'),
        ]),
        [
          ['alarm', 'low', 'n', 'Low: oxygen is X mg/L, below 15.'],
          ['acknowledgement', 'Ann', 'n', 'Acknowledged: oxygen is X mg/L, below 15. Note: Seen'],
          ['alarm', 'ok', 'n', 'Cleared: oxygen is X mg/L.'],
        ],
      );
      await assert.rejects(deployedAlarms().get('a').command({ command: 'reset' }), /UNSUPPORTED/);
    });
  });
});
