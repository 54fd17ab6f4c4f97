import assert from 'node:assert/strict';
import { exceptionTo, floats, readReply } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

const calibrated = (probe, k, b, register = 0x1100) => (probe.flash.set(register, floats('LE', k, b)), probe);
const verdict = ({ quality, flags }) => [quality, ...flags];

describe('a calibrated probe that is dry, idle or restarted', () => {
  const rig = useRig();
  const goodValues = (name) => [
    ...new Set(rig.readings().flatMap(({ quality, payload }) => (quality === 'good' ? [payload[name]] : []))),
  ];

  for (const [b, unit] of [
    [0.022, 'mS/cm'],
    [0.022, 'µS/cm'],
    [-0.022, 'mS/cm'],
    [3, 'mS/cm'],
  ]) {
    it(`has no signal in air with B = ${b} (${unit})`, async () => {
      await rig.start(
        [sensor('conductivity', { unit })],
        [calibrated(probeIn('conductivity', 1, { conductivity: 0 }), 1.1, b)],
      );
      const reading = await rig.read();
      assert.deepEqual([verdict(reading), reading.payload.resistivity], [['uncertain', 'no-signal'], undefined]);
    });
  }

  it('has none after a change of B by command either, and pure water just above B is good', async () => {
    const probe = probeIn('conductivity', 1, { conductivity: 0.002 });
    await rig.start([sensor('conductivity', { holdOff: 0 })], [probe]);
    await rig.read();
    await rig.command('setCalibration', { b: 0.022 });
    await rig.pass(5000);
    assert.deepEqual(verdict(await rig.read()), ['good']);
    probe.dip({ conductivity: 0 }, true);
    await rig.pass(5000);
    assert.deepEqual(verdict(await rig.read()), ['uncertain', 'no-signal']);
  });

  it('has none if the first replies about B are lost', async () => {
    await rig.start([sensor('conductivity')], [calibrated(probeIn('conductivity', 1, { conductivity: 0 }), 1, 0.022)]);
    rig.line.tamper = onRequest('01 03 11', () => null, 4);
    assert.deepEqual(verdict(await rig.read()), ['uncertain', 'no-signal']);
  });

  for (const [how, answer] of [
    ['refuses', (_, request) => exceptionTo(request, 2)],
    ['ignores', () => null],
  ]) {
    it(`is read all the same if it ${how} the question for B, which is not put again`, async () => {
      await rig.start([], [probeIn('conductivity', 1, { conductivity: 1 })]);
      rig.line.tamper = onRequest('01 03 11', answer);
      await rig.deploy([sensor('conductivity', { interval: 10 })]);
      await rig.pass(20_000);
      const asked = rig.line.sent('01 03 11').length;
      assert.deepEqual(await rig.countDuring(700_000, ['n']), [70]);
      assert.deepEqual([rig.line.sent('01 03 11').length, rig.errors], [asked, []]);
    });
  }

  for (const calibratesEarlyZeros of [true, false]) {
    for (const interval of [1, 10]) {
      it(`gives no unsettled conductivity after a power cut (zeros as ${calibratesEarlyZeros ? 'B' : 0}, every ${interval} s)`, async () => {
        const probe = calibrated(probeIn('conductivity', 1, { conductivity: 0.5 }), 1, 0.5);
        await rig.start(
          [sensor('conductivity', { warmup: '', interval })],
          [Object.assign(probe, { calibratesEarlyZeros })],
        );
        for (let cut = 0; cut < 12; cut++) {
          await rig.pass(40_900);
          probe.powerUp();
        }
        assert.deepEqual(goodValues('conductivity'), [1]);
      });
    }
  }

  for (const [type, water, settings, register, b] of [
    ['oxygen', { saturation: 90 }, {}, 0x1100, 0.125],
    ['ph', { ph: 7 }, {}, 0x1100, 0.25],
    ['ph', { orp: 200 }, { measures: 'orp' }, 0x3400, 12],
  ]) {
    const [name] = Object.keys(water);
    it(`does not report B as its ${name} after a power cut`, async () => {
      const probe = calibrated(probeIn(type, 1, water, settings), 1, b, register);
      await rig.start([sensor(type, { ...settings, warmup: '', interval: 1 })], [probe]);
      await rig.pass(20_500);
      const before = goodValues(name);
      probe.powerUp();
      await rig.pass(20_000);
      assert.deepEqual([before.length, goodValues(name)], [1, before]);
      assert.ok(rig.readings().some(({ flags }) => flags.includes('not-ready')));
      assert.equal(rig.readings().at(-1).quality, 'good');
    });
  }
});

describe('the zeros of a power-up that begin or end in the middle of a sample', () => {
  const rig = useRig();
  const ZEROS_LAST = 4500;

  for (const water of [{ ph: 7.5 }, { orp: 200 }]) {
    const [[measures, value]] = Object.entries(water);
    it(`never pass for ${measures} or its temperature`, async () => {
      const probe = probeIn('ph', 1, water, { measures });
      await rig.start([sensor('ph', { measures })], [probe]);
      const answers = [];
      for (let offset = 0; offset < 150; offset += 10) {
        const before = rig.post('n');
        await rig.pass(offset);
        probe.powerUp();
        answers.push(await rig.until(before));
        probe.powerUp();
        await rig.pass(ZEROS_LAST - offset);
        answers.push(await rig.read());
        await rig.pass(5000);
        answers.push(await rig.read());
      }
      const good = answers.filter(({ quality }) => quality === 'good');
      assert.ok(good.length >= 15 && good.length < answers.length);
      for (const { payload } of good) assert.deepEqual([payload[measures], payload.temperature], [value, 20]);
    });
  }
});

describe('a probe whose output has frozen', () => {
  const rig = useRig();
  const firstStuck = () => rig.readings().findIndex(({ flags }) => flags.includes('stuck'));

  for (const [settings, expected] of [
    [{ interval: 10 }, 91],
    [{ interval: 300 }, 9],
    [{ interval: 1, stuckAfter: 29.5 }, 30],
    [{ interval: 10, stuckAfter: 0 }, -1],
  ]) {
    it(`is stuck after both the time and ten readings: ${JSON.stringify(settings)}`, async () => {
      await rig.start([sensor('oxygen', settings)], [probeIn('oxygen', 1, { saturation: 90 })]);
      await rig.pass(settings.interval * 100_000);
      assert.equal(firstStuck(), expected);
    });
  }

  it('is clear at the first change of any value, and not by a change of its compensation', async () => {
    await rig.start([sensor('oxygen', { interval: 1, stuckAfter: 5 })], [probeIn('oxygen', 1, { saturation: 90 })]);
    await rig.pass(20_500);
    await rig.command('setCompensation', { salinity: 35 });
    assert.deepEqual(verdict(await rig.read()), ['uncertain', 'stuck']);
    rig.line.tamper = onRequest('01 03 26', () => readReply(1, floats('LE', 20.01, 0.9)));
    assert.deepEqual(verdict(await rig.read()), ['good']);
  });

  it('is not looked for on the controller, whose display rounds', async () => {
    await rig.start(
      [sensor('ec-controller', { unit: 'µS/cm', interval: 100 })],
      [probeIn('ec-controller', 1, { conductivity: 500 })],
    );
    await rig.pass(2_050_000);
    assert.deepEqual([rig.readings().length, firstStuck()], [21, -1]);
  });
});

describe('a start that a gateway refuses', () => {
  const rig = useRig();
  const refuseQuantityZero = () => {
    const isZero = (frame) => frame.readUInt16BE(4) === 0;
    rig.line.swallow = (frame) => isZero(frame) && (rig.line.deliver(exceptionTo(frame, 3), 10), true);
  };

  it('is sent with quantity 1 to an oxygen probe', async () => {
    await rig.start([sensor('oxygen', { warmup: '' })], [probeIn('oxygen', 1, { saturation: 90 })]);
    await rig.read();
    refuseQuantityZero();
    await rig.command('stop');
    assert.deepEqual(await rig.command('start'), { measuring: true });
    assert.deepEqual([(await rig.read()).payload.saturation, rig.line.sent('01 03 25 00 00 01 8F 06').length], [90, 1]);
  });

  it('is an error for a conductivity probe that stays stopped, also after a deploy, until it measures', async () => {
    const probe = calibrated(probeIn('conductivity', 1, { conductivity: 1 }), 1, 0.25);
    await rig.start([sensor('conductivity', { warmup: '' })], [probe]);
    await rig.read();
    refuseQuantityZero();
    assert.deepEqual(await rig.command('start'), { measuring: true });
    await rig.command('stop');
    await rig.refuses(/^EXCEPTION: .*did not take its start.*quantity of 0/, 'start');
    await rig.refuses(/^EXCEPTION: .*did not take its start/, 'read');
    await rig.deploy();
    await rig.refuses(/^EXCEPTION: .*did not take its start/, 'start');
    probe.powerUp();
    await rig.pass(15_000);
    assert.equal((await rig.read()).payload.conductivity, 1.25);
  });
});
