import assert from 'node:assert/strict';
import fc from 'fast-check';
import { readRegisters, writeRegister, writeRegisters } from '../../src/line/modbus/requests';
import { RtuFinder } from '../../src/line/modbus/rtu-finder';
import { TcpFinder } from '../../src/line/modbus/tcp-finder';
import { bytes, hex, withCrc } from '../support/bytes';

const request = readRegisters(1, 0x2800, 2);
const KINDS = {
  RTU: [() => new RtuFinder(request, undefined), bytes('01 03 04 33 33 F3 40 40 78')],
  TCP: [() => new TcpFinder(request, 0x0103), bytes('01 03 00 00 00 07 01 03 04 33 33 F3 40')],
};
// Mostly bytes of the real frames, or the search would never get past its first comparison.
const junk = fc.array(fc.oneof(fc.constantFrom(0, 1, 3, 4, 7, 0x28, 0x83), fc.nat(255)), {
  maxLength: 400,
  size: 'max',
});
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

function feed(finder, stream, chunkSizes) {
  for (let start = 0, turn = 0; start < stream.length; turn++) {
    const reply = finder.push(stream.subarray(start, (start += chunkSizes[turn % chunkSizes.length])));
    if (reply) return reply;
    assert.ok(
      finder.pendingBytes < Math.max(finder.replyLength, finder.frame.length) && finder.stray.bytes().length <= 300,
    );
  }
  return finder.finish();
}

describe('the reply finders', () => {
  for (const [name, [create, reply]] of Object.entries(KINDS)) {
    it(`${name}: take any bytes without a throw, a false reply or growth`, () => {
      const property = fc.property(junk, sizes, (noise, chunkSizes) => {
        const finder = create();
        assert.equal(feed(finder, Buffer.from(noise), chunkSizes), undefined);
        finder.diagnose(() => true);
      });
      fc.assert(property, { seed: 1, numRuns: 500 });
    });

    it(`${name}: find the reply after any bytes, in any chunks`, () => {
      const property = fc.property(junk, sizes, (noise, chunkSizes) => {
        assert.equal(hex(feed(create(), Buffer.from([...noise, ...reply]), chunkSizes).data), '33 33 F3 40');
      });
      fc.assert(property, { seed: 2, numRuns: 500 });
    });

    it(`${name}: look at each byte a bounded number of times`, () => {
      const looks = (repeats) => {
        const stream = Buffer.concat(Array(repeats).fill(reply.subarray(0, name === 'RTU' ? 3 : 8)));
        let count = 0;
        const counted = new Proxy(stream, {
          get: (target, key) => (count++, typeof target[key] === 'function' ? target[key].bind(target) : target[key]),
        });
        // Both finders search the joined bytes, so those are what must be counted.
        const { concat } = Buffer;
        const finder = create();
        Buffer.concat = () => counted;
        try {
          assert.equal(finder.push(counted), undefined);
        } finally {
          Buffer.concat = concat;
        }
        assert.ok(count >= stream.length);
        return count;
      };
      assert.ok(looks(2000) < 10.5 * looks(200));
    });
  }

  it('RTU: accept no reply with any one bit flipped', () => {
    const [create, reply] = KINDS.RTU;
    for (let bit = 0; bit < 8 * reply.length; bit++) {
      const flipped = Buffer.from(reply);
      flipped[bit >> 3] ^= 1 << (bit % 8);
      assert.equal(feed(create(), flipped, [99]), undefined);
    }
  });

  it('RTU: do not join a reply that was cut short to a late one, even if the CRC fits', () => {
    const cutShort = bytes('08 03 0A 01 C0 41 A0 00 00 40 80');
    const late = bytes('02 03 08 00 00 A0 41 CD CC CC 3C 15 BE');
    const stream = Buffer.concat([cutShort, late]);
    assert.deepEqual(withCrc(stream.subarray(0, 13)), stream.subarray(0, 15));
    const finder = new RtuFinder(readRegisters(8, 0x52, 5), false, [readRegisters(2, 0x2600, 4)]);
    assert.equal(feed(finder, stream, [1]), undefined);
  });

  it('RTU: need two copies of a function 06 request where the adapter echoes', () => {
    const frame = bytes('01 06 00 01 00 03 98 0B');
    assert.equal(feed(new RtuFinder(writeRegister(1, 1, 3), true), frame, [1]), undefined);
    assert.ok(feed(new RtuFinder(writeRegister(1, 1, 3), true), Buffer.concat([frame, frame]), [3]));
    assert.ok(feed(new RtuFinder(writeRegister(1, 1, 3), false), frame, [1]));
  });

  it('RTU: do not take the start of an echo for the reply that it happens to equal', () => {
    const head = (register) => withCrc([1, 16, register >> 8, register & 0xff, 0, 1]);
    const register = Array.from({ length: 0x10000 }).findIndex((_, candidate) => head(candidate)[6] === 2);
    const write = writeRegisters(1, register, Buffer.from([head(register)[7], 0x55]));
    for (const echoes of [true, undefined]) {
      const finder = new RtuFinder(write, echoes);
      assert.equal(feed(finder, finder.frame, [1]), undefined);
    }
    assert.ok(feed(new RtuFinder(write, undefined), head(register), [1]));
  });

  it('TCP: pass over another transaction without calling it damage', () => {
    const finder = new TcpFinder(request, 7);
    assert.equal(hex(finder.frame), '00 07 00 00 00 06 01 03 28 00 00 02');
    assert.equal(feed(finder, bytes('00 06 00 00 00 07 01 03 04 33 33 F3 40'), [5]), undefined);
    assert.equal(finder.diagnose(), undefined);
  });
});
