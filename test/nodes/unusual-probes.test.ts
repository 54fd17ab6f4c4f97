import assert from 'node:assert/strict';
import { damaged, exceptionTo, floats, hex, readReply } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

const MINUTE = 60_000;
const verdict = ({ quality, flags }) => [quality, ...flags];

describe('a probe that behaves otherwise than its twin', () => {
  const rig = useRig();
  const warnings = (pattern) => rig.logged('WARN').filter((text) => pattern.test(text)).length;
  const sondeNode = (settings = {}) =>
    sensor('probe', { model: 'yosemitech-sonde', fitted: 'oxygen, ph', ...settings });
  const sonde = () => probeIn('yosemitech-sonde', 1, { ph: 7.5 });

  /** The fault is there from the deploy on. */
  async function start(nodes, probes, tamper) {
    await rig.start([], probes);
    rig.line.tamper = tamper;
    await rig.deploy(nodes);
  }

  it('ends a read whose warm-up another node keeps beginning again', async () => {
    const nodes = [sensor('oxygen', { warmup: 10 }), sensor('oxygen', { id: 'quick', interval: 2 })];
    await start(
      nodes,
      [probeIn('oxygen', 1)],
      onRequest('01 03 26', () => readReply(1, floats('LE', 0, 0))),
    );
    const answer = rig.post('n');
    await rig.pass(MINUTE);
    assert.deepEqual(verdict(await Promise.race([answer, { flags: [] }])), ['bad', 'not-ready']);
  });

  for (const type of ['full', 'nodes']) {
    it(`stays stuck through a deploy (${type})`, async () => {
      const node = sensor('oxygen', { interval: 1, stuckAfter: 15 });
      await rig.start([node], [probeIn('oxygen', 1, { saturation: 90 })]);
      await rig.pass(20_500);
      await rig.deploy([{ ...node, name: 'Tank 2' }], type);
      assert.deepEqual(verdict(await rig.read()), ['uncertain', 'stuck']);
      rig.line.tamper = onRequest('01 03 26', () => readReply(1, floats('LE', 20.01, 0.9)));
      assert.deepEqual(verdict(await rig.read()), ['good']);
    });
  }

  it('is said to be stopped if its start is refused after a deploy, and is started once it can be', async () => {
    const node = sensor('conductivity', { interval: 10, warmup: '' });
    await rig.start([node], [probeIn('conductivity', 1, { conductivity: 1.413 })]);
    await rig.command('stop');
    rig.line.swallow = (frame) => frame[2] === 0x1c && (rig.line.deliver(exceptionTo(frame, 3), 10), true);
    await rig.deploy();
    await rig.pass(3 * MINUTE);
    assert.deepEqual(verdict(rig.readings().at(-1)), ['uncertain', 'no-signal']);
    assert.equal(warnings(/did not take its start/), 1);
    rig.line.swallow = undefined;
    await rig.pass(2 * MINUTE);
    assert.deepEqual([rig.readings().at(-1).quality, rig.readings().at(-1).payload.conductivity], ['good', 1.413]);
  });

  for (const type of ['conductivity', 'oxygen', 'ph']) {
    it(`is named as a sonde by wq-${type} after one timeout, until the right probe is there`, async () => {
      await rig.start([sensor(type, { interval: 10 })], [sonde()]);
      await rig.pass(MINUTE);
      assert.match(rig.errorTexts()[0], /^TIMEOUT/);
      assert.match(rig.errorTexts().at(-1), /^BAD_CONFIG.*model yosemitech-sonde/);
      rig.line.probes = [probeIn(type, 1)];
      await rig.pass(MINUTE);
      assert.equal(rig.readings().at(-1).quality, 'good');
    });
  }

  it('is named as a sonde although it was absent at the deploy', async () => {
    await rig.start([sensor('probe', { model: 'yosemitech-cod', interval: 10 })], []);
    await rig.pass(MINUTE);
    rig.line.probes = [sonde()];
    await rig.pass(3 * MINUTE);
    assert.match(rig.errorTexts().at(-1), /^BAD_CONFIG.*model yosemitech-sonde/);
  });

  it('is read as a sonde with the usual serial register and no status, at no further timeout', async () => {
    const serial = readReply(1, Buffer.from('\0YL3821010001\0'));
    const tamper = (request) => ({ 0x09: serial, 0x14: null, 0x08: null })[request[2]];
    await start([sondeNode({ interval: 10 })], [sonde()], tamper);
    await rig.pass(5 * MINUTE - 1000);
    assert.deepEqual([rig.readings().length, rig.errorTexts(), warnings(/its status/)], [30, [], 1]);
    assert.deepEqual([rig.line.sent('01 03 14').length, rig.line.sent('01 03 08').length], [1, 2]);
  });

  it('is read by its block if it answers a single register with a piece of it', async () => {
    const block = floats('LE', 8.2, 3, 1.413, 7.5, 20, 220, 0, 0);
    const piece = (request) => block.subarray(2 * (request[3] - 1)).subarray(0, 2 * request[5]);
    await start(
      [sondeNode()],
      [sonde()],
      onRequest('01 03 26', (_, request) => readReply(1, piece(request))),
    );
    assert.deepEqual((await rig.read()).payload, { temperature: 20, oxygen: 8.2, ph: 7.5 });
  });

  for (const model of ['yosemitech-ammonium', 'yosemitech-depth']) {
    it(`is not ready if it is a ${model} that restarts just before its temperature is read`, async () => {
      let hasRestarted = false;
      await start([sensor('probe', { model })], [probeIn(model, 1)], (request) => {
        hasRestarted ||= request[2] === 0x24;
        return hasRestarted && request[2] >= 0x24 ? readReply(1, Buffer.alloc(2 * request[5])) : undefined;
      });
      assert.deepEqual(verdict(await rig.read()), ['bad', 'not-ready']);
    });
  }

  it('is not ready if it is a sonde whose zeros end after its temperature is read', async () => {
    await start(
      [sondeNode()],
      [sonde()],
      onRequest('01 03 26 06', () => readReply(1, floats('LE', 0)), 1),
    );
    assert.deepEqual(verdict(await rig.read()), ['bad', 'not-ready']);
  });

  it('is asked again after a damaged first reply from an optional register', async () => {
    await start([sondeNode()], [sonde()], onRequest('01 03 08', damaged, 1));
    assert.equal((await rig.read()).quality, 'good');
  });

  it('is not sent a wipeInterval each minute that it never takes', async () => {
    const probe = probeIn('yosemitech-cod', 1);
    await rig.start([], [probe]);
    rig.line.swallow = (frame) => hex(frame).startsWith('01 10 32');
    await rig.deploy([sensor('probe', { model: 'yosemitech-cod', interval: 10, wipeInterval: 5 })]);
    await rig.pass(9 * MINUTE);
    assert.equal(rig.line.sent('01 10 32').length, 3);
  });

  for (const request of ['01 03 00 52 00 07', '01 10 00 5F 00 04']) {
    it(`is asked as the JUMO manual shows if it ignores ${request}`, async () => {
      const node = sensor('jumo-oxygen', { interval: 10 });
      await start(
        [node],
        [probeIn('jumo-oxygen', 1)],
        onRequest(request, () => null),
      );
      await rig.pass(MINUTE);
      assert.deepEqual([rig.errorTexts().length, rig.readings().at(-1)?.quality], [1, 'good']);
    });
  }

  for (const [how, answer] of [
    ['ignores', () => null],
    ['refuses', (_, request) => exceptionTo(request, 2)],
  ]) {
    it(`gives its serial number if it is an Aqualabo that ${how} the long read`, async () => {
      const probe = probeIn('aqualabo-ph', 1);
      await start([sensor('probe', { model: 'aqualabo-ph' })], [probe], onRequest('01 03 0D 00 00 31', answer));
      assert.match((await rig.read()).sensor.serial, /^SN-/);
    });
  }

  it('is doubted in the log if it gives an Aqualabo model no description', async () => {
    await start(
      [sensor('probe', { model: 'aqualabo-ph' })],
      [probeIn('aqualabo-ph', 1)],
      onRequest('01 03 0D', () => null),
    );
    await rig.read();
    assert.equal(warnings(/no Aqualabo description/), 1);
  });
});
