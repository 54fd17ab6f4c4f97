import assert from 'node:assert/strict';
import { unpackMemory } from '../../src/alarm/memory';
import { readAlarmSettings } from '../../src/alarm/settings';
import { Fields } from '../../src/support/fields';

const SETTINGS = readAlarmSettings(new Fields({ quantity: 'oxygen', low: 5 }, 'BAD_CONFIG'));

/** As it stands in users' context stores, so it must open for good. */
const FORMAT_1 = {
  format: 1,
  quantity: 'oxygen',
  low: 5,
  level: 'ok',
  isFaulty: false,
  unit: 'mg/L',
  excursion: { level: 'low', elapsed: 20000 },
  pausedFor: 5000,
};

describe("an alarm's stored state", () => {
  it('opens whole in format 1', () => {
    const { level, isFaulty, unit, excursion, pausedFor } = FORMAT_1;
    assert.deepEqual(unpackMemory(FORMAT_1, SETTINGS), { level, isFaulty, unit, excursion, pausedFor });
  });

  it('is never taken for ok if it cannot be read', () => {
    for (const stored of [undefined, null, 'ok', [], {}, { ...FORMAT_1, format: 2 }, { ...FORMAT_1, level: 'fine' }]) {
      assert.equal(unpackMemory(stored, SETTINGS).level, undefined);
    }
  });
});
