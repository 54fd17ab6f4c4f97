import assert from 'node:assert/strict';
import { bytes, exceptionTo, floats, hex, readReply } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { FRAMES } from '../support/manual-frames';
import { near } from '../support/near';
import { sensor, useRig } from '../support/rig';

const IDENTIFICATION = ['01 03 00 52 00 01', '01 03 0D 00 00 31'];

describe('the JUMO sequence', () => {
  const rig = useRig();
  const oxygenProbe = () => probeIn('jumo-oxygen', 1, { saturation: 100 });

  it('writes the compensation, starts, leaves the probe alone for 300 ms, and reads once', async () => {
    await rig.start([sensor('jumo-oxygen', { pressure: 900, salinity: 35 })], [oxygenProbe()]);
    await rig.read();
    await rig.read();
    const steps = [`01 10 00 5F 00 04 08 ${hex(floats('BE', 900, 35))}`, '01 06 00 01 00 07', '01 03 00 52 00 07'];
    assert.deepEqual(
      rig.line.requests.map(({ frame }) => hex(frame.subarray(0, -2))),
      [...IDENTIFICATION, ...steps, ...steps],
    );
    assert.ok(rig.line.requests[4].silence >= 300);
  });

  for (const [type, unit, code] of [
    ['oxygen', 'ppm', '0B'],
    ['turbidity', 'NTU', '03'],
    ['turbidity', 'FNU', '05'],
  ]) {
    it(`starts ${unit} with code ${code}, and ignores the fields that it did not ask for`, async () => {
      await rig.start(
        [sensor(`jumo-${type}`, { unit })],
        [probeIn(`jumo-${type}`, 1, { turbidity: 9.1, saturation: 100 })],
      );
      const { payload, units, quality } = await rig.read();
      assert.deepEqual([units[type], quality, rig.line.sent(`01 06 00 01 00 ${code}`).length], [unit, 'good', 1]);
      near(payload[type], 9.1, 0.04);
    });
  }

  const statuses = [
    [1, 'uncertain', 'out-of-range', 'out-of-range'],
    [2, 'uncertain', 'disturbed', 'ambient-light'],
    [3, 'good'],
    [4, 'bad', 'out-of-range', 'out-of-range'],
    [5, 'bad', 'cap-missing', 'ambient-light'],
    [6, 'bad', 'measurement-failed', 'measurement-failed'],
  ];
  for (const [status, quality, ...flags] of statuses) {
    ['oxygen', 'turbidity'].forEach((type, index) => {
      it(`${type}: status ${status} is ${quality}`, async () => {
        await rig.start([sensor(`jumo-${type}`)], [Object.assign(probeIn(`jumo-${type}`, 1), { status })]);
        const reading = await rig.read();
        assert.deepEqual([reading.quality, reading.flags], [quality, flags.slice(index, index + 1)]);
        assert.deepEqual([type in reading.payload, reading.payload.temperature], [quality !== 'bad', 20]);
      });
    });
  }

  it('waits for a slow measurement, but not for ever', async () => {
    const probe = Object.assign(oxygenProbe(), { measuringTime: 1200 });
    await rig.start([sensor('jumo-oxygen')], [probe]);
    assert.equal((await rig.read()).quality, 'good');
    probe.measuringTime = Infinity;
    const { payload, quality, flags, at } = await rig.read();
    assert.deepEqual([payload, quality, flags], [{}, 'bad', ['not-ready']]);
    assert.ok(at < 6000);
  });

  for (const [name, status] of [
    ['pending', 0o750],
    ['clear', 0o050],
  ]) {
    it(`gives no mg/L, and does not wait, when the saturation has failed and the mg/L is ${name}`, async () => {
      await rig.start([sensor('jumo-oxygen')], [oxygenProbe()]);
      const data = Buffer.concat([Buffer.from([status >> 8, status & 0xff]), floats('BE', 20, 100, 9)]);
      rig.line.tamper = onRequest('01 03 00 52 00 07', () => readReply(1, data));
      const { payload, flags } = await rig.read();
      assert.deepEqual(
        [payload, flags, rig.line.sent('01 03 00 52 00 07').length],
        [{ temperature: 20 }, ['cap-missing'], 1],
      );
    });
  }

  const othersDuringMeasurement = () => {
    const [start, end] = [rig.line.sent('01 06').at(-1), rig.line.sent('01 03').at(-1)];
    return rig.line.sent('02').filter(({ at }) => at > start.at && at < Math.min(end.at, start.at + 320)).length;
  };
  const withBusyNeighbour = (settings, probe = oxygenProbe()) =>
    rig.start(
      [sensor('jumo-oxygen', settings), sensor('conductivity', { id: 'busy', address: 2, interval: 0.01 })],
      [probe, probeIn('conductivity', 2)],
    );

  it('leaves the line to others meanwhile, unless quietBus is set', async () => {
    await withBusyNeighbour({});
    await rig.pass(3000);
    await rig.read();
    assert.ok(othersDuringMeasurement() >= 8);
    await withBusyNeighbour({ quietBus: 'true' });
    await rig.read();
    assert.equal(othersDuringMeasurement(), 0);
  });

  it('measures again on a silent line after a disturbance, and keeps doing so', async () => {
    const probe = oxygenProbe();
    await withBusyNeighbour({}, probe);
    rig.line.swallow = (frame) => void (frame[0] === 2 && probe.running && (probe.running.isDisturbed = true));
    assert.deepEqual([(await rig.read()).quality, probe.measurements], ['good', 2]);
    assert.deepEqual([(await rig.read()).quality, probe.measurements], ['good', 3]);
  });

  it('keeps other commands away from a measuring probe', async () => {
    await rig.start([sensor('jumo-oxygen')], [oxygenProbe()]);
    const reading = rig.post('n');
    await rig.pass(100);
    await rig.command('info');
    assert.equal((await rig.until(reading)).quality, 'good');
    assert.equal(rig.line.sent('01 06').length, 1);
  });

  it('remembers that a probe refuses the combined read', async () => {
    await rig.start([sensor('jumo-oxygen')], [oxygenProbe()]);
    rig.line.tamper = onRequest('01 03 00 52 00 07', (_, request) => exceptionTo(request, 2));
    await rig.read();
    near((await rig.read()).payload.oxygen, 9.09, 0.04);
    assert.equal(rig.line.sent('01 03 00 52 00 07').length, 1);
  });

  it('does not use the default compensation of a probe that lost power before the start', async () => {
    const probe = oxygenProbe();
    await rig.start([sensor('jumo-oxygen', { salinity: 35 })], [probe]);
    let cuts = 1;
    rig.line.swallow = (frame) => frame[1] === 6 && cuts-- > 0 && (probe.powerUp(), true);
    near((await rig.read()).payload.oxygen, 7.38, 0.04);
  });

  it('doubts the compensation if that may have happened before every start', async () => {
    await rig.start([sensor('jumo-oxygen')], [oxygenProbe()]);
    let starts = 0;
    rig.line.swallow = (frame) => frame[1] === 6 && starts++ % 2 === 0;
    assert.deepEqual((await rig.read()).flags, ['compensation-missing']);
  });

  it('does not report the zeros of a probe that lost power after the start', async () => {
    const probe = oxygenProbe();
    await rig.start([sensor('jumo-oxygen')], [probe]);
    rig.line.tamper = onRequest('01 06', () => void probe.powerUp());
    const { payload, quality } = await rig.read();
    assert.deepEqual([payload, quality], [{}, 'bad']);
  });

  it('puts exception 255 in words', async () => {
    await rig.start([sensor('jumo-oxygen')], [oxygenProbe()]);
    rig.line.tamper = onRequest('01 06', () => exceptionTo(bytes('01 06'), 255));
    await rig.refuses(/^EXCEPTION: address 1 .*255 \(communication problem\)/, 'read');
  });

  const answerOxygen = (...values) =>
    (rig.line.tamper = onRequest('01 03 00 52 00 07', () =>
      readReply(1, Buffer.concat([bytes('00 00'), floats('BE', ...values)])),
    ));

  // Solubilities from the published tables: 10.78 mg/L at 12 °C, 8.26 at 25 °C, and 8.66 at 12 °C in sea water.
  for (const [name, settings, values, flags] of [
    ['an NTU at its address', {}, [14, 12.5, 12.5], ['inconsistent']],
    ['an NTU in clearer water', {}, [14, 4, 4], ['inconsistent']],
    ['a salinity that was ignored', { salinity: 35 }, [12, 90, 9.68], ['inconsistent']],
    ['a temperature of 25 °C that nobody sent', {}, [12, 100, 8.26], ['inconsistent']],
    ['a salinity that was used', { salinity: 35 }, [12, 90, 7.8], []],
    ['saturation at the local pressure', { pressure: 800 }, [12, 100, 8.48], []],
    ['saturation at standard pressure', { pressure: 800 }, [12, 100, 10.78], []],
    ['the written temperature', { temperature: 25 }, [12, 100, 8.26], []],
    ['the measured temperature', { temperature: 25 }, [12, 100, 10.78], []],
    ['anoxic water', {}, [12, 1, 0.3], []],
  ]) {
    it(`judges an O-DO's values against each other: ${name}`, async () => {
      await rig.start([sensor('jumo-oxygen', settings)], [oxygenProbe()]);
      answerOxygen(...values);
      assert.deepEqual((await rig.read()).flags, flags);
    });
  }

  it("writes one float at a time, in the manual's frame, to a probe that takes no more, and remembers", async () => {
    await rig.start([sensor('jumo-oxygen', { temperature: 25.3, salinity: 35 })], [oxygenProbe()]);
    rig.line.swallow = (frame) =>
      frame[1] === 16 && frame[5] > 2 && (rig.line.deliver(exceptionTo(frame, 2), 30), true);
    await rig.read();
    near((await rig.read()).payload.oxygen, 7.38, 0.04);
    const singly = ['5D 00 02', '5F 00 02', '61 00 02'];
    const writes = rig.line.sent('01 10').map((request) => request.hex);
    assert.deepEqual(
      writes.map((frame) => frame.slice(9, 17)),
      ['5D 00 06', ...singly, ...singly],
    );
    assert.equal(writes[1], FRAMES.jumoCompensation[0]);
  });

  it("does not leave one node's temperature in the probe for another, nor after a deploy", async () => {
    const plain = sensor('jumo-oxygen', { id: 'plain' });
    await rig.start([sensor('jumo-oxygen', { temperature: 5 }), plain], [oxygenProbe()]);
    const heldTemperature = () => rig.line.sent('01 10 00 5D').at(-1).frame.readFloatBE(7);
    await rig.read();
    await rig.read('plain');
    assert.equal(heldTemperature(), 25);
    await rig.read();
    assert.equal(heldTemperature(), 5);
    await rig.deploy([plain]);
    await rig.read('plain');
    assert.equal(heldTemperature(), 25);
  });

  for (const [first, second] of [
    ['T1', ''],
    ['', 'T1'],
    ['T1', 'T2'],
  ]) {
    it(`refuses probeId "${second}" beside a node with "${first}", and names that node`, async () => {
      const nodes = [
        sensor('jumo-turbidity', { id: 'other', name: 'Inlet', probeId: first }),
        sensor('jumo-turbidity', { probeId: second }),
      ];
      await rig.start(nodes, [probeIn('jumo-turbidity', 1)]);
      await rig.refuses(/^BAD_CONFIG: .*probeId.*"Inlet"/, 'read');
      assert.equal((await rig.read('other')).quality, 'good');
    });
  }

  it('knows an OPTOD from an NTU although its first description is lost', async () => {
    await rig.start([], [probeIn('aqualabo-optod', 1)]);
    rig.line.tamper = onRequest('01 03 0D', () => null, 1);
    await rig.deploy([sensor('jumo-turbidity')]);
    await rig.refuses(/^BAD_CONFIG.*OPTOD.*wq-jumo-oxygen/, 'read');
  });
});
