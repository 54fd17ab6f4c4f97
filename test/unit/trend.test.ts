import assert from 'node:assert/strict';
import fc from 'fast-check';
import { sparklineOf } from '../../src/node-red/page-api/sparkline';
import { SPANS, Trend } from '../../src/node-red/page-api/trend';
import { linesOf, stretchesOf } from '../../src/browser/page/charts/picture';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const FRESH_FOR = 30_000;

const reading = (payload, flags = []) => ({ payload, flags, quality: flags.length > 0 ? 'uncertain' : 'good' });

/** Reads `value(time)` every 10 s; undefined is silence. */
function fill(trend, from, to, value, flags = () => []) {
  for (let time = from; time < to; time += 10_000) {
    if (value(time) !== undefined) trend.add(time, reading({ x: value(time) }, flags(time)), FRESH_FOR);
  }
  return trend;
}

/** All that can be reached from it: its buffers, and a generous 100 bytes for each other part. */
function bytesOf(value) {
  if (ArrayBuffer.isView(value)) return 100 + value.buffer.byteLength;
  if (typeof value !== 'object') return 100;
  return Object.values(value instanceof Map ? [...value] : value).reduce((sum, each) => sum + bytesOf(each), 100);
}

describe('a trend', () => {
  it('stays under 100 kB for any number of values, however fast they come', () => {
    for (const count of [1, 2, 5, 7, 8, 32]) {
      const names = Array.from({ length: count }, (_, index) => `v${index}`);
      const trend = new Trend(names);
      const payload = Object.fromEntries(names.map((name) => [name, 1]));
      for (let time = 0; time < 2 * DAY; time += time < MINUTE ? 5 : 20_000)
        trend.add(time, reading(payload), FRESH_FOR);
      assert.ok(bytesOf(trend) < 100_000, `${bytesOf(trend)} bytes for ${count} values`);
      const { points } = trend.over('day', names.at(-1), 2 * DAY);
      assert.ok(points[0].age > DAY - 10 * MINUTE && points.length > 150);
    }
  });

  it('keeps a dip and a peak of one reading, at their time', () => {
    const moment = fc.integer({ min: 8700, max: 17_200 }).map((tens) => tens * 10_000);
    const property = fc.property(moment, moment, (dip, peak) => {
      fc.pre(dip !== peak);
      const trend = fill(new Trend(['x']), 0, 2 * DAY, (time) => (time === dip ? 0.5 : time === peak ? 20 : 8));
      const { points, step } = trend.over('day', 'x', 2 * DAY);
      const timesOf = (value) => points.filter(({ range }) => range.includes(value)).map(({ age }) => 2 * DAY - age);
      for (const [value, time] of [
        [0.5, dip],
        [20, peak],
      ]) {
        assert.equal(timesOf(value).length, 1);
        assert.ok(Math.abs(timesOf(value)[0] - time) <= step / 2);
      }
    });
    fc.assert(property, { seed: 12, numRuns: 15 });
  });

  it('forgets what is older than its span, also across a long silence', () => {
    const trend = fill(new Trend(['x']), 0, HOUR, () => 1);
    for (const span of SPANS) assert.deepEqual(trend.over(span, 'x', 3 * DAY).points, []);
    fill(trend, 3 * DAY, 3 * DAY + MINUTE, () => 2);
    for (const span of SPANS) {
      assert.deepEqual([...new Set(trend.over(span, 'x', 3 * DAY + MINUTE).points.flatMap(({ range }) => range))], [2]);
    }
  });

  it('is drawn with a gap for silence and for a missing value, and with doubtful and held stretches marked', () => {
    const during = (time, from, to) => time >= from * MINUTE && time < to * MINUTE;
    const value = (time) => (during(time, 10, 20) ? undefined : during(time, 52, 53) ? NaN : 8);
    const flags = (time) => (during(time, 30, 35) ? ['stuck'] : during(time, 40, 50) ? ['held'] : []);
    const range = { from: 0, to: HOUR, step: 10_000 };
    const curve = { points: fill(new Trend(['x']), 0, HOUR, value, flags).curve('x', range, HOUR, HOUR) };
    const minutes = (...times) => times.map((time) => Math.round(time / MINUTE));
    assert.deepEqual(
      linesOf(curve, 'good', range.step).map((line) => minutes(line[0].time, line.at(-1).time)),
      [
        [0, 10],
        [20, 30],
        [35, 40],
        [50, 52],
        [53, 60],
      ],
    );
    assert.deepEqual(
      stretchesOf(curve, range.step).map(({ mark, from, to }) => [mark, from / MINUTE, to / MINUTE]),
      [
        ['doubtful', 30, 35],
        ['away', 40, 50],
      ],
    );
  });

  it('leaves the standards and the silence out of a sparkline', () => {
    const isHeld = (time) => time >= 20 * MINUTE && time < 30 * MINUTE;
    const trend = fill(
      new Trend(['x']),
      0,
      50 * MINUTE,
      (time) => (isHeld(time) ? 1413 : 700),
      (time) => (isHeld(time) ? ['held'] : []),
    );
    const shape = sparklineOf(trend, 'x', HOUR).map((value) => (value === 700 ? 'x' : (value ?? '_')));
    assert.match(shape.join(''), /^x{20,22}_{8,10}x{20,22}_{8,10}$/);
  });
});
