import assert from 'node:assert/strict';
import { decodeInEachOrder, decodeStatus, decodeValue } from '../../src/probes/devices/custom/decode';
import { PRESETS } from '../../src/probes/devices/custom/presets';
import { ProfileError } from '../../src/probes/devices/custom/profile-part';
import { readProfile } from '../../src/probes/devices/custom/read-profile';

const LEVEL = { name: 'level', register: 0, type: 'uint16' };

function decoded(value: object, ...words: number[]) {
  const profile = readProfile({ values: [{ ...LEVEL, ...value }] });
  return decodeValue(profile, [words], profile.values[0]);
}

function refusal(given: unknown) {
  try {
    readProfile(given);
  } catch (error) {
    assert.ok(error instanceof ProfileError, String(error));
    assert.equal(error.code, 'BAD_CONFIG');
    return error;
  }
  return assert.fail('the profile was accepted');
}

describe('a custom profile', () => {
  describe('decodes', () => {
    // JUMO's manual: 25.3 is 41 CA 66 66. Yosemitech's: 17.625 is 00 00 8D 41. The controller's: 20 is 00 00 41 A0.
    for (const [type, order, words, value] of [
      ['float32', 'ABCD', [0x41ca, 0x6666], 25.3],
      ['float32', 'DCBA', [0x0000, 0x8d41], 17.625],
      ['float32', 'CDAB', [0x0000, 0x41a0], 20],
      ['float32', 'BADC', [0xca41, 0x6666], 25.3],
      ['int16', 'ABCD', [0xff9c], -100],
      ['int16', 'DCBA', [0x9cff], -100],
      ['uint16', 'CDAB', [0xff9c], 65436],
      ['int32', 'CDAB', [0xfffe, 0xffff], -2],
      ['uint32', 'ABCD', [0xffff, 0xfffe], 4294967294],
    ] as const) {
      it(`${type} ${order}`, () => assert.equal(decoded({ type, order }, ...words).value, value));
    }

    it('scale, offset and decimal places without binary dust', () => {
      assert.equal(decoded({ scale: 0.1 }, 226).value, 22.6);
      assert.equal(decoded({ scale: 0.1, offset: -273.15 }, 2732).value, 0.05);
      assert.equal(decoded({ decimalsAt: 1, scale: 10, offset: 1 }, 98, 2).value, 10.8);
    });

    it('no value from an absent word, NaN, or decimal places that cannot be', () => {
      assert.equal(decoded({ type: 'int16', absent: '0x8000' }, 0x8000).problem, 'absent');
      assert.equal(decoded({ absent: -1, scale: 0.1 }, 0xffff).problem, 'absent');
      assert.equal(decoded({ type: 'float32', absent: 25.3 }, 0x41ca, 0x6666).problem, 'absent');
      assert.equal(decoded({ absent: 0 }, 0).problem, 'absent');
      assert.equal(decoded({ type: 'float32' }, 0x7fc0, 0).problem, 'not-a-number');
      assert.equal(decoded({ decimalsAt: 1 }, 98, 257).problem, 'not-a-number');
    });

    it('against limits that hold for the result and include their ends', () => {
      const problems = [29, 30, 140, 141].map((word) => decoded({ scale: 0.1, min: 3, max: 14 }, word).problem);
      assert.deepEqual(problems, ['out-of-range', undefined, undefined, 'out-of-range']);
    });

    it('in every order', () => {
      const profile = readProfile({ values: [{ ...LEVEL, type: 'uint32' }] });
      assert.deepEqual(
        decodeInEachOrder(profile, [[0x0102, 0x0304]], profile.values[0]).map(({ order, value }) => [order, value]),
        Object.entries({ ABCD: 0x01020304, CDAB: 0x03040102, BADC: 0x02010403, DCBA: 0x04030201 }),
      );
    });

    it('the status word through its mask', () => {
      const profile = readProfile({ values: [LEVEL], status: { register: 1, mask: 255, ok: [0, 2] } });
      const verdicts = [0, 0x0102, 1].map(
        (word) => decodeStatus(profile, [[7, word]], profile.status).verdict === 'ok',
      );
      assert.deepEqual(verdicts, [true, true, false]);
    });
  });

  it('reads adjacent registers together, and no others', () => {
    const boqu = PRESETS.find(({ id }) => id === 'boqu-ph');
    assert.deepEqual(readProfile(boqu?.profile).reads, [
      { register: 0, count: 2 },
      { register: 3, count: 1 },
      { register: 5, count: 1 },
    ]);
    const reads = [{ register: 0, count: 6 }];
    assert.deepEqual(readProfile({ ...boqu?.profile, reads }).reads, reads);
  });

  it('has presets that are all valid', () => {
    assert.deepEqual(PRESETS.map(({ profile }) => readProfile(profile).quantity).slice(0, 6), [
      'oxygen',
      'orp',
      'ph',
      'conductivity',
      'oxygen',
      'ph',
    ]);
  });

  describe('names the value and the field', () => {
    for (const [change, field, words] of [
      [{ register: 40001 }, 'register', /write 0, with table holding.*"0x9C41"/],
      [{ register: '30003' }, 'register', /write 2, with table input/],
      [{ register: 400101 }, 'register', /write 100, with table holding\.$/],
      [{ decimalsAt: 40002 }, 'decimalsAt', /write 1,/],
      [{ register: -1 }, 'register', /from 0 to 65535/],
      [{ register: 1.5 }, 'register', /whole/],
      [{ register: '' }, 'register', /missing/],
      [{ register: 65535, type: 'float32' }, 'register', /takes two/],
      [{ type: 'float' }, 'type', /one of int16/],
      [{ order: 'ACBD' }, 'order', /one of ABCD/],
      [{ scale: 0 }, 'scale', /must not be 0/],
      [{ scale: 'tenth' }, 'scale', /number/],
      [{ scael: 0.1 }, 'scael', /no field "scael"/],
      [{ decimals_at: 1 }, 'decimals_at', /Write decimalsAt/],
      [{ min: 5, max: 5 }, 'max', /above min/],
      [{ absent: 65536 }, 'absent', /65535/],
      [{ unit: 'a\nb' }, 'unit', /one line/],
      [{ name: 'Level' }, 'name', /taken by value 1/],
      [{ name: '<b>' }, 'name', /letters/],
      [{ name: 'constructor' }, 'name', /Choose another/],
    ] as const) {
      it(JSON.stringify(change), () => {
        const error = refusal({ values: [LEVEL, { name: 'flow', register: 8, type: 'int16', ...change }] });
        assert.match(error.detail, /^profile, value 2 \(".+"\): /);
        assert.match(error.detail, words);
        assert.deepEqual(error.place, { part: 'values', row: 1, field });
      });
    }
  });

  it('refuses what is wrong with the whole', () => {
    const spaced = (count: number, step: number) =>
      Array.from({ length: count }, (_, index) => ({ ...LEVEL, name: `v${index}`, register: index * step }));
    assert.equal(readProfile({ values: spaced(32, 1) }).reads.length, 1);
    assert.equal(readProfile({ values: spaced(16, 2) }).reads.length, 16);
    for (const [profile, words] of [
      ['', /missing/],
      ['[1]', /must be an object/],
      ['{"values": [', /not valid JSON/],
      ['"\\'.repeat(30_000), /not valid JSON/],
      ['{"values": [{"name": "a", "register": 0, "register": 1, "type": "int16"}]}', /"register" twice/],
      [{ values: [] }, /values is missing/],
      [{ values: spaced(33, 1) }, /limit is 32/],
      [{ values: spaced(17, 2) }, /17 reads/],
      [{ values: [LEVEL], table: 'coils' }, /table must be/],
      [{ values: [LEVEL], quantity: 'flow' }, /quantity must be one of level/],
      [{ values: [LEVEL], reads: [{ register: 1, count: 2 }] }, /"level".*none of reads contains register 0/],
      [{ values: [LEVEL], reads: [{ register: 0, count: 126 }] }, /read 1: count/],
      [{ values: [LEVEL], status: { register: 1, mask: 1, ok: [2] } }, /status: ok 2 can never/],
      [{ values: spaced(2, 1).map((value) => ({ ...value, type: 'float32' })) }, /second half of v0/],
    ] as const) {
      assert.match(refusal(profile).detail, words);
    }
  });

  it('takes a register in hex as it stands', () => {
    assert.equal(readProfile({ values: [{ ...LEVEL, register: '0x9C41' }] }).values[0].register, 40001);
  });

  it('is the same however it was pasted', () => {
    const written = { values: [{ ...LEVEL, register: 16, unit: 'm // s, ]' }] };
    const text = JSON.stringify(written, null, 2);
    for (const pasted of [
      `\uFEFF${text.replaceAll('\n', '\r\n')}`,
      `\`\`\`json\n${text}\n\`\`\``,
      text.replace(/"([^"]*)"/g, '“$1”'),
      text.replaceAll('  ', '\u00A0\u00A0'),
      text.replace('16,', '0x10, // from page 4').replace('\n  ]', ',\n  ]'),
      JSON.stringify(text),
    ]) {
      assert.deepEqual(readProfile(pasted), readProfile(written));
    }
  });
});
