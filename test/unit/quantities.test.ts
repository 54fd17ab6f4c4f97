import assert from 'node:assert/strict';
import { decimalsFor, homeAssistantClassFor, labelOf, suggestedHysteresis } from '../../src/common/quantities';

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
