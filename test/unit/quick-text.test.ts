import assert from 'node:assert/strict';
import fc from 'fast-check';
import { significant } from '../../src/common/numbers';
import { rowText } from '../../src/plant/history/format';

describe("the shortcuts on a reading's path give what JavaScript itself gives", () => {
  const options = { seed: 19, numRuns: 20_000 };

  it('for rounding, also at ties and beside powers of ten', () => {
    const decimal = fc.tuple(fc.integer({ min: -1e7, max: 1e7 }), fc.integer({ min: -14, max: 4 }));
    const values = fc.oneof(
      fc.double(),
      decimal.map(([digits, exponent]) => Number(`${digits}5e${exponent}`)),
      decimal.map(([digits, exponent]) => Math.fround(digits * 10 ** exponent)),
      decimal.map(([digits, exponent]) => 10 ** exponent * (1 + (digits % 4) * Number.EPSILON)),
    );
    const property = fc.property(values, fc.integer({ min: 1, max: 12 }), (value, digits) =>
      assert.equal(significant(value, digits), Number(value.toPrecision(digits))),
    );
    fc.assert(property, options);
  });

  it("for a row's time", () => {
    const property = fc.property(fc.integer({ min: 0, max: 2 ** 42 }), fc.nat(70_000), (time, later) => {
      for (const each of [time, time + later]) assert.equal(rowText(each, ',1'), `${new Date(each).toISOString()},1\n`);
    });
    fc.assert(property, options);
  });
});
