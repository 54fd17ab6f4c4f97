import assert from 'node:assert/strict';
import { ModbusException } from '../../src/line/modbus/exceptions';
import { writeRegister } from '../../src/line/modbus/requests';
import { RtuFinder } from '../../src/line/modbus/rtu-finder';
import { respond } from '../../src/probes/simulator/simulator';
import { bytes, exceptionTo, floats, hex, readReply, withCrc } from '../support/bytes';
import { FakeLine, probeIn } from '../support/fake-line';
import { FRAMES } from '../support/manual-frames';
import { sensor, tool, useRig } from '../support/rig';

/** A line that answers only these exact requests, each in turn, and the last of a kind again and again. */
function scripted(...frames) {
  const line = new FakeLine();
  line.tamper = (request) => {
    const matching = frames.filter(([known]) => known === hex(request));
    if (matching.length > 1) frames.splice(frames.indexOf(matching[0]), 1);
    const reply = matching[0]?.[1];
    return typeof reply === 'string' ? bytes(reply) : (reply ?? null);
  };
  return line;
}

describe("the manuals' frames, byte for byte", () => {
  const rig = useRig();
  const wasSent = (...frames) => {
    for (const [request] of frames) assert.ok(rig.line.sent(request).length > 0, `${request} was not sent`);
  };
  const miscalibrated = (frame) => [frame[0], readReply(1, floats('LE', 1.1, 0.1))];

  it('conductivity: serial number, start, read, versions, stop', async () => {
    const { conductivitySerial, conductivityStart, conductivityRead, conductivityVersions } = FRAMES;
    const stop = ['01 03 2E 00 00 01 8D 22', withCrc('01 03 00 AB CD')];
    await rig.start(
      [sensor('conductivity')],
      scripted(conductivitySerial, conductivityStart, conductivityRead, conductivityVersions, stop),
    );
    const { payload } = await rig.read();
    assert.deepEqual([payload.temperature, payload.conductivity, payload.tds], [17.625, 17.625, 11280]);
    assert.deepEqual(
      rig.line.sent().map((request) => request.hex),
      [conductivitySerial[0], conductivityStart[0], conductivityRead[0]],
    );
    assert.deepEqual(await rig.command('info'), {
      serial: 'YL0914010022',
      hardwareVersion: '1.0',
      softwareVersion: '1.0',
    });
    assert.deepEqual(await rig.command('stop'), { measuring: false });
  });

  it('oxygen: serial number, start, read, versions, stop', async () => {
    const frames = [
      FRAMES.oxygenSerial,
      FRAMES.oxygenStart,
      FRAMES.oxygenRead,
      FRAMES.oxygenVersions,
      FRAMES.oxygenStop,
    ];
    await rig.start([sensor('oxygen', { scale: 'percent' })], scripted(...frames));
    const { payload } = await rig.read();
    assert.deepEqual([payload.temperature, payload.saturation], [17.625, 17.625]);
    assert.deepEqual(await rig.command('info'), {
      serial: 'YL0114010022',
      hardwareVersion: '2.0',
      softwareVersion: '5.7',
    });
    await rig.command('stop');
    assert.deepEqual(
      [...new Set(rig.line.sent().map((request) => request.hex))],
      frames.map(([request]) => request),
    );
  });

  it('pH: serial number, three reads, versions', async () => {
    await rig.start(
      [sensor('ph')],
      scripted(FRAMES.phSerial, FRAMES.phRead, FRAMES.phMillivolts, FRAMES.phTemperature, FRAMES.phVersions),
    );
    assert.deepEqual((await rig.read()).payload, { temperature: 15.8, ph: 7.6, potential: -10.28 });
    assert.deepEqual(await rig.command('info'), {
      serial: 'YL4314010022',
      hardwareVersion: '1.1',
      softwareVersion: '1.1',
    });
  });

  it('K and B: read and write', async () => {
    const { conductivitySerial, conductivityStart, readKB, writeKB } = FRAMES;
    await rig.start(
      [sensor('conductivity')],
      scripted(conductivitySerial, conductivityStart, miscalibrated(readKB), readKB, writeKB),
    );
    assert.deepEqual(await rig.command('resetCalibration'), { before: { k: 1.1, b: 0.1 }, after: { k: 1, b: 0 } });
    assert.deepEqual(await rig.command('getCalibration'), { k: 1, b: 0, storedIn: 'probe' });
    wasSent(writeKB);
  });

  it("ORP's own K and B", async () => {
    const { phSerial, orpReadKB, orpWriteKB } = FRAMES;
    await rig.start(
      [sensor('ph', { measures: 'orp' })],
      scripted(phSerial, miscalibrated(orpReadKB), orpReadKB, orpWriteKB),
    );
    await rig.command('setCalibration', { k: 1, b: 0 });
    wasSent(orpWriteKB);
  });

  it('pH: K1 to K6, read with either byte count, and written', async () => {
    const { phSerial, readKB, phReadCoefficients, phWriteFactory } = FRAMES;
    const proper = [phReadCoefficients[0], readReply(1, floats('LE', 1, 2, 3, 4, 5, 6))];
    await rig.start([sensor('ph')], scripted(phSerial, readKB, proper, phReadCoefficients, phWriteFactory));
    const { before, after } = await rig.command('resetCalibration');
    assert.deepEqual(
      [before.coefficients, after.coefficients],
      [
        [1, 2, 3, 4, 5, 6],
        [6.86, -6.72, 0.04, 6.86, -6.56, -1.04],
      ],
    );
    wasSent(phWriteFactory);
  });

  it('pH: a buffer point', async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1, { ph: 4 })]);
    await rig.command('calibrate', { reference: 4, more: true });
    wasSent(FRAMES.phBufferPoint, ['01 03 0E 00 00 01 86 E2']);
  });

  it('change of address', async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1)]);
    await rig.command('setAddress', { address: 20 });
    wasSent(FRAMES.changeAddress);
  });

  it('find the address', async () => {
    await rig.start([tool()], scripted(FRAMES.findAddress));
    assert.deepEqual(await rig.command('findAddress', {}, 'tool'), { address: 3 });
  });

  it('JUMO: start, a pending status, and separate reads', async () => {
    const { jumoStart, jumoPending, jumoTemperature } = FRAMES;
    const combined = withCrc('01 03 00 52 00 05');
    const done = [jumoPending[0], readReply(1, bytes('00 00'))];
    const turbidity = [hex(withCrc('01 03 00 55 00 02')), readReply(1, floats('BE', 12.5))];
    const line = scripted(
      jumoStart,
      [hex(combined), exceptionTo(combined, 2)],
      [...jumoPending],
      [...jumoPending],
      done,
      jumoTemperature,
      turbidity,
    );
    await rig.start([sensor('jumo-turbidity')], line);
    assert.deepEqual((await rig.read()).payload, { temperature: 25.3, turbidity: 12.5 });
    assert.equal(line.sent(jumoPending[0]).length, 3);
  });

  it("JUMO: the compensation temperature has the manual's register and bytes", async () => {
    await rig.start([sensor('jumo-oxygen', { temperature: 25.3 })], [probeIn('jumo-oxygen', 1)]);
    await rig.read();
    const [sent, manual] = [rig.line.sent('01 10')[0].frame, bytes(FRAMES.jumoCompensation[0])];
    // Pressure and salinity follow in the same frame, so only the counts differ.
    assert.deepEqual([sent.subarray(0, 4), sent.subarray(7, 11)], [manual.subarray(0, 4), manual.subarray(7, 11)]);
  });

  it('JUMO: a register that does not exist', () => {
    const request = writeRegister(1, 0x2345, 1);
    const finder = new RtuFinder(request, false);
    assert.equal(hex(finder.frame), FRAMES.jumoBadRegister[0]);
    assert.deepEqual(finder.push(bytes(FRAMES.jumoBadRegister[1])), { exception: 2 });
    assert.match(new ModbusException(['address 1'], request, 2).message, /^EXCEPTION: .*0x2345.*illegal data address/);
  });

  it('controller: read', async () => {
    await rig.start([sensor('ec-controller', { unit: 'uS/cm' })], scripted(FRAMES.controllerRead));
    assert.deepEqual((await rig.read()).payload, {
      temperature: 20,
      conductivity: 10,
      temperatureSignal: 100,
      signal: 200,
    });
  });

  const ph = () => Object.assign(probeIn('ph', 1, { ph: 7.6, temperature: 15.8 }), { serialTail: '14010022' });
  const conductivity = () => probeIn('conductivity', 1, { conductivity: 17.625, temperature: 17.625 });
  const oxygen = () => probeIn('oxygen', 1, { saturation: 17.625, temperature: 17.625 }, { scale: 'percent' });
  const twins = [
    [
      ph,
      'changeAddress readKB writeKB phSerial phRead phTemperature phBufferPoint phWriteFactory phReadCoefficients orpWriteKB orpReadKB',
    ],
    [() => probeIn('ph', 3), 'findAddress'],
    [conductivity, 'conductivityStart conductivityRead'],
    [oxygen, 'oxygenVersions oxygenStart oxygenStop oxygenRead'],
    [() => probeIn('jumo-oxygen', 1), 'jumoStart jumoCompensation jumoBadRegister'],
  ];
  for (const [create, names] of twins) {
    for (const name of names.split(' ')) {
      it(`the simulator gives the manual's reply to ${name}`, () => {
        assert.equal(hex(respond([create()], bytes(FRAMES[name][0]))), FRAMES[name][1]);
      });
    }
  }
});
