import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { restoreAlarm } from '../../src/plant/alarm/saved-alarm';
import { readAlarmSettings } from '../../src/plant/alarm/settings';
import { Fields } from '../../src/common/fields';

const SETTINGS = readAlarmSettings(new Fields({ quantity: 'oxygen', low: 5 }, 'BAD_CONFIG'));

const SAMPLE = join(__dirname, '..', 'fixtures', 'format-1-alarms', 'context', 'global', 'global.json');
const STORED = JSON.parse(readFileSync(SAMPLE, 'utf8')).waterQualityAlarms;

const restore = (stored, duration = 0) => restoreAlarm(stored, SETTINGS, { duration, isRestart: true });

describe("an alarm's stored state", () => {
  it('opens whole as release 1.1 kept it in the global context', () => {
    assert.deepEqual(Object.keys(STORED).sort(), ['faulty', 'low', 'paused-in-delay']);
    for (const stored of Object.values(STORED)) {
      const restored = restore(stored);
      for (const name of ['level', 'isFaulty', 'topic', 'unit', 'pausedFor'])
        assert.equal(restored[name], stored[name]);
      assert.equal(restored.delays?.low, stored.excursion?.elapsed);
    }
  });

  it('is never taken for ok if it cannot be read', () => {
    const ok = STORED['paused-in-delay'];
    assert.equal(restore(ok).level, 'ok');
    for (const stored of [{}, { ...ok, level: 'fine' }, { ...ok, isFaulty: 'no' }, { ...ok, quantity: 1 }]) {
      assert.deepEqual(restore(stored), { level: 'lost', isFaulty: true });
    }
  });

  it('counts the time until a restart as silence only if the run before it heard nothing either', () => {
    const stored = { ...STORED.low, silentFor: 5000 };
    assert.equal(restore({ ...stored, isConfirmed: true }, 60_000).silentFor, 5000);
    assert.equal(restore({ ...stored, isConfirmed: false }, 60_000).silentFor, 65_000);
    assert.equal(restore({ ...stored, isConfirmed: false }, -60_000).silentFor, 5000);
  });
});
