import assert from 'node:assert/strict';
import { registerExportNode } from '../../src/node-red/export-node';
import { checkDiscovery, shownBy } from '../support/home-assistant';
import { NO_READINGS, reading, throughMqtt } from '../support/readings';
import { sensor, useRig } from '../support/rig';

const VALUES = { temperature: 17, oxygen: 8.77821 };
const TIME = 1700000000000;
const withSerial = (serial, busId?) => ({ busId, sensor: { type: 'oxygen', address: 2, serial } });

describe('wq-export', () => {
  const rig = useRig(registerExportNode);
  const start = (settings) => rig.start([{ id: 'e', type: 'wq-export', ...settings }]);
  async function exported(msg) {
    const earlier = rig.readings('e').length;
    rig.node('e').receive(msg);
    await rig.pass(5);
    return rig.readings('e').slice(earlier);
  }
  const refusal = async (msg) => (await rig.send('e', msg)).error?.message ?? 'none';

  for (const format of ['influxdb', 'home-assistant']) {
    it(`for ${format}, refuses what is no reading`, async () => {
      await start({ format });
      const error = reading(VALUES, { error: { message: 'TIMEOUT' } });
      for (const [name, msg] of Object.entries({ ...NO_READINGS, error })) {
        assert.match(await refusal(msg), /^BAD_INPUT: /, name);
      }
      for (const oxygen of [NaN, -Infinity, null, '8', true, {}]) {
        assert.match(await refusal(reading({ oxygen })), /^BAD_INPUT: .*"oxygen" must be a finite number/);
      }
      assert.deepEqual([rig.readings('e'), rig.status('e').fill], [[], 'red']);
      await exported(reading(VALUES));
      assert.equal(rig.status('e').fill, 'green');
    });
  }

  it('refuses settings that would lose readings without a word', async () => {
    const home = { format: 'home-assistant' };
    const cases = [
      { format: 'csv' },
      { measurement: '#water' },
      { ...home, prefix: 'a/#' },
      { ...home, expireAfter: 0 },
    ];
    for (const settings of cases) {
      await start(settings);
      assert.match(await refusal(reading(VALUES)), new RegExp(`^BAD_CONFIG: .*${Object.keys(settings).at(-1)}`));
    }
  });

  describe('for InfluxDB', () => {
    const lineOf = async (msg) => (await exported(msg)).map(({ payload }) => payload).join();

    it('writes the tags, a field for each value, and the time in ns', async () => {
      await start({ station: 'north' });
      assert.equal(
        await lineOf(reading(VALUES, { timestamp: 1797852600123 })),
        'water,probe=Tank\\ 1,quality=good,station=north temperature=17,oxygen=8.77821 1797852600123000000',
      );
    });

    it('leaves out a blank tag, and a reading without values', async () => {
      await start({ measurement: 'my water' });
      assert.equal(
        await lineOf(reading({ ph: 7 }, { topic: '', timestamp: TIME + 1.5 })),
        'my\\ water,quality=good ph=7 1700000000001500000',
      );
      assert.deepEqual(await exported(reading({}, { quality: 'bad', flags: ['probe-fault'] })), []);
      assert.deepEqual([rig.status('e').text, rig.errors], ['not sent: the reading has no values', []]);
    });

    it('times a reading without a timestamp by its arrival, unless it was retained', async () => {
      await start({});
      const bare = { payload: { ph: 7 }, quality: 'good' };
      const arrival = Date.now();
      assert.equal(await lineOf({ ...bare }), `water,quality=good ph=7 ${arrival}000000`);
      assert.deepEqual(await exported({ ...bare, retain: true }), []);
      assert.equal(rig.status('e').text, 'not sent: a retained reading has no time');
    });

    it('leaves out the failed values of a bad reading', async () => {
      await start({});
      const bad = reading({ temperature: 17, oxygen: null, saturation: NaN }, { quality: 'bad', timestamp: TIME });
      assert.equal(await lineOf(bad), 'water,probe=Tank\\ 1,quality=bad temperature=17 1700000000000000000');
    });

    it('keeps names apart that differ only in a look-alike', async () => {
      await start({});
      const characters = ['', ...'\n␊␛\\＼'];
      const names = new Set(
        characters.flatMap((a) => characters.flatMap((b) => characters.map((c) => `x${a}${b}${c}`))),
      );
      const lines = new Set();
      for (const topic of names) lines.add(await lineOf(reading(VALUES, { topic, timestamp: TIME })));
      assert.equal(lines.size, names.size);
    });

    it('refuses a time that is not in ms', async () => {
      await start({});
      for (const timestamp of [-1, 1797852600123e3]) {
        assert.match(await refusal(reading(VALUES, { timestamp })), /^BAD_INPUT: .*timestamp/);
      }
    });

    it('stores nothing from a clock that is not set, or is years ahead', async () => {
      await start({});
      const days = {
        '1970-01-01': 45_000,
        '1970-01-20': TIME / 1000,
        '2000-01-01': 946684800000,
        '2036-02-07': 2085978496000,
      };
      for (const [day, timestamp] of Object.entries(days)) {
        for (const msg of [reading(VALUES, { timestamp }), throughMqtt(reading(VALUES, { timestamp }))]) {
          assert.match(await refusal(msg), new RegExp(`^BAD_INPUT: .*dated ${day}.*Set the clock .*Tank 1`));
        }
      }
      assert.deepEqual([rig.readings('e'), rig.status('e').fill], [[], 'red']);
    });

    it("stores a station's readings while its own clock is in 1970, but times none by that clock", async () => {
      await start({});
      rig.clock.setSystemTime(45_000);
      assert.match(await lineOf(throughMqtt(reading(VALUES, { timestamp: TIME }))), / 1700000000000000000$/);
      assert.match(await refusal({ payload: { ph: 7 }, quality: 'good' }), /^BAD_INPUT: .*dated 1970-01-01/);
    });

    it('forgets a name after an hour without it, or after 10,000 other names', async () => {
      await start({});
      const takeTurns = async () => {
        for (const serial of 'ABA') await exported(reading(VALUES, withSerial(serial)));
        return rig.logged('WARN').length;
      };
      const hearOthers = async (count) => {
        for (let index = 0; index < count; index++) rig.node('e').receive(reading(VALUES, { topic: `other ${index}` }));
        await rig.pass(5);
      };
      assert.equal(await takeTurns(), 1);
      await rig.pass(3_500_000);
      await hearOthers(1);
      assert.equal(await takeTurns(), 1);
      await rig.pass(3_601_000);
      await hearOthers(1);
      assert.equal(await takeTurns(), 2);
      await hearOthers(10_000);
      assert.equal(await takeTurns(), 3);
    });

    it('takes station, probe and time from a reading that came through MQTT, however old', async () => {
      await start({ station: 'centre' });
      const packed = { ...throughMqtt(reading({ ph: 7 }, { topic: 'ph', timestamp: TIME })), retain: true };
      assert.equal(await lineOf(packed), 'water,probe=ph,quality=good,station=north ph=7 1700000000000000000');
    });

    it('warns once of two probes in one series', async () => {
      await start({});
      for (const serial of 'ABABA') assert.ok(await lineOf(reading(VALUES, withSerial(serial))));
      assert.deepEqual(rig.logged('WARN'), [
        'Two probes have the topic "Tank 1", and share one series. Give each a name of its own.',
      ]);
    });
  });

  describe('for Home Assistant', () => {
    beforeEach(() => start({ format: 'home-assistant', station: 'north' }));
    async function publish(msg) {
      const sent = (await exported(msg)).map((each) => ({ ...each, payload: JSON.parse(each.payload) }));
      return { state: sent.at(-1), device: sent.length === 2 ? checkDiscovery(sent[0]) : undefined };
    }

    it('announces a probe before its first state, and again every ten minutes', async () => {
      const { device, state } = await publish(reading(VALUES));
      assert.deepEqual([device.name, device.stateTopic], ['north Tank 1', state.topic]);
      assert.deepEqual(
        Object.values(device.entities).map((entity) => [entity.name, shownBy(entity, state), entity.expire_after]),
        [
          ['Oxygen', 8.77821, 180],
          ['Temperature', 17, 180],
          ['Quality', 'good', 180],
          ['Flags', 'no flags', 180],
        ],
      );
      await rig.pass(590_000);
      assert.equal((await publish(reading({ oxygen: 9, temperature: 18 }))).device, undefined);
      await rig.pass(10_000);
      assert.deepEqual((await publish(reading(VALUES))).device, device);
    });

    it('announces the live probes again on `online`, a silent one when it returns, and repeats no state', async () => {
      const status = (payload) => exported({ topic: 'homeassistant/status', payload });
      assert.deepEqual(await status('online'), []);
      await publish(reading(VALUES, { topic: 'silent' }));
      await rig.pass(180_000);
      const [discovery] = await exported(reading(VALUES));
      const withoutId = ({ topic, payload, qos, retain }) => ({ topic, payload, qos, retain });
      for (const payload of ['online', Buffer.from('online')]) {
        assert.deepEqual((await status(payload)).map(withoutId), [withoutId(discovery)]);
      }
      assert.deepEqual([await status('offline'), rig.errors, rig.status('e').fill], [[], [], 'green']);
      assert.equal((await publish(reading(VALUES, { topic: 'silent' }))).device.name, 'north silent');
    });

    it('announces many probes again a hundred at a time', async () => {
      for (let index = 0; index < 250; index++) await exported(reading(VALUES, { topic: `tank ${index}` }));
      assert.equal((await exported({ payload: 'online' })).length, 100);
      await rig.pass(100);
      assert.equal(
        new Set(
          rig
            .readings('e')
            .slice(500)
            .map(({ topic }) => topic),
        ).size,
        250,
      );
    });

    it('shows a doubtful or missing value as unknown, and announces nothing for it', async () => {
      const { entities } = (await publish(reading(VALUES))).device;
      for (const [payload, quality] of [
        [VALUES, 'uncertain'],
        [{ temperature: 17 }, 'bad'],
        [{}, 'bad'],
        [{ oxygen: null }, 'bad'],
      ]) {
        const { device, state } = await publish(reading(payload, { quality, flags: ['held', 'stuck'] }));
        assert.deepEqual(
          [device, ...Object.values(entities).map((entity) => shownBy(entity, state))],
          [undefined, null, null, quality, 'held, stuck'],
        );
      }
      assert.equal((await publish(reading(VALUES))).device, undefined);
    });

    it('announces again when a quantity comes, goes or changes its unit', async () => {
      const announced = async (...args) => (await publish(reading(...args))).device.entities;
      assert.deepEqual(Object.keys(await announced({}, { quality: 'bad' })), ['Quality', 'Flags']);
      const first = await announced(VALUES);
      const second = await announced(VALUES, { units: { temperature: '°C', oxygen: 'ppm' } });
      assert.deepEqual(second.Oxygen, { ...first.Oxygen, unit_of_measurement: 'ppm' });
      const { device, state } = await publish(reading({ temperature: 17 }));
      assert.deepEqual([device.entities.Oxygen, shownBy(first.Oxygen, state)], [undefined, null]);
    });

    it('sends no reading that is old or was retained', async () => {
      assert.deepEqual(await exported(reading(VALUES, { retain: true })), []);
      assert.deepEqual(await exported(reading(VALUES, { timestamp: Date.now() - 181_000 })), []);
      assert.match(rig.status('e').text, /^not sent: the reading was 181 s old/);
    });

    it('sends no reading that a newer one has overtaken, but follows a clock that is set back', async () => {
      await publish(reading({ oxygen: 3 }));
      const timestamp = Date.now() - 60_000;
      assert.deepEqual(await exported(reading({ oxygen: 8 }, { timestamp })), []);
      assert.ok((await publish(reading({ oxygen: 8 }, { timestamp, topic: 'Tank 2' }))).state);
      rig.clock.setSystemTime(Date.now() - 86_400_000);
      assert.equal((await publish(reading({ oxygen: 4 }))).state.payload.oxygen, 4);
    });

    it('gives no two probes one id, in any letter case', async () => {
      const names = ['a b', 'a_b', 'a-b', 'a/b', 'a+b', 'a#b', 'A b', 'ä b', '池一', '池二', '#', '', '__proto__'];
      const messages = [
        ...[...names, `${'x'.repeat(300)}1`, `${'x'.repeat(300)}2`].map((topic) => reading(VALUES, { topic })),
        throughMqtt(reading(VALUES, { topic: 'b' }), 'north a'),
        reading(VALUES, { topic: 'a b', sensor: { type: 'oxygen', address: 3 } }),
        ...['A', 'B'].map((serial) => reading(VALUES, { topic: 'oxygen/2', ...withSerial(serial, 'bus') })),
        ...['A', 'B'].map((serial) => reading(VALUES, withSerial(serial))),
      ];
      const ids = [];
      for (const msg of messages) {
        const { identifiers, stateTopic, entities } = (await publish(msg)).device;
        ids.push(...identifiers, stateTopic, ...Object.values(entities).map((entity) => entity.unique_id));
      }
      assert.equal(new Set(ids.map((id) => id.toLowerCase())).size, 6 * messages.length);
    });

    it('tells apart real probes that differ in nothing but their bus, also after a restart', async () => {
      const probes = ['bus', 'other'].map((bus) => sensor('jumo-turbidity', { id: `on-${bus}`, bus, wires: [['e']] }));
      const other = { id: 'other', type: 'wq-bus', transport: 'simulator' };
      const exporter = { id: 'e', type: 'wq-export', format: 'home-assistant' };
      await rig.start([...probes, other, exporter], [], { transport: 'simulator' });
      const topics = async () => {
        for (const { id } of probes) rig.node(id).receive({});
        await rig.pass(10_000);
        return new Set(rig.readings('e').map(({ topic }) => topic));
      };
      const first = await topics();
      assert.deepEqual([first.size, rig.readings('e').length], [4, 4]);
      await rig.restart();
      assert.deepEqual([await topics(), rig.readings('e').length], [first, 8]);
    });

    it('refuses a second probe of the same name, bus and address, until the first has expired', async () => {
      const { state } = await publish(reading(VALUES, withSerial('A', 'bus')));
      assert.match(
        await refusal(reading(VALUES, withSerial('B', 'bus'))),
        /^BAD_INPUT: .*name of two probes, "A" and "B"/,
      );
      await rig.pass(180_000);
      assert.equal((await publish(reading(VALUES, withSerial('B', 'bus')))).state.topic, state.topic);
    });

    it('keeps apart quantities with awkward names', async () => {
      const names = ['quality', 'flags', 'constructor', '__proto__', 'values', "it's }}", 'it s', '2nd'];
      const { device, state } = await publish(reading(Object.fromEntries(names.map((name, index) => [name, index]))));
      const shown = Object.values(JSON.parse(rig.readings('e')[0].payload).components).map((each) =>
        shownBy(each, state),
      );
      assert.deepEqual(shown.sort(), [0, 1, 2, 3, 4, 5, 6, 7, 'good', 'no flags']);
      assert.equal(device.entities.Constructor.unit_of_measurement, undefined);
    });
  });
});
