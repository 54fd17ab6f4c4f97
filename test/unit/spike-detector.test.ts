import assert from 'node:assert/strict';
import fc from 'fast-check';
import { SpikeDetector } from '../../src/probes/sensors/spike-detector';

const steady = (value, count, noise = 0) => Array.from({ length: count }, (_, i) => value + (i % 2 ? noise : -noise));

/** The positions of the values that are flagged. */
function flagged(values, name = 'oxygen', unit = 'mg/L') {
  const detector = new SpikeDetector({ [name]: unit });
  return values.flatMap((value, index) => (detector.check({ [name]: value }) ? [index] : []));
}

describe('the spike detector', () => {
  it('flags a single jump up or down, and not the value after it', () => {
    assert.deepEqual(flagged([...steady(8, 30, 0.01), 9.5, 8, 8, 8, 6, 8]), [30, 34]);
  });

  it('flags two outliers in a row, and not the true values after them', () => {
    assert.deepEqual(flagged([...steady(8, 30, 0.01), 12, 12, ...steady(8, 5)]), [30, 31]);
  });

  it('flags a large bubble however often it comes', () => {
    const values = Array.from({ length: 500 }, (_, i) => (i % 5 === 4 ? 7.5 : 3));
    assert.equal(flagged(values).filter((index) => index % 5 === 4).length, 99);
    assert.equal(flagged(values).length, 99);
  });

  it('passes a small change after a constant value, and a jump within the noise of the site', () => {
    assert.deepEqual(flagged([...steady(8, 30), 8.2]), []);
    assert.deepEqual(flagged([...steady(8, 30, 0.2), 9.5]), []);
  });

  it('learns that small jumps are common at a site', () => {
    const values = Array.from({ length: 1000 }, (_, i) => (i % 20 === 19 ? 8.6 : 8));
    assert.deepEqual(flagged(values), [19, 39, 59, 79, 99]);
  });

  it('judges a quantity alike in any of its units', () => {
    const values = [...steady(0.4, 30), 0.405, 0.4, 0.4, 0.45];
    const inMicrosiemens = values.map((value) => 1000 * value);
    assert.deepEqual(flagged(values, 'conductivity', 'mS/cm'), [33]);
    assert.deepEqual(flagged(inMicrosiemens, 'conductivity', 'µS/cm'), [33]);
  });

  it('judges a quantity that it does not know by a share of its value', () => {
    assert.deepEqual(flagged([...steady(100, 30), 102, 100, 100, 130], 'flow', 'L/min'), [33]);
  });

  it('passes a real change from its third reading on, whether it is a step, a curve or a steady fall', () => {
    const shapes = [() => 1, (i) => 1 - 0.5 ** (i + 1), (i) => 1 - 0.8 ** (i + 1), (i) => Math.min(i + 1, 10) / 10];
    const sizes = fc.double({ min: 2, max: 8, noNaN: true });
    fc.assert(
      fc.property(fc.constantFrom(...shapes), sizes, fc.integer({ min: 10, max: 60 }), (shape, size, start) => {
        const change = Array.from({ length: 40 }, (_, i) => 9 - size * shape(i));
        const positions = flagged([...steady(9, start, 0.01), ...change]);
        assert.ok(positions.length <= 2 && positions.every((index) => index <= start + 2), `${positions}`);
      }),
      { seed: 20, numRuns: 200 },
    );
  });
});
