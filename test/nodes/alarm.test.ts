import assert from 'node:assert/strict';
import { registerAlarmNode } from '../../src/node-red/alarm/alarm-node';
import { NO_READINGS, reading, throughMqtt } from '../support/readings';
import { sensor, tool, useRig } from '../support/rig';

const alarm = (settings = {}) => ({
  id: 'a',
  type: 'wq-alarm',
  quantity: 'oxygen',
  low: 5,
  hysteresis: 1,
  repeat: 0,
  ...settings,
});
const HELD = { quality: 'uncertain', flags: ['held'] };

describe('wq-alarm', () => {
  const rig = useRig(registerAlarmNode);
  const start = (settings?) => rig.start([alarm(settings)]);
  const seconds = (count) => rig.pass(1000 * count);
  const last = () => rig.readings('a').at(-1);
  const sent = () => rig.readings('a').map(({ state, payload }) => `${state} ${payload ? 'on' : 'off'}`);
  async function post(msg) {
    rig.node('a').receive(msg);
    await rig.pass(5);
  }
  async function feed(...values) {
    for (const oxygen of values) await post(reading({ oxygen }));
  }
  /** One message every 10 s. */
  async function keepSending(duration, make) {
    for (let passed = 0; passed < duration; passed += 10) {
      rig.node('a').receive(make());
      await seconds(10);
    }
  }
  const hold = (duration) => keepSending(duration, () => reading({ oxygen: 0.1 }, HELD));

  describe('at its limits', () => {
    it('sends the state, the reason, the topic, the value and its unit', async () => {
      await start();
      assert.equal(rig.status('a').text, 'waiting for a good value');
      await feed(4.2);
      const { state, payload, reason, topic, value, unit } = last();
      assert.deepEqual(
        [state, payload, reason, topic, value, unit],
        ['low', true, 'oxygen is 4.2 mg/L, below 5', 'Tank 1', 4.2, 'mg/L'],
      );
      assert.deepEqual([rig.status('a').fill, rig.status('a').text], ['red', 'low: oxygen is 4.2 mg/L, below 5']);
    });

    it('rounds the value in its reason, but never onto a limit', async () => {
      await start();
      await feed(6.99628, 4.99996);
      assert.deepEqual(
        rig.readings('a').map(({ reason }) => reason),
        ['oxygen is 6.996 mg/L', 'oxygen is 4.99996 mg/L, below 5'],
      );
    });

    it('does not chatter', async () => {
      await start({ high: 12 });
      await feed(8, 5, 4.99, 5.01, 4.99, 5.99, 6, 5.5, 12, 12.01, 11.99, 12.01, 11.01, 11);
      assert.deepEqual(
        rig.readings('a').map(({ state, value }) => `${state} ${value}`),
        ['ok 8', 'low 4.99', 'ok 6', 'high 12.01', 'ok 11'],
      );
    });

    it('takes a limit of 0 for a limit, a blank for none, and clears at 0.1 + 0.2', async () => {
      await start({ low: '0', high: '', hysteresis: '' });
      await feed(1e6, 0, -0.1);
      assert.deepEqual(sent(), ['ok off', 'low on']);
      await start({ low: '0,1', hysteresis: 0.2 });
      await feed(0, 0.3);
      assert.deepEqual(sent(), ['low on', 'ok off']);
    });

    it('waits out the delay, which only good values inside the limit count down', async () => {
      await start({ delay: 60 });
      await feed(8, 4);
      await seconds(59);
      await feed(5);
      await seconds(59);
      await feed(4);
      await keepSending(50, () => reading({}, { quality: 'bad' }));
      assert.deepEqual(sent(), ['ok off']);
      await seconds(10);
      assert.deepEqual(sent(), ['ok off', 'low on']);
    });

    it('takes a first value inside the hysteresis for ok, since no limit was crossed', async () => {
      for (const oxygen of [5, 5.5, 11.5, 12]) {
        await start({ high: 12 });
        await feed(oxygen);
        assert.deepEqual(sent(), ['ok off']);
      }
    });

    it('waits out the delay after a fault too, and stays on meanwhile', async () => {
      await start({ high: 12, delay: 60 });
      await seconds(180);
      await feed(13, 4);
      await seconds(59);
      assert.deepEqual(sent(), ['fault on']);
      await seconds(1);
      assert.deepEqual(sent(), ['fault on', 'low on']);
    });

    it('does not wait to return to an alarm, or to go from one limit to the other', async () => {
      await start({ high: 12, delay: 60 });
      await feed(4);
      await seconds(180);
      await feed(5.5, 13);
      assert.deepEqual(sent(), ['low on', 'fault on', 'low on', 'high on']);
    });

    it('needs no more than a payload and a quality, and takes its settings as text', async () => {
      await start({ low: '5', hysteresis: '0.5', delay: '2', silentAfter: '10', repeat: '0' });
      for (const oxygen of [5, 4.9, 5.4, 4.9, 4.9, 5.4, 5.5]) {
        await post({ payload: { oxygen }, quality: 'good' });
        await seconds(1);
      }
      await seconds(9);
      assert.deepEqual(
        rig.readings('a').map(({ state, value, topic, unit }) => [state, value, topic ?? unit]),
        [
          ['ok', 5],
          ['low', 4.9],
          ['ok', 5.5],
          ['fault', undefined],
        ].map((each) => [...each, undefined]),
      );
    });

    it('repeats an unchanged state with the latest value, every 60 s by default', async () => {
      await start({ repeat: '' });
      await feed(8, 9);
      await seconds(125);
      assert.deepEqual(
        rig.readings('a').map(({ value }) => value),
        [8, 9, 9],
      );
    });
  });

  describe('fails safe', () => {
    const STAYS = {
      uncertain: [() => reading({ oxygen: 8 }, { quality: 'uncertain', flags: ['stuck'] }), /uncertain \(stuck\)/],
      bad: [() => reading({}, { quality: 'bad', flags: ['cap-missing'] }), /bad \(cap-missing\)/],
      'good, but with a flag': [() => reading({ oxygen: 8 }, { flags: ['stuck'] }), /uncertain/],
      'without the quantity': [() => reading({ ph: 7, temperature: 9 }), /no oxygen, only ph, temperature/],
      NaN: [() => reading({ oxygen: NaN }), /NaN for oxygen/],
      infinite: [() => reading({ oxygen: Infinity }), /Infinity for oxygen/],
      null: [() => reading({ oxygen: null }), /null for oxygen/],
      text: [() => reading({ oxygen: '8' }), /"8" for oxygen/],
      retained: [() => reading({ oxygen: 8 }, { retain: true }), /retained/],
      'retained JSON': [() => ({ ...throughMqtt(reading({ oxygen: 8 })), retain: true }), /retained/],
      old: [() => reading({ oxygen: 8 }, { timestamp: Date.now() - 200_000 }), /200 s old/],
      'dated a day ahead': [() => reading({ oxygen: 8 }, { timestamp: Date.now() + 86_400_000 }), /86400 s ahead/],
      'old and held': [() => reading({ oxygen: 8 }, { ...HELD, timestamp: 0 }), /s old/],
      'inside an error': [() => reading({ oxygen: 8 }, { error: { message: 'TIMEOUT: no reply' } }), /TIMEOUT/],
    };
    for (const [name, [make, reason]] of Object.entries(STAYS)) {
      it(`when readings stay ${name}`, async () => {
        await start();
        await feed(8);
        await keepSending(170, make);
        assert.deepEqual(sent(), ['ok off']);
        await keepSending(20, make);
        assert.deepEqual(sent(), ['ok off', 'fault on']);
        assert.match(last().reason, reason);
        assert.deepEqual([last().value, rig.errorTexts('a')], [undefined, []]);
        await feed(8);
        assert.equal(last().state, 'ok');
      });
    }

    it('on silence from the start', async () => {
      await start();
      await seconds(179);
      assert.deepEqual(sent(), []);
      await seconds(1);
      assert.deepEqual([sent(), last().reason], [['fault on'], 'no reading for 180 s']);
    });

    for (const quantity of ['constructor', '__proto__', 'toString']) {
      it(`on the quantity ${quantity}, until a reading really has it`, async () => {
        await start({ quantity });
        await keepSending(190, () => reading({ oxygen: 8 }));
        await post(reading(JSON.parse(`{"${quantity}":4}`)));
        assert.deepEqual([sent(), last().unit], [['fault on', 'low on'], undefined]);
      });
    }

    it('on what is no reading, which is BAD_INPUT', async () => {
      await start();
      for (const [name, msg] of Object.entries(NO_READINGS)) {
        assert.match((await rig.send('a', msg)).error?.message ?? 'none', /^BAD_INPUT: /, name);
      }
      await seconds(180);
      assert.deepEqual(sent(), ['fault on']);
      assert.match(last().reason, /no reading: /);
    });

    it('on another unit than its own, or than that of the first value', async () => {
      const conductivity = (unit) => reading({ conductivity: 700 }, { units: { conductivity: unit } });
      await start({ quantity: 'conductivity', unit: 'uS/cm' });
      await post(conductivity('mS/cm'));
      assert.match(last().reason, /comes in mS\/cm, but the limits are in uS\/cm/);
      await post(conductivity('µS/cm'));
      assert.deepEqual(sent(), ['fault on', 'ok off']);

      await start({ quantity: 'conductivity' });
      await post(conductivity('mS/cm'));
      await rig.deploy();
      await post(conductivity('µS/cm'));
      await rig.deploy([alarm({ quantity: 'conductivity', low: 500 })]);
      await post(conductivity('µS/cm'));
      assert.deepEqual(sent(), ['ok off', 'fault on', 'fault on', 'ok off']);
    });

    const BAD_SETTINGS = [
      [{ low: 5, high: 5 }, /low must be below high/],
      [{ low: 6, high: 5 }, /low must be below high/],
      [{ high: 6 }, /hysteresis must be less than the 1 between/],
      [{ low: '', high: 0.5 }, /hysteresis 1 could never clear: oxygen does not reach -0.5/],
      [{ quantity: 'ph', hysteresis: 10 }, /could never clear: ph does not reach 15/],
      [{ hysteresis: -1 }, /hysteresis must be/],
      [{ quantity: ' ' }, /quantity is missing/],
      [{ low: '${UNSET}' }, /low must be a finite number/],
      [{ silentAfter: 0 }, /silentAfter must be/],
      [{ repeat: 'often' }, /repeat must be/],
    ];
    for (const [settings, reason] of BAD_SETTINGS) {
      it(`on the settings ${JSON.stringify(settings)}, which are BAD_CONFIG`, async () => {
        await start({ repeat: '', ...settings });
        assert.match((await rig.send('a', reading({ oxygen: 8 }))).error.message, /^BAD_CONFIG/);
        await seconds(61);
        assert.deepEqual([sent(), rig.status('a').fill], [['fault on', 'fault on'], 'red']);
        assert.match(last().reason, reason);
        assert.match(rig.errorTexts('a')[0], reason);
      });
    }
  });

  describe('in a pause', () => {
    for (const flag of ['held', 'calibrating', 'wiping']) {
      it(`stays off, or on, while the probe is ${flag}`, async () => {
        await start();
        const pause = (oxygen) => keepSending(600, () => reading({ oxygen }, { quality: 'bad', flags: [flag] }));
        await feed(8);
        await pause(0);
        assert.deepEqual([last().reason, last().value], [`the probe is ${flag}`, undefined]);
        await feed(4);
        await pause(9);
        await feed(5.5);
        assert.deepEqual(sent(), ['ok off', 'paused off', 'low on', 'paused on', 'low on']);
      });
    }

    it('ends a forgotten hold in a fault, however many deploys there are', async () => {
      await start();
      await feed(8);
      await hold(3000);
      await rig.deploy();
      await hold(590);
      assert.deepEqual(sent(), ['ok off', 'paused off', 'paused off']);
      await hold(600);
      assert.deepEqual(sent().slice(3), ['fault on']);
      assert.equal(last().reason, 'paused for more than 3600 s: the probe is held');
    });

    it('still takes silence for a fault', async () => {
      await start();
      await hold(10);
      await seconds(171);
      assert.deepEqual([sent(), last().reason], [['paused on', 'fault on'], 'no reading for 180 s']);
    });

    it('lets no wiper hide a bad probe, or keep a delay from ending', async () => {
      const wipe = () => keepSending(20, () => reading({ oxygen: 8 }, { quality: 'uncertain', flags: ['wiping'] }));
      for (const [between, state] of [
        [() => reading({}, { quality: 'bad' }), 'fault'],
        [() => reading({ oxygen: 4 }), 'low'],
      ]) {
        await start({ delay: 180 });
        for (let round = 0; round < 2; round++) {
          await wipe();
          await keepSending(100, between);
        }
        assert.deepEqual(sent(), ['paused on', `${state} on`]);
      }
    });

    it('starts no pump for a real buffer, however long the probe takes to settle', async () => {
      const probe = sensor('ph', { address: 3, interval: 10, wires: [['a'], ['n-2']] });
      const watch = alarm({ quantity: 'ph', low: 6.5, hysteresis: 0.2 });
      await rig.start([probe, watch, tool()], [], { transport: 'simulator' });
      await seconds(30);
      const checked = rig.post('n', {
        payload: { command: 'checkCalibration', reference: 4, stableFor: 300, timeout: 900 },
      });
      await rig.command('simulate', { address: 3, water: { ph: 4 } }, 'tool');
      assert.equal((await rig.until(checked)).payload.passed, true);
      await rig.command('simulate', { address: 3, water: 'tank' }, 'tool');
      await seconds(120);
      assert.deepEqual(sent(), ['ok off', 'paused off', 'ok off']);
    });

    it('pauses for a real wipe', async () => {
      const probe = sensor('probe', {
        model: 'yosemitech-turbidity',
        address: 20,
        interval: 5,
        wires: [['a'], ['n-2']],
      });
      await rig.start([probe, alarm({ quantity: 'turbidity', low: '', high: 20 })], [], { transport: 'simulator' });
      await seconds(60);
      await rig.command('wipe');
      await seconds(60);
      assert.deepEqual(sent(), ['ok off', 'paused off', 'ok off']);
    });

    it('follows a real hold, and a real unplugging', async () => {
      const probe = sensor('oxygen', { address: 2, interval: 5, wires: [['a'], ['n-2']] });
      await rig.start([probe, alarm(), tool()], [], { transport: 'simulator' });
      const simulate = (args) => rig.command('simulate', { address: 2, ...args }, 'tool').then(() => seconds(240));
      await seconds(30);
      await rig.command('hold');
      await simulate({ water: { oxygen: 0.5 } });
      await simulate({ water: 'tank' });
      await rig.command('release');
      await seconds(10);
      await simulate({ offline: true });
      assert.deepEqual(sent(), ['ok off', 'paused off', 'ok off', 'fault on']);
    });
  });

  describe('through a deploy', () => {
    for (const delay of [0, 60]) {
      for (const oxygen of [4, 5.5]) {
        it(`stays on at ${oxygen} mg/L, with a delay of ${delay} s`, async () => {
          await start({ delay });
          await feed(4);
          await seconds(delay);
          await rig.deploy();
          await feed(oxygen);
          assert.deepEqual(sent(), ['low on', 'low on']);
          await rig.deploy();
          await keepSending(70, () => reading({ oxygen }));
          await feed(6);
          assert.deepEqual(sent(), ['low on', 'low on', 'low on', 'ok off']);
        });
      }

      it(`sends no ok beyond its limit after a restart without a state, with a delay of ${delay} s`, async () => {
        await start({ delay, repeat: 50 });
        await rig.restart();
        await keepSending(70, () => reading({ oxygen: 4 }));
        assert.deepEqual(new Set(sent()), new Set(['low on']));
      });
    }

    it('stays on when its topic is set, and names the probe at once', async () => {
      await start();
      await feed(4);
      await rig.deploy();
      assert.equal(last().topic, 'Tank 1');
      await rig.deploy([alarm({ topic: 'Tank 1' })]);
      await feed(5.5);
      assert.deepEqual(sent(), ['low on', 'low on', 'low on']);
    });

    it('stays on after a deploy with a bad setting', async () => {
      await start();
      await feed(4);
      await rig.deploy([alarm({ high: 1 })]);
      await rig.deploy([alarm()]);
      await feed(5.5);
      assert.deepEqual(sent(), ['low on', 'fault on', 'low on']);
    });

    it('stays off inside the hysteresis, but says ok only on a new value', async () => {
      await start({ repeat: 10 });
      await feed(8);
      await rig.deploy();
      await seconds(60);
      assert.deepEqual(sent(), ['ok off']);
      await feed(5.5);
      assert.deepEqual(sent(), ['ok off', 'ok off']);
    });

    it('carries on with a delay, and says nothing meanwhile', async () => {
      await start({ delay: 60 });
      await feed(8, 4);
      await seconds(40);
      await rig.deploy();
      await feed(4);
      await seconds(19);
      assert.deepEqual(sent(), ['ok off']);
      await seconds(1);
      assert.deepEqual(sent(), ['ok off', 'low on']);
    });

    it('stays on in a pause, and in a fault', async () => {
      await start();
      await feed(4);
      await hold(10);
      await rig.deploy();
      await hold(10);
      assert.deepEqual(sent(), ['low on', 'paused on', 'low on', 'paused on']);
      await feed(8);
      await seconds(180);
      await rig.deploy();
      assert.deepEqual(sent().slice(4), ['ok off', 'fault on', 'fault on']);
    });

    it('forgets an alarm of another quantity, or of a limit that is gone', async () => {
      for (const change of [{ quantity: 'ph' }, { low: '' }]) {
        await start();
        await feed(4);
        await rig.deploy([alarm(change)]);
        assert.deepEqual([sent(), rig.status('a').fill], [['low on'], 'grey']);
      }
    });
  });

  describe('when the system clock jumps', () => {
    for (const jump of [-86_400_000, 86_400_000]) {
      it(`by ${jump / 3_600_000} h, keeps its delay and its deadline`, async () => {
        await start({ delay: 60 });
        await feed(8, 4);
        rig.clock.setSystemTime(Date.now() + jump);
        await keepSending(50, () => reading({ oxygen: 4 }));
        assert.deepEqual(sent(), ['ok off']);
        await seconds(169);
        assert.deepEqual(sent(), ['ok off', 'low on']);
        await seconds(2);
        assert.equal(last().state, 'fault');
      });

      it(`by ${jump / 3_600_000} h, still takes a backlog for old`, async () => {
        await start();
        await feed(4);
        rig.clock.setSystemTime(Date.now() + jump);
        await post(reading({ oxygen: 8 }, { timestamp: Date.now() - jump - 600_000 }));
        assert.deepEqual(sent(), ['low on']);
      });

      it(`by ${jump / 3_600_000} h, still believes a station whose clock did not`, async () => {
        await start();
        await post(throughMqtt(reading({ oxygen: 8 })));
        rig.clock.setSystemTime(Date.now() + jump);
        await keepSending(600, () => throughMqtt(reading({ oxygen: 8 }, { timestamp: Date.now() - jump })));
        assert.deepEqual(sent(), ['ok off']);
      });
    }
  });

  describe('among several probes', () => {
    it('ignores other topics if it has one', async () => {
      await start({ topic: 'Tank 1' });
      await feed(8);
      await post({ topic: 'Tank 2', payload: 'rubbish' });
      await keepSending(190, () => reading({ oxygen: 1 }, { topic: 'Tank 2' }));
      assert.deepEqual([sent(), rig.errorTexts('a')], [['ok off', 'fault on'], []]);
      assert.equal(last().reason, 'no reading with the topic "Tank 1" for 180 s');
    });

    it('takes two topics for a fault, until any deploy', async () => {
      await start();
      await feed(8);
      await post(reading({ oxygen: 8 }, { topic: 'Tank 2' }));
      assert.match(last().reason, /two topics, "Tank 1" and "Tank 2"/);
      await keepSending(600, () => reading({ oxygen: 8 }));
      assert.deepEqual(sent(), ['ok off', 'fault on']);
      await rig.deploy(undefined, 'nodes');
      await feed(8);
      assert.deepEqual(sent(), ['ok off', 'fault on', 'ok off']);
    });

    it('takes two probes with one name for a fault, but not a replacement', async () => {
      await start();
      await feed(8);
      await post(reading({ oxygen: 8 }, { sensor: { type: 'oxygen', address: 2 } }));
      await post(reading({ oxygen: 8 }, { sensor: undefined }));
      await feed(8);
      await post(reading({ oxygen: 8 }, { sensor: { type: 'oxygen', address: 2, serial: 'YL0114010099' } }));
      assert.deepEqual(sent(), ['ok off']);
      await feed(8);
      assert.match(last().reason, /two probes have the topic "Tank 1"/);
    });

    it('takes two probes that differ in nothing but their bus for a fault', async () => {
      await start();
      for (const busId of 'ABA') await post(reading({ oxygen: 8 }, { busId, sensor: { address: 4 } }));
      assert.deepEqual(sent(), ['ok off', 'fault on']);
    });

    it('reads JSON from MQTT as text, as bytes or parsed, and tells stations apart', async () => {
      await start({ topic: 'Tank 1' });
      const packed = (oxygen) => throughMqtt(reading({ oxygen }));
      await post(packed(8));
      await post({ ...packed(4), payload: Buffer.from(packed(4).payload) });
      await post({ ...packed(8), payload: JSON.parse(packed(8).payload) });
      await post({ topic: packed(4).topic, payload: JSON.stringify(reading({ oxygen: 4 })) });
      assert.deepEqual([last().topic, last().unit], ['water/north/reading/Tank 1', 'mg/L']);
      await post(throughMqtt(reading({ oxygen: 8 }), 'south'));
      assert.deepEqual(sent(), ['ok off', 'low on', 'ok off', 'low on', 'fault on']);
    });
  });
});
