import assert from 'node:assert/strict';
import fc from 'fast-check';
import { seriesByUnit, valuesToShow } from '../../src/browser/page/charts/picture';
import { boundsOf, LONGEST, shifted, SHORTEST, windowBetween, zoomed } from '../../src/browser/page/charts/time-window';

const [HOUR, NOW] = [3_600_000, Date.UTC(2026, 0, 15)];

describe("a chart's picture", () => {
  const good = (time, value) => ({ time, good: [value, value, value] });
  const seriesOf = (curves, limits = [], now = 1000) =>
    seriesByUnit({ probes: [{ id: 'n', curves, limits }], step: 10, now }, ['n']);

  it('joins neither two probes nor two units, and draws a limit only in its own unit', () => {
    const byUnit = seriesOf(
      [
        { probe: 'A', unit: 'mS/cm', points: [good(0, 1), good(10, 1)] },
        { probe: 'B', unit: 'mS/cm', points: [good(20, 2)] },
        { probe: 'B', unit: 'µS/cm', points: [good(30, 2000)] },
      ],
      [{ side: 'high', value: 2500, unit: 'µS/cm' }],
    );
    const shapes = [...byUnit].map(([unit, all]) => [
      unit,
      all[0].lines.map(({ length }) => length),
      valuesToShow(all),
    ]);
    assert.deepEqual(shapes, [
      ['mS/cm', [2, 1], [1, 2]],
      ['µS/cm', [1], [2000, 2000, 2500]],
    ]);
  });

  it('has room for an uncertain dip, but not for a standard', () => {
    const points = [good(0, 8), { time: 10, doubtful: [2, 3] }, { time: 20, away: [0, 100] }];
    assert.deepEqual(valuesToShow(seriesOf([{ unit: '', points }]).get('')), [2, 8]);
  });

  it('does not put the newest readings in the future, where they would not be seen', () => {
    const [{ lines }] = seriesOf([{ unit: '', points: [good(0, 8), good(10, 2)] }], [], 11).get('');
    assert.deepEqual(
      lines[0].map(({ time }) => time),
      [5, 11],
    );
  });
});

describe("a chart's time", () => {
  it('follows the present when it is zoomed there or moved back to it', () => {
    const earlier = shifted({ span: HOUR }, -0.5, NOW);
    assert.deepEqual(
      [zoomed({ span: HOUR }, 0.5, NOW), earlier, shifted(earlier, 0.5, NOW)],
      [{ span: HOUR / 2 }, { span: HOUR, to: NOW - HOUR / 2 }, { span: HOUR }],
    );
  });

  it('is always one that Node-RED can be asked for', () => {
    const time = fc.double({ min: -NOW, max: 2 * NOW, noNaN: true });
    const property = fc.property(time, time, (from, to) => {
      const window = windowBetween(from, to, NOW);
      const [start, end] = boundsOf(window, NOW);
      assert.ok(
        window.span >= SHORTEST && window.span <= LONGEST && start >= 0 && end <= NOW && Number.isInteger(start),
      );
    });
    fc.assert(property, { seed: 18 });
  });
});
