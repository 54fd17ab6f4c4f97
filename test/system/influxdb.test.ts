import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Influx } from '../../scripts/influx-process';
import { useCleanup } from '../support/cleanup';
import { loadExample, runExample, watchResending } from '../support/example-flows';
import { reading } from '../support/readings';
import { eventually, postTo, runFlow } from '../support/real-node-red';

const STATION = 'north, "upper" pond=1\\a';

describe('InfluxDB, on a real server', () => {
  const afterwards = useCleanup();
  let influx;
  before(async () => (influx = await Influx.create()));
  after(() => influx?.remove());

  describe('through an http request node', () => {
    let red;
    let timestamp = Date.now();
    before(async () => {
      await influx.query('CREATE DATABASE names');
      red = await runFlow([
        { id: 'export', type: 'wq-export', station: STATION, measurement: 'my water,="x"', wires: [['http']] },
        { id: 'http', type: 'http request', method: 'POST', url: `${influx.url}/write?db=names`, wires: [['out']] },
      ]);
    });
    after(() => red?.stop());

    /** Resolves with the one point at the reading's own time. */
    async function roundTrip(payload, more = {}) {
      const answer = await red.send('export', reading(payload, { timestamp: ++timestamp, ...more }));
      assert.equal(answer.statusCode, 204, `${JSON.stringify([payload, more])}: ${answer.payload}`);
      const points = await influx.query(`SELECT * FROM "my water,=\\"x\\"" WHERE time = ${timestamp}000000`, 'names');
      assert.equal(points.length, 1);
      const [{ time, ...point }] = points;
      assert.equal(Date.parse(time), timestamp);
      return point;
    }

    it('gives back each value, whole or not, tiny or huge', async () => {
      for (const oxygen of [8, 8.77821, 0, -0.15, 1e-7, 1.5e21, 2 ** 53, 0.1 + 0.2]) {
        assert.deepEqual(await roundTrip({ oxygen }), { oxygen, probe: 'Tank 1', quality: 'good', station: STATION });
      }
      assert.equal((await roundTrip({ temperature: 9 }, { quality: 'bad' })).quality, 'bad');
    });

    it('gives back names with spaces, commas, quotes and backslashes', async () => {
      const names = [
        ' a ',
        'a,b=c',
        '"a',
        "it's",
        'a\\b',
        'a\\\\b',
        'a\\ b',
        'a\\,b',
        'a\\=b',
        '\\n',
        '#a',
        'a\tb',
        '池 µ',
      ];
      const odd = fc.string({ unit: fc.constantFrom(...' ,="\\a'), maxLength: 6 });
      for (const topic of [...names, ...fc.sample(odd, { seed: 13, numRuns: 60 }).map((name) => `${name}z`)]) {
        assert.deepEqual(await roundTrip({ ph: 7 }, { topic }), {
          ph: 7,
          probe: topic,
          quality: 'good',
          station: STATION,
        });
      }
    });

    it('gives back a look-alike for a line break or a final backslash, which no tag can contain', async () => {
      const cases = {
        'a\nb': 'a␊b',
        'a\r\nb x=1': 'a␍␊b x=1',
        'a\\': 'a＼',
        'a\\\\': 'a\\＼',
        'a\\\n': 'a\\␊',
        'a␊b': 'a␛␊b',
      };
      for (const [topic, probe] of Object.entries(cases)) {
        assert.deepEqual(await roundTrip({ ph: 7 }, { topic }), { ph: 7, probe, quality: 'good', station: STATION });
      }
    });

    it('loses no value for its name', async () => {
      const fields = [
        ...['a b', 'a,b=c', '"a', 'a"b"', 'constructor'].map((name) => [name, name]),
        ...['time', 'quality', 'probe', 'station', '_field', ''].map((name) => [name, `${name}_value`]),
        ['a\\ \nb', 'a＼ ␊b'],
      ];
      for (const [name, field] of fields) {
        const expected = { [field]: 1, ph: 7, probe: 'Tank 1', quality: 'good', station: STATION };
        assert.deepEqual(await roundTrip({ [name]: 1, ph: 7 }), expected);
      }
    });

    it('posts nothing for a bad reading without values', async () => {
      const earlier = red.heard.length;
      await postTo(red, '/to/export', reading({}, { quality: 'bad' }));
      await roundTrip({ ph: 7 });
      assert.equal(red.heard.length, earlier + 1);
    });
  });

  it('11 InfluxDB makes its database, also on a server that comes up later', async () => {
    await influx.stop();
    const probes = { 'wq-influx-oxygen': { warmup: 0.5 } };
    const red = await runExample(loadExample('11 InfluxDB', probes, { INFLUX_URL: influx.url, DATABASE: 'late' }));
    afterwards(() => red.stop());
    await red.waitFor('wq-influx-waiting', Boolean);
    await influx.start();
    await eventually('a point', async () => (await influx.query('SELECT * FROM water', 'late')).length > 0, 75_000);
  });

  it('11 InfluxDB stores every reading, also those taken while the database was stopped', async () => {
    const quick = (id) => ({ warmup: 0.5, interval: 0.5, wires: [['wq-influx-export', id], []] });
    const probes = { 'wq-influx-oxygen': quick('taken'), 'wq-influx-ph': quick('taken') };
    const flow = loadExample('11 InfluxDB', probes, { INFLUX_URL: influx.url });
    const red = await runExample([
      ...flow,
      ...watchResending('wq-influx'),
      { id: 'taken', z: 'wq-influx', type: 'debug', complete: 'true', x: 0, y: 0 },
    ]);
    afterwards(() => red.stop());
    const stored = () => influx.query('SELECT * FROM water');

    await eventually('the first points', async () => (await stored()).length > 0);
    await red.after(() => influx.stop(), 'wq-influx-waiting');
    await influx.start();
    const taken = red.shown('taken');
    const find = (points, { topic, timestamp }) =>
      points.find(({ probe, time }) => probe === topic && Date.parse(time) === timestamp);
    const points = await eventually('every reading', async () => {
      const all = await stored();
      return taken.every((each) => find(all, each)) && all;
    });
    for (const each of taken) {
      const { payload, topic: probe, quality } = each;
      const point = find(points, each);
      assert.deepEqual(point, { ...payload, probe, quality, station: 'station-1', time: point.time });
    }
    await eventually('an empty queue', () => red.shown('unconfirmed').at(-1)?.text === '0');
    assert.deepEqual(red.shown('wq-influx-refused'), []);
  });
});
