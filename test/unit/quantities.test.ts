import assert from 'node:assert/strict';
import { decimalsFor, homeAssistantClassFor, labelOf, suggestedHysteresis } from '../../src/common/quantities';
import { calibrationOf } from '../../src/probes/devices/custom/calibration';
import { readProfile } from '../../src/probes/devices/custom/read-profile';

describe('the table of quantities', () => {
  it('labels known names and made-up ones', () => {
    const labels = ['ph', 'ammoniumNitrogen', 'flowRate', 'NO3n', 'constructor'].map(labelOf);
    assert.deepEqual(labels, ['pH', 'Ammonium nitrogen', 'Flow rate', 'NO3n', 'Constructor']);
  });

  it('knows decimals and Home Assistant classes by the unit, however it is spelt', () => {
    assert.deepEqual(['°C', 'FNU', 'mg/l', 'ppm', ''].map(decimalsFor), [1, 2, 2, undefined, undefined]);
    assert.deepEqual(homeAssistantClassFor('uS/cm'), { deviceClass: 'conductivity', unit: 'mS/cm', factor: 0.001 });
    assert.equal(homeAssistantClassFor('°F'), undefined);
  });

  it('suggests a hysteresis in the unit of the limit, and none for a unit that it cannot convert', () => {
    assert.equal(suggestedHysteresis('conductivity', 'µS/cm', 1500), 30);
    assert.equal(suggestedHysteresis('conductivity', 'mS/cm', 1.5), 0.03);
    assert.equal(suggestedHysteresis('depth', 'cm', 120), 2);
    assert.equal(suggestedHysteresis('oxygen', 'µg/L', 50), undefined);
  });
});

describe("a custom value's calibration rules", () => {
  for (const [value, onePointSets, tolerance] of [
    [{ name: 'depth', unit: 'm' }, 'offset', 0.02],
    [{ name: 'level', unit: 'cm' }, 'offset', 2],
    [{ name: 'depth' }, 'offset', 0.02],
    [{ name: 'COD', unit: 'mg/l' }, 'gain', 1],
    [{ name: 'ec', unit: 'uS/cm' }, 'gain', 5],
    [{ name: 'ec', unit: 'µS/cm', max: 20 }, 'gain', 0.4],
    [{ name: 'salinity', unit: '%' }, 'gain', 0.004],
    [{ name: 'temperature', unit: '°F' }, 'offset', 0.9],
    [{ name: 'nitrate', unit: 'mg/L' }, 'gain', 0.02],
  ]) {
    it(`set the ${onePointSets} and pass within ${tolerance} for ${JSON.stringify(value)}`, () => {
      const profile = readProfile({ values: [{ ...value, register: 0, type: 'float32' }] });
      const rules = calibrationOf(profile, profile.values[0]);
      assert.deepEqual([rules.onePointSets, rules.tolerance.absolute], [onePointSets, tolerance]);
    });
  }
});
