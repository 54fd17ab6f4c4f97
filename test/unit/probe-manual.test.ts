import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEVICES } from '../../src/probes/devices/catalogue';

describe('the page of probes', () => {
  it('has one section for each probe in the catalogue', () => {
    const lines = readFileSync(join(__dirname, '..', '..', 'docs', 'devices.md'), 'utf8').split('\n');
    for (const { label } of DEVICES.filter(({ model }) => model !== 'custom')) {
      assert.equal(lines.filter((line) => line === `### ${label}`).length, 1, label);
    }
  });
});
