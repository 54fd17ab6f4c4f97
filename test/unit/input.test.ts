import assert from 'node:assert/strict';
import fc from 'fast-check';
import { explainOpenFailure } from '../../src/line/transports/serial';
import { ADDRESS, Fields } from '../../src/common/fields';
import { readNumberList } from '../../src/common/number-list';
import { shortestFloat32 } from '../../src/common/numbers';

const given = (x) => new Fields({ x }, 'BAD_INPUT');

describe('what users type', () => {
  it('numbers', () => {
    const accepted = {
      '7': 7,
      ' 6.86 ': 6.86,
      '6,86': 6.86,
      '1e-3': 0.001,
      '0,123': 0.123,
      '1413,5': 1413.5,
      '−5': -5,
      '.5': 0.5,
      '\u00a07\r\n': 7,
    };
    for (const [text, value] of Object.entries(accepted)) assert.equal(given(text).number('x'), value);
    for (const blank of ['', ' ', null, undefined]) assert.equal(given(blank).number('x'), undefined);
    for (const bad of ['7abc', '1 413', '1,413.5', '0x0A', 'Infinity', '1e999', NaN, true, [7], {}]) {
      assert.throws(() => given(bad).number('x'), /BAD_INPUT: x must be a finite number/);
    }
    assert.throws(() => given('1,413').number('x'), /two numbers.*1\.413 or 1413/);
    assert.equal(given('0x0A').number('x', ADDRESS), 10);
    assert.throws(() => given(1.5).number('x', ADDRESS), /whole number from 1 to 255/);
  });

  it('yes and no', () => {
    assert.deepEqual(
      [true, 'TRUE', 1, '1', false, 'false', 0, ''].map((x) => given(x).boolean('x')),
      [true, true, true, true, false, false, false, undefined],
    );
    for (const bad of ['yes', 2, {}]) assert.throws(() => given(bad).boolean('x'), /true or false/);
  });

  it('units', () => {
    for (const text of ['uS/cm', 'µS/cm', 'μS/cm', 'US/CM', ' µs / cm'])
      assert.equal(given(text).choice('x', ['mS/cm', 'µS/cm']), 'µS/cm');
    for (const text of ['MΩ·cm', 'MΩ.cm', 'Mohm cm'])
      assert.equal(given(text).choice('x', ['Ω·cm', 'kΩ·cm', 'MΩ·cm']), 'MΩ·cm');
  });

  const lists = [
    [-1.5, '2,25', 0.003],
    '-1.5,2.25,3e-3',
    '[-1.5, 2.25, 0.003]',
    '-1,5; 2,25; 0,003',
    '-1,5, 2,25, 0,003',
    '\uFEFF−1.5\r\n2.25\r\n\r\n3E-03\r\n',
    'K0=-1.5,K1=2.25,K2=0.003',
    'K0 K1 K2\n-1.5 2.25 0.003',
    'K0,K1,K2\n-1.5,2.25,0.003',
    'k2：0.003 k0：-1.5 k1：2.25',
    Buffer.from('\uFEFF-1.5\t2.25\t0.003', 'utf16le'),
  ];
  for (const list of lists) {
    it(`the list ${JSON.stringify(list.toString())}`, () =>
      assert.deepEqual(readNumberList(given(list), 'x'), [-1.5, 2.25, 0.003]));
  }

  it('lists that could be misread', () => {
    for (const bad of ['1,413 2 3', 'K0 1 K0 2', 'K0 1 K2 2', 'K0 1 K1', 'SN 1 2', [1, null, 3], '1 - 2']) {
      assert.throws(() => readNumberList(given(bad), 'x'), /BAD_INPUT/);
    }
  });
});

describe('what users are shown', () => {
  it('a float32 as its shortest decimal', () => {
    assert.deepEqual([7.599999904632568, -10.279999732971191, 16777216].map(shortestFloat32), [7.6, -10.28, 16777216]);
    const property = fc.property(
      fc.float({ noNaN: true, min: Math.fround(1e-30), max: Math.fround(1e30) }),
      (value) => {
        const digits = shortestFloat32(value)
          .toExponential()
          .replace(/\.|e.*/g, '').length;
        assert.equal(Math.fround(shortestFloat32(value)), value);
        assert.ok(digits === 1 || Math.fround(Number(value.toPrecision(digits - 1))) !== value);
      },
    );
    fc.assert(property, { seed: 3, numRuns: 2000 });
  });

  it('the group to join for a port that may not be opened', () => {
    assert.match(
      explainOpenFailure('/dev/ttyNONE', 'Error: Permission denied, cannot open /dev/ttyNONE'),
      /group dialout/,
    );
  });
});
