import assert from 'node:assert/strict';
import { aerator, pump, useControl } from '../support/control';
import { reading } from '../support/readings';

describe('wq-control', () => {
  const { rig, start, feed, keep, held, post, order, seconds, sent, last, ran, summary } = useControl();
  const HELD = { quality: 'uncertain', flags: ['held'] };

  describe('switching', () => {
    it('raises from a band below the setpoint up to it', async () => {
      await start(aerator());
      await feed(6.5, 6.01, 6, 6.99, 7, 6.01);
      assert.deepEqual(
        rig.readings('c').map(({ state, payload, value }) => [state, payload, value]),
        [
          ['fault', true, undefined],
          ['idle', false, 6.5],
          ['running', true, 6],
          ['idle', false, 7],
        ],
      );
      const { reason, topic, unit, mode } = rig.readings('c')[2];
      assert.deepEqual(
        [reason, topic, unit, mode],
        ['oxygen is 6 mg/L, and it runs until that is up to 7', 'Tank 1', 'mg/L', 'auto'],
      );
      assert.equal(rig.status('c').text, 'off, idle: oxygen is 6.01 mg/L, and it starts at 6');
    });

    it('lowers, takes its settings as text, and starts at exactly 7.1 + 0.2', async () => {
      await start(pump({ setpoint: '7,1', band: '0.2' }));
      await feed(7.29, 7.3, 7.11, 7.1);
      assert.deepEqual(sent(), ['fault off', 'idle off', 'running on', 'idle off']);
    });

    it('keeps to minOn and minOff', async () => {
      await start(pump({ minOn: 30, minOff: 60 }));
      await feed(8, 7);
      await seconds(31);
      assert.deepEqual([sent().slice(1), ran()], [['running on', 'idle off'], 30]);
      await keep(8, 50);
      assert.deepEqual(sent().slice(3), ['waiting off']);
      await seconds(10);
      assert.deepEqual(sent().slice(4), ['running on']);
    });

    it('repeats its output every 10 s by default', async () => {
      await start(pump({ repeat: '' }));
      await feed(8);
      await seconds(25);
      assert.deepEqual(sent(), ['fault off', 'running on', 'running on', 'running on']);
    });
  });

  describe('in pulses', () => {
    for (const [ph, expected] of [
      [7, 0],
      [7.125, 75],
      [7.25, 150],
      [7.5, 300],
      [9, 300],
    ]) {
      it(`runs for ${expected} of 300 s at pH ${ph}`, async () => {
        await start(pump({ method: 'pulse' }));
        await keep(ph, 300);
        assert.equal(ran(), expected);
        if (expected === 300) assert.deepEqual(sent(), ['fault off', 'running on']);
      });
    }

    it('ends a pulse at the setpoint, and begins no second one in its period', async () => {
      await start(pump({ method: 'pulse' }));
      await keep(7.4, 10);
      await feed(7);
      await keep(7.4, 40);
      assert.deepEqual([sent(), ran()], [['fault off', 'running on', 'idle off', 'waiting off'], 10]);
    });

    it('lengthens a pulse to minOn, and a gap to minOff', async () => {
      await start(pump({ method: 'pulse', minOn: 5, minOff: 20 }));
      await keep(7.01, 120);
      assert.equal(ran(), 10);
      await start(pump({ method: 'pulse', minOff: 20 }));
      await keep(7.45, 140);
      assert.equal(ran(), 108);
    });

    it('gives no extra pulse for a change of its settings', async () => {
      await start(pump({ method: 'pulse' }));
      for (let round = 0; round < 5; round++) {
        await keep(7.05, 10);
        await rig.deploy([pump({ method: 'pulse', pauseLimit: 900 + round })]);
      }
      assert.equal(ran(), 6);
    });
  });

  describe('without a good value', () => {
    const DOUBTFUL = {
      'no reading': undefined,
      'uncertain readings': { quality: 'uncertain', flags: ['stuck'] },
      'retained readings': { retain: true },
      'old readings': { timestamp: 0 },
    };
    for (const [name, more] of Object.entries(DOUBTFUL)) {
      it(`stops a pump and starts an aerator after ${name}, whatever minOn and minOff say`, async () => {
        for (const [node, expected] of [
          [pump({ minOn: 900 }), ['running on', 'fault off']],
          [aerator({ minOff: 900 }), ['idle off', 'fault on']],
        ]) {
          await start(node);
          await feed(8);
          await (more ? keep(8, 170, more) : seconds(170));
          assert.deepEqual(sent().slice(1), expected.slice(0, 1));
          await seconds(11);
          assert.deepEqual(sent().slice(1), expected);
        }
      });
    }

    it('still follows its probe after the clock was set back a little', async () => {
      await start(pump());
      await feed(8);
      rig.clock.setSystemTime(Date.now() - 150_000);
      await feed(6);
      assert.equal(sent().at(-1), 'idle off');
    });

    it('says that readings are simulated, and speaks again after a deploy that leaves it running', async () => {
      await start(pump());
      await post(reading({ ph: 8 }, { sensor: { simulated: true } }));
      await rig.deploy(undefined, 'nodes');
      assert.deepEqual(
        [sent().slice(1), last().simulated, last().controlId],
        [['running on', 'running on'], true, 'c'],
      );
      assert.match(rig.status('c').text, /\(simulated\)$/);
    });

    it('stops at once for another unit or a second probe', async () => {
      for (const more of [{ units: { ph: 'mV' } }, { topic: 'Tank 2' }]) {
        await start(pump({ unit: 'pH' }));
        await feed(8);
        await post(reading({ ph: 8 }, more));
        assert.deepEqual(sent(), ['fault off', 'running on', 'fault off']);
      }
    });

    for (const [onHold, expected] of Object.entries({ off: [false, false], on: [true, true], keep: [true, false] })) {
      it(`follows onHold ${onHold} in a hold, and onFault when that is forgotten`, async () => {
        const outputs = [];
        for (const ph of [8, 7]) {
          await start(pump({ onHold, pauseLimit: 300, minOn: 900 }));
          await feed(ph);
          await keep(1, 290, HELD);
          assert.equal(last().state, 'paused');
          outputs.push(last().payload);
          await keep(1, 30, HELD);
          assert.equal(sent().at(-1), 'fault off');
        }
        assert.deepEqual(outputs, expected);
      });
    }

    it('keeps pulsing with onHold keep, and does not keep one pulse on', async () => {
      await start(pump({ method: 'pulse', onHold: 'keep' }));
      await feed(7.05);
      await keep(1, 290, HELD);
      assert.equal(ran(), 30);
    });

    it('keeps the output of the fault if a hold is the first that it hears', async () => {
      await start(aerator({ onHold: 'keep' }));
      await held();
      assert.deepEqual(sent(), ['fault on', 'paused on']);
    });
  });

  describe('at its limits', () => {
    it('locks after maxRun without the setpoint, over pulses too, until a reset', async () => {
      await start(pump({ method: 'pulse', maxRun: 100 }));
      await keep(7.25, 600);
      assert.deepEqual([ran(), last().state], [100, 'locked']);
      assert.match(last().reason, /^it ran for 100 s \(maxRun\) without reaching the setpoint/);
      await order('reset');
      await keep(7.25, 600);
      assert.equal(ran(), 200);
    });

    it('counts maxRun anew at the setpoint, but not in a hold, and stays locked there', async () => {
      await start(pump({ maxRun: 100 }));
      await keep(8, 90);
      await feed(7);
      await keep(8, 60);
      await held();
      await keep(8, 60);
      await feed(7, 8);
      assert.deepEqual([ran(), last().state], [190, 'locked']);
    });

    it('counts maxPerDay over any 24 hours', async () => {
      for (const [hours, expected] of [
        [23.9, [100, 'locked']],
        [24.1, [120, 'running']],
      ]) {
        await start(pump({ maxPerDay: 100 }));
        await keep(8, 60);
        await feed(7);
        await seconds(3600 * hours);
        await keep(8, 60);
        assert.deepEqual([ran(), last().state], expected);
      }
    });

    it('clears only the count that caused the lock, and nothing without a lock', async () => {
      await start(pump({ maxRun: 100, maxPerDay: 150 }));
      await keep(8, 50);
      await order('reset');
      await keep(8, 100);
      assert.equal(ran(), 100);
      await order('reset');
      await keep(8, 100);
      assert.deepEqual([ran(), /maxPerDay/.test(last().reason)], [150, true]);
      await order('reset');
      await keep(8, 100);
      assert.deepEqual([ran(), /maxRun/.test(last().reason), summary().runningTime], [200, true, 200]);
    });
  });

  describe('by hand', () => {
    it('runs for an hour or for as long as it is told, and answers once', async () => {
      await start(pump({ maxRun: 10, minOff: 9000 }));
      const answer = await rig.read('c', { payload: { command: 'mode', mode: 'on' } });
      assert.deepEqual([answer.payload, answer.mode, answer.completed], [true, 'on', 'mode']);
      await seconds(4000);
      await order('mode', { mode: 'ON', for: '30' });
      await seconds(60);
      assert.deepEqual([sent(), ran()], [['fault off', 'manual on', 'fault off', 'manual on', 'fault off'], 3630]);
    });

    it('counts towards maxPerDay, and cannot get past a lock', async () => {
      await start(pump({ maxPerDay: 100 }));
      await order('mode', { mode: 'on' });
      await seconds(200);
      await rig.refuses(/^BAD_INPUT.*locked/, 'mode', { mode: 'on' }, 'c');
      await order('reset');
      assert.deepEqual([ran(), last().mode, last().payload], [100, 'auto', false]);
    });

    it('stays off, also in a fault, unless a time is given', async () => {
      await start(aerator());
      await order('mode', { mode: 'off' });
      await seconds(86_400);
      await order('mode', { mode: 'off', for: 60 });
      await seconds(61);
      assert.deepEqual(sent(), ['fault on', 'manual off', 'manual off', 'fault on']);
    });

    it('refuses a mode that is missing, unknown, misspelt or retained', async () => {
      await start(pump());
      for (const args of [
        {},
        { mode: 'hand' },
        { mode: 'on', duration: 10 },
        { mode: 'on', for: 0 },
        { mode: 'on', forSeconds: 5 },
        { mode: 'auto', for: 5 },
      ]) {
        await rig.refuses(/^BAD_INPUT/, 'mode', args, 'c');
      }
      const retained = await rig.send('c', { payload: '{"command":"mode","mode":"on"}', retain: true });
      assert.match(retained.error.message, /retained/);
      assert.deepEqual(sent(), ['fault off']);
    });
  });

  describe('with an interlock', () => {
    it('runs only on a young permit, in every mode', async () => {
      await start(aerator({ interlock: true, minOn: 900 }));
      await feed(3);
      await order('permit', { allowed: true });
      await order('permit', { allowed: true });
      await order('permit', { allowed: 'false' });
      await order('mode', { mode: 'on' });
      await order('permit', { allowed: 1 });
      await keep(3, 190);
      assert.deepEqual(sent(), ['blocked off', 'running on', 'blocked off', 'blocked off', 'manual on', 'blocked off']);
      assert.equal(last().reason, 'the interlock has had no permit for 180 s');
    });

    it('takes a permit that is garbled or retained for none', async () => {
      for (const msg of [
        { payload: { command: 'permit' } },
        { payload: { command: 'permit', allowed: true }, retain: true },
      ]) {
        await start(aerator({ interlock: true }));
        await order('permit', { allowed: true });
        assert.match((await rig.send('c', msg)).error.message, /^BAD_INPUT/);
        await rig.pass(5);
        assert.deepEqual(sent(), ['blocked off', 'fault on', 'blocked off']);
      }
    });

    it("takes a permit that a Change node has made from another probe's reading", async () => {
      await start(pump({ interlock: true }));
      await feed(8);
      await post(reading({ command: 'permit', allowed: true }, { topic: 'Drum level' }));
      assert.equal(sent().at(-1), 'running on');
    });

    it('says so if a permit has no effect', async () => {
      await start(pump());
      await rig.refuses(/^BAD_INPUT.*interlock is off/, 'permit', { allowed: false }, 'c');
    });
  });

  describe('with a wrong setting', () => {
    for (const [node, reason, payload] of [
      [pump({ action: '' }), /action is missing/, false],
      [pump({ use: 'dosing' }), /maxRun is missing/, false],
      [pump({ use: 'dosing', maxRun: 60, onFault: 'on' }), /onFault must not be on/, false],
      [pump({ use: 'dosing', maxRun: 60, onHold: 'on' }), /onHold must not be on/, false],
      [pump({ maxRun: 0 }), /maxRun must be/, false],
      [pump({ setpoint: 70 }), /ph does not reach 70/, false],
      [pump({ method: 'pulse', band: 0 }), /band must be more than 0/, false],
      [pump({ method: 'pulse', minOn: 60 }), /minOn must be shorter/, false],
      [aerator({ band: 10 }), /could never start/, true],
      [aerator({ setpoint: '${UNSET}' }), /setpoint must be/, true],
      [aerator({ storageDir: '${UNSET}/x' }), /storageDir/, true],
      [aerator({ maxRun: 'long' }), /maxRun must be/, false],
      [aerator({ interlock: 'maybe' }), /interlock must be/, false],
    ]) {
      it(`is ${payload ? 'on' : 'off'} when ${reason.source}`, async () => {
        await start({ ...node, repeat: '' });
        assert.match(rig.errorTexts('c')[0], /^BAD_CONFIG/);
        assert.match((await rig.send('c', reading({ ph: 9, oxygen: 9 }))).error.message, /^BAD_CONFIG/);
        await rig.refuses(/^BAD_INPUT/, 'mode', { mode: 'on' }, 'c');
        await seconds(200);
        assert.deepEqual([sent().length, new Set(sent())], [21, new Set([`fault ${payload ? 'on' : 'off'}`])]);
        assert.match(last().reason, reason);
      });
    }
  });
});
