import assert from 'node:assert/strict';
import { DEVICES } from '../../src/probes/devices/catalogue';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

const WARMUP = 5000;
const PROFILE = { values: [{ name: 'level', register: 0, type: 'float32', unit: 'cm' }] };
const REQUIRED = {
  'ec-controller': { unit: 'µS/cm' },
  'yosemitech-sonde': { fitted: 'oxygen, turbidity' },
  custom: { profile: JSON.stringify(PROFILE) },
};

describe('the warm-up counts from the first answer', () => {
  const rig = useRig();
  let answers;

  /** The probe has no power until `powerOn`. */
  async function start(name, nodes, variant = name === 'custom' ? REQUIRED.custom : {}) {
    const probe = probeIn(name, 1, {}, variant);
    await rig.start([], [probe]);
    powerOff();
    rig.line.tamper = (_request, reply) => void (reply && answers.push(performance.now()));
    await rig.deploy(nodes);
  }
  const powerOff = () => {
    answers = [];
    rig.line.swallow = () => true;
  };
  const powerOn = () => (rig.line.swallow = undefined);

  async function assertWaitsAfterPowerOn(id = 'n') {
    const before = rig.readings(id).length;
    powerOn();
    await rig.pass(40_000);
    const waited = rig.readings(id)[before].at - answers[0];
    assert.ok(
      waited >= WARMUP && waited < WARMUP + 12_000,
      `the first reading came ${waited} ms after the first answer`,
    );
  }

  for (const { type, model } of DEVICES) {
    it(`of ${model ?? type}, at start-up and after each outage`, async () => {
      const name = model ?? type;
      await start(name, [sensor(type, { model, interval: 1, warmup: 5, ...REQUIRED[name] })]);
      await rig.pass(8000);
      await assertWaitsAfterPowerOn();
      for (const outage of [4000, 8000, 21_000]) {
        await rig.pass(1);
        powerOff();
        await rig.pass(500);
        answers = [];
        await rig.pass(outage);
        await assertWaitsAfterPowerOn();
      }
    });
  }

  const custom = (settings) => sensor('probe', { model: 'custom', ...REQUIRED.custom, warmup: 5, ...settings });

  it('after the line was down', async () => {
    await start('custom', [custom({ interval: 1 })]);
    await assertWaitsAfterPowerOn();
    rig.line.unplug();
    powerOff();
    await rig.pass(1000);
    rig.line.refusal = undefined;
    await rig.pass(4000);
    await assertWaitsAfterPowerOn();
  });

  it('for a node that reads on input', async () => {
    await start('custom', [custom()]);
    await rig.pass(8000);
    powerOn();
    const { at } = await rig.read();
    assert.ok(at - answers[0] >= WARMUP);
  });

  it('when a node without a warm-up shares the probe', async () => {
    await start('custom', [custom({ id: 'quick', interval: 1, warmup: 0 }), custom({ interval: 1 })]);
    await rig.pass(8000);
    await assertWaitsAfterPowerOn();
    assert.ok(rig.readings('quick')[0].at - answers[0] < 1000);
  });

  it('when the power fails between the serial number and the start', async () => {
    await start('oxygen', [sensor('oxygen', { interval: 1, warmup: 5 })]);
    await rig.pass(3000);
    let offUntil;
    rig.line.swallow = (frame) => {
      if (frame[2] === 0x25) offUntil ??= performance.now() + 6000;
      if (performance.now() < offUntil) answers = [];
      return performance.now() < offUntil;
    };
    await rig.pass(40_000);
    assert.ok(answers[0] >= offUntil && rig.readings()[0].at - answers[0] >= WARMUP);
  });
});
