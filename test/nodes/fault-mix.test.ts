import assert from 'node:assert/strict';
import fc from 'fast-check';
import { respond } from '../../src/probes/simulator/simulator';
import { bytes, damaged, floats, readReply, withCrc } from '../support/bytes';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

const TIMEOUT = 200;
const PROBES = [
  ['ph', { ph: 7.6, temperature: 15.8 }, { temperature: 15.8, ph: 7.6, potential: -35.496 }],
  ['ph', { ph: 6, temperature: 11 }, { temperature: 11, ph: 6, potential: 59.16 }],
  ['conductivity', { conductivity: 2.5, temperature: 12 }, { temperature: 12, conductivity: 2.5 }],
  ['oxygen', { saturation: 75, temperature: 13 }, { temperature: 13, saturation: 75 }],
  ['jumo-turbidity', { turbidity: 4.5, temperature: 14 }, { temperature: 14, turbidity: 4.5 }],
  ['conductivity', { conductivity: 2, temperature: 9 }, { temperature: 9, conductivity: 2.5 }, { k: 1.125, b: 0.25 }],
];
// Dry and calibrated, so it reports B. No reading of it may be good.
const DRY = ['conductivity', { conductivity: 0 }, undefined, { k: 1, b: 0.022 }];
const ALL = [...PROBES, DRY];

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
  repeatAfter: fc.oneof({ weight: 7, arbitrary: fc.constant(null) }, fc.nat(3 * TIMEOUT)),
  closesAfter: fc.oneof({ weight: 15, arbitrary: fc.constant(null) }, fc.nat(100)),
});

function calibrated(probe, calibration) {
  if (!calibration) return probe;
  const write = [probe.address, 16, 0x11, 0, 0, 4, 8, ...floats('LE', calibration.k, calibration.b)];
  assert.ok(respond([probe], withCrc(write)));
  return probe;
}

describe('under any mix of faults', () => {
  const rig = useRig();

  it('each good value is the one that its probe holds, and each request settles exactly once', async function () {
    this.timeout(120_000);
    let good = 0;
    const faults = fc.array(fault, { minLength: 20, maxLength: 80 });
    const property = fc.asyncProperty(faults, fc.boolean(), fc.nat(2), async (script, echoes, retries) => {
      const probes = ALL.map(([type, water, , calibration], index) =>
        calibrated(probeIn(type, index + 1, water), calibration),
      );
      const nodes = ALL.map(([type], index) => sensor(type, { id: `n${index}`, address: index + 1, interval: 0.2 }));
      await rig.start([], probes, { transport: 'rtu-tcp', host: 'gateway.test', timeout: TIMEOUT, retries });
      let step = 0;
      rig.line.tamper = (request, reply) => {
        const { change, lateness, noise, chunk, pause, repeatAfter, closesAfter } = script[step++ % script.length];
        const stream = Buffer.concat([Buffer.from(noise), reply ? CHANGES[change](reply) : Buffer.alloc(0)]);
        const chunks = echoes ? [[-5, request]] : [];
        for (let start = 0; start < stream.length; start += chunk) {
          chunks.push([lateness + (start / chunk) * pause, stream.subarray(start, start + chunk)]);
        }
        if (repeatAfter !== null) chunks.push([repeatAfter, reply]);
        if (closesAfter !== null)
          setTimeout(() => rig.line.listener?.lost('the gateway closed the connection.'), closesAfter);
        return chunks;
      };
      await rig.deploy(nodes);

      const asked = [];
      for (let round = 0; round < 5; round++) {
        asked.push(...nodes.map(({ id }) => rig.post(id)));
        await rig.pass(3000);
      }
      await rig.until(Promise.all(asked));
      rig.line.tamper = undefined;
      await rig.pass(110);
      assert.ok(rig.readings(`n${PROBES.length}`).every(({ quality }) => quality !== 'good'));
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

  it('no reply that nobody asked for becomes a value of a pH probe, whatever it holds and whenever it comes', async () => {
    const [[type, water, expected]] = PROBES;
    let good = 0;
    const intruder = fc.record({ after: fc.integer({ min: -20, max: 150 }), value: fc.constantFrom(3, 7.6, 15.8, 0) });
    const script = fc.array(fc.option(intruder, { freq: 2 }), { minLength: 6, maxLength: 30 });
    const property = fc.asyncProperty(script, async (intruders) => {
      await rig.start([sensor(type, { interval: 0.01 })], [probeIn(type, 1, water)], { timeout: TIMEOUT });
      await rig.pass(500);
      rig.line.tamper = (_, reply) => {
        const next = intruders.pop();
        return next
          ? [
              [0, reply],
              [next.after, readReply(1, floats('LE', next.value))],
            ]
          : undefined;
      };
      await rig.pass(15_000);
      for (const { payload } of rig.readings().filter(({ quality }) => quality === 'good')) {
        assert.deepEqual(payload, expected);
        good++;
      }
      assert.ok(rig.readings().at(-1).at > performance.now() - 1000);
    });
    await fc.assert(property, { seed: 486, numRuns: Number(process.env.WQ_RUNS ?? 40) });
    assert.ok(good > 500, `only ${good} good readings were judged`);
  }).timeout(120_000);
});
