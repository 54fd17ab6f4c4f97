import assert from 'node:assert/strict';
import { labelOf } from '../../src/common/quantities';
import { levelFor } from '../../src/browser/page/calibration/settling-view';
import { conditionOf } from '../../src/browser/page/condition';
import { formatValue } from '../../src/browser/page/format';
import { settingsOver } from '../../src/browser/page/history/drift-card';

const reading = { payload: { ph: 7 }, units: { ph: 'pH' }, quality: 'good', flags: [] };
const probe = (running = {}, more = {}) => ({ reading, age: 1000, running: { freshFor: 30_000, ...running }, ...more });

describe('what the page says of a probe', () => {
  it('gives a value only while it is recent and the page is in touch', () => {
    const told = (elapsed) => (({ word, reading }) => [word, reading?.payload.ph])(conditionOf(probe(), elapsed));
    assert.deepEqual(told(29_000), ['Probe OK', 7]);
    assert.deepEqual(told(29_001), ['Overdue', undefined]);
    assert.deepEqual(told(undefined), ['Unknown', undefined]);
  });

  it('asks for attention, in a word and with advice, for whatever is not simply good', () => {
    const cases = {
      Silent: probe({}, { code: 'TIMEOUT', reading: undefined }),
      'No reading': probe({}, { code: 'BAD_CONFIG', reading: undefined }),
      'On hold': probe({ isHeld: true }),
      Calibrating: probe({ isHeld: true, isCalibrating: true }),
      Stopped: probe({ isStopped: true }),
      Uncertain: probe({}, { reading: { ...reading, quality: 'uncertain', flags: ['stuck'] } }),
      'Bad reading': probe({}, { reading: { ...reading, quality: 'bad', flags: ['a-later-flag'] } }),
      'Calibration due': probe({ due: { isDue: true } }),
    };
    for (const [expected, summary] of Object.entries(cases)) {
      const { word, needsAttention, remarks } = conditionOf(summary, 0);
      assert.deepEqual([word, needsAttention, remarks.length], [expected, true, 1]);
      assert.match(remarks[0].message[1], /\w.*\.$/);
    }
    assert.equal(conditionOf(probe(), 0).needsAttention, false);
  });

  it('shows no more digits than a unit deserves, and keeps those of a trace', () => {
    const shown = [
      [8.77821, 'mg/L'],
      [0.004, 'mg/L'],
      [0.70249, 'mS/cm'],
      [12880.4, 'µS/cm'],
      [-0.15, 'NTU'],
      [-0.001, 'NTU'],
      [0.00012, 'm'],
      [1.5, 'constructor'],
    ];
    assert.deepEqual(
      shown.map(([value, unit]) => formatValue(value, unit)),
      ['8.78', '0.0040', '0.7025', '12880', '−0.15', '0.00', '1.20e-4', '1.500'],
    );
    assert.deepEqual(['ph', 'ammoniumNitrogen', 'NO3', 'constructor'].map(labelOf), [
      'pH',
      'Ammonium nitrogen',
      'NO3',
      'Constructor',
    ]);
  });

  it('counts the time that a reading has held from the end of its curve', () => {
    const level = (...values) =>
      levelFor({
        series: values.map((value, at) => ({ time: 3000 * at, value })),
        band: 8,
        steadyFor: 0,
        stableFor: 20_000,
      });
    assert.equal(level(800, 1400, 1550, 1553, 1552, 1554), 9000);
    assert.equal(level(1500, 1510, 1520, 1530), 0);
    assert.equal(level(1554, 1554, null, 1554), 0);
  });

  it('plots only the changes that were made, each under its own quantity', () => {
    const line = (k, b = 0) => ({ k, b });
    const record = (day, outcome, quantity, before, after) => ({
      time: `2026-01-0${day}T00:00:00Z`,
      outcome,
      quantity,
      before,
      after,
    });
    const records = [
      record(4, 'done', 'ph', { ...line(1.1), orp: line(1, 5) }, { ...line(1.2), orp: line(1, 7) }),
      record(3, 'failed', 'ph', line(1.1), line(1.9)),
      record(2, 'done', 'orp', line(1), line(1, 5)),
      record(1, 'done', 'ph', line(1), line(1.1)),
    ];
    const over = (quantity, name) =>
      settingsOver(records, quantity, Date.UTC(2026, 0, 9)).map((setting) => setting[name]);
    assert.deepEqual(over('ph', 'k'), [1, 1.1, 1.2]);
    assert.deepEqual(over('orp', 'b'), [0, 5, 7]);
  });
});
