import assert from 'node:assert/strict';
import sinon from 'sinon';
import { PRESETS } from '../../src/probes/devices/custom/presets';
import { simulate } from '../../src/probes/simulator/control';
import { respond, Simulator } from '../../src/probes/simulator/simulator';
import { TWINS } from '../../src/probes/simulator/twins';
import { Fields } from '../../src/common/fields';
import { bytes, floats, hex, readReply, withCrc } from '../support/bytes';
import { useFakeClock } from '../support/clock';
import { probeIn } from '../support/fake-line';
import { LOW_COST_REPLIES, MORE_FRAMES, START_WITH_QUANTITY_1 } from '../support/more-frames';

const ask = (probe, request) => respond([probe], withCrc(request));
const answers = (probe, [request, reply]) => assert.equal(hex(respond([probe], bytes(request))), reply);
const custom = (profile, water) => probeIn('custom', 1, water, { profile: JSON.stringify(profile) });

describe('the simulated probes', () => {
  let clock;
  beforeEach(() => void (clock = useFakeClock()));
  afterEach(() => sinon.restore());

  it("give Yosemitech's frames", () => {
    const probe = probeIn('yosemitech-turbidity', 1, { temperature: 17.625, turbidity: 17.625 });
    assert.ok(respond([probe], bytes(START_WITH_QUANTITY_1)));
    for (const name of ['readWithFlag', 'wipe', 'setTenMinutes']) answers(probe, MORE_FRAMES[name]);
    assert.deepEqual([probe.wiper.wipes, probe.wiper.interval], [1, 10]);
    probe.powerUp();
    answers(probe, MORE_FRAMES.readInterval);
    const water = { ammoniumNitrogen: 7.6, potassium: 1, ammonium: 5.2 };
    answers(probeIn('yosemitech-ammonium', 1, water), MORE_FRAMES.ammonium);
  });

  it("give Aqualabo's frames, and answer at 255", () => {
    const probe = Object.assign(probeIn('aqualabo-conductivity', 30), { serial: 'SN-PC4EB-0133' });
    answers(probe, MORE_FRAMES.identity);
    answers(probe, MORE_FRAMES.measuringTime);
    assert.deepEqual(ask(probe, 'FF 03 00 A4 00 01'), withCrc('FF 03 02 01 CC'));
  });

  it('ignore what they do not know, if they are Yosemitech', () => {
    const types = Object.keys(TWINS).filter((type) => /^(yosemitech-|conductivity|oxygen|ph$)/.test(type));
    assert.equal(types.length, 12);
    for (const type of types) {
      for (const request of ['01 03 00 52 00 01', '01 04 00 00 00 08', '01 06 00 01 00 03', '01 03 26 00 00 20']) {
        assert.equal(ask(probeIn(type, 1), request), undefined, `${type}: ${request}`);
      }
    }
  });

  it('report B when dry, stopped or warming up', () => {
    for (const [type, stop] of [
      ['conductivity', '01 03 2E 00 00 01'],
      ['oxygen', '01 03 2E 00 00 00'],
      ['yosemitech-chlorophyll', '01 03 2E 00 00 01'],
    ]) {
      const value = (probe) => {
        probe.flash.set(0x1100, floats('LE', 2, 0.25));
        return ask(probe, '01 03 26 00 00 04').readFloatLE(7);
      };
      const [dry, stopped, warming] = [{ conductivity: 0, saturation: 0, chlorophyll: 0 }, {}, {}].map((water) =>
        probeIn(type, 1, water),
      );
      ask(stopped, stop);
      warming.powerUp();
      assert.deepEqual([dry, stopped, warming].map(value), [0.25, 0.25, 0.25], type);
    }
  });

  it('have the serial code of an ORP probe', () => {
    const reply = ask(probeIn('ph', 1, {}, { measures: 'orp' }), '01 03 09 00 00 07');
    assert.equal(reply.toString('latin1', 3, 8), 'DYL44');
  });

  it("read 0 for a sonde's sensor that is not fitted", () => {
    const sonde = probeIn('yosemitech-sonde', 1, { ph: 7.5, orp: 200 }, { fitted: 'ph,orp' });
    assert.deepEqual(ask(sonde, '01 03 26 0B 00 02'), readReply(1, floats('LE', 200)));
    sonde.firmware = 'manual';
    assert.deepEqual(ask(sonde, '01 03 26 01 00 10'), readReply(1, floats('LE', 0, 0, 0, 7.5, 20, 200, 0, 0)));
  });

  it('average ten measurements, if they are a C4E', () => {
    const probe = probeIn('aqualabo-conductivity', 1, { conductivity: 1 });
    const measure = () => {
      clock.tick(60_000);
      ask(probe, '01 06 00 01 00 0F');
      clock.tick(460);
      return ask(probe, '01 03 00 55 00 02').readFloatBE(3);
    };
    for (let count = 0; count < 10; count++) measure();
    probe.dip({ conductivity: 2 });
    assert.deepEqual([measure(), measure()], [1100, 1200]);
  });

  it('serve a custom profile as the real probe does, and nothing else', () => {
    const probe = custom(PRESETS.find(({ id }) => id === 'dfrobot-orp').profile, { orp: 310, temperature: 22.6 });
    assert.equal(hex(ask(probe, '01 03 00 00 00 02')), LOW_COST_REPLIES['dfrobot-orp']);
    assert.deepEqual(ask(probe, '01 03 00 00 00 03'), withCrc('01 83 02'));
    assert.deepEqual(ask(probe, '01 04 00 00 00 02'), withCrc('01 84 01'));
    for (const [order, data] of Object.entries({
      ABCD: '418D0000',
      CDAB: '0000418D',
      BADC: '8D410000',
      DCBA: '00008D41',
    })) {
      const float = custom({ values: [{ name: 'a', register: 0, type: 'float32', order }] }, { a: 17.625 });
      assert.deepEqual(ask(float, '01 03 00 00 00 02'), readReply(1, bytes(data)), order);
    }
  });

  describe('under `simulate`', () => {
    function controlled(type, variant = {}) {
      const simulator = new Simulator(1);
      simulator.provide(type, 9, variant, 0);
      const probe = Object.assign(simulator.probeAt(9), { isNoisy: false });
      return { probe, run: (args) => simulate(simulator, new Fields({ address: 9, ...args }, 'BAD_INPUT')) };
    }

    it('move into a solution of each of their quantities', () => {
      for (const type of Object.keys(TWINS)) {
        const { probe, run } = controlled(type, { profile: JSON.stringify(PRESETS[0].profile) });
        for (const name of Object.keys(probe.water())) {
          assert.equal(run({ water: { [name]: 5 } }).water[name], 5, `${type}: ${name}`);
        }
      }
    });

    it('take an error in one quantity alone', () => {
      const { probe, run } = controlled('yosemitech-sonde');
      run({ water: { ph: 7, orp: 200 }, quantity: 'orp', offset: 20 });
      clock.tick(60_000);
      assert.deepEqual(
        ['04', '0B'].map((low) => ask(probe, `09 03 26 ${low} 00 02`).readFloatLE(3)),
        [7, 220],
      );
    });

    it('show a fault, if they have a way to', () => {
      const { probe, run } = controlled('yosemitech-cod');
      assert.equal(run({ fault: true }).fault, true);
      assert.equal(ask(probe, '09 03 26 00 00 05')[11], 0xff);
      assert.throws(() => controlled('oxygen').run({ fault: true }), /BAD_INPUT.*no brush/);
    });
  });
});
