import assert from 'node:assert/strict';
import fc from 'fast-check';
import { bytes, damaged, readReply, withCrc } from '../support/bytes';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

const TIMEOUT = 200;
const PROBES = [
  ['ph', { ph: 7.6, temperature: 15.8 }, { temperature: 15.8, ph: 7.6, potential: -35.496 }],
  ['ph', { ph: 6, temperature: 11 }, { temperature: 11, ph: 6, potential: 59.16 }],
  ['conductivity', { conductivity: 2.5, temperature: 12 }, { temperature: 12, conductivity: 2.5 }],
  ['oxygen', { saturation: 75, temperature: 13 }, { temperature: 13, saturation: 75 }],
  ['jumo-turbidity', { turbidity: 4.5, temperature: 14 }, { temperature: 14, turbidity: 4.5 }],
];

const CHANGES = {
  none: (reply) => reply,
  lost: () => Buffer.alloc(0),
  damaged,
  cut: (reply) => reply.subarray(0, -3),
  padded: (reply) => Buffer.concat([bytes('FF'), reply, bytes('00')]),
  foreign: (reply) => withCrc([99, ...reply.subarray(1, -2)]),
  misfit: (reply) => readReply(reply[0], Buffer.alloc(6, 0x42)),
};

const fault = fc.record({
  change: fc.oneof({ weight: 2, arbitrary: fc.constant('none') }, fc.constantFrom(...Object.keys(CHANGES))),
  lateness: fc.oneof({ weight: 4, arbitrary: fc.constant(0) }, fc.integer({ min: 1, max: 3 * TIMEOUT })),
  noise: fc.oneof({ weight: 5, arbitrary: fc.constant([]) }, fc.array(fc.nat(255), { maxLength: 12 })),
  chunk: fc.integer({ min: 1, max: 24 }),
  pause: fc.oneof({ weight: 5, arbitrary: fc.constant(0) }, fc.nat(100)),
});

describe('under any mix of faults', () => {
  const rig = useRig();

  it('each good value is the one that its probe holds, and each request settles exactly once', async function () {
    this.timeout(120_000);
    let good = 0;
    const faults = fc.array(fault, { minLength: 20, maxLength: 80 });
    const property = fc.asyncProperty(faults, fc.boolean(), fc.nat(2), async (script, echoes, retries) => {
      const probes = PROBES.map(([type, water], index) => probeIn(type, index + 1, water));
      const nodes = PROBES.map(([type], index) => sensor(type, { id: `n${index}`, address: index + 1, interval: 0.2 }));
      await rig.start([], probes, { timeout: TIMEOUT, retries });
      let step = 0;
      rig.line.tamper = (request, reply) => {
        const { change, lateness, noise, chunk, pause } = script[step++ % script.length];
        const stream = Buffer.concat([Buffer.from(noise), CHANGES[change](reply)]);
        const chunks = echoes ? [[-5, request]] : [];
        for (let start = 0; start < stream.length; start += chunk) {
          chunks.push([lateness + (start / chunk) * pause, stream.subarray(start, start + chunk)]);
        }
        return chunks;
      };
      await rig.deploy(nodes);

      const asked = [];
      for (let round = 0; round < 5; round++) {
        asked.push(...nodes.map(({ id }) => rig.post(id)));
        await rig.pass(3000);
      }
      await rig.until(Promise.all(asked));
      await rig.pass(10);
      const ends = [...rig.completed, ...rig.errors].flatMap(({ ticket }) => ticket ?? []);
      assert.deepEqual([ends.length, new Set(ends).size], [asked.length, asked.length]);
      PROBES.forEach(([, , expected], index) => {
        for (const { payload } of rig.readings(`n${index}`).filter(({ quality }) => quality === 'good')) {
          assert.deepEqual(payload, { ...payload, ...expected });
          good++;
        }
      });
    });
    await fc.assert(property, { seed: 485, numRuns: Number(process.env.WQ_RUNS ?? 60) });
    assert.ok(good > 500, `only ${good} good readings were judged`);
  });
});
