import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packMemory, unpackMemory } from '../../src/plant/alarm/memory';
import { readAlarmSettings } from '../../src/plant/alarm/settings';
import { Fields } from '../../src/common/fields';

const SETTINGS = readAlarmSettings(new Fields({ quantity: 'oxygen', low: 5 }, 'BAD_CONFIG'));

const SAMPLE = join(__dirname, '..', 'fixtures', 'format-1-alarms', 'context', 'global', 'global.json');
const STORED = JSON.parse(readFileSync(SAMPLE, 'utf8')).waterQualityAlarms;

describe("an alarm's stored state", () => {
  it('opens whole in format 1', () => {
    assert.deepEqual(Object.keys(STORED).sort(), ['faulty', 'low', 'paused-in-delay']);
    for (const stored of Object.values(STORED)) {
      const repacked = packMemory(unpackMemory(stored, SETTINGS), SETTINGS);
      assert.deepEqual(JSON.parse(JSON.stringify(repacked)), stored);
    }
  });

  it('is never taken for ok if it cannot be read', () => {
    const ok = STORED['paused-in-delay'];
    assert.equal(unpackMemory(ok, SETTINGS).level, 'ok');
    for (const stored of [undefined, null, 'ok', [], {}, { ...ok, format: 2 }, { ...ok, level: 'fine' }]) {
      assert.equal(unpackMemory(stored, SETTINGS).level, undefined);
    }
  });
});
