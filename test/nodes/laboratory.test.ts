import assert from 'node:assert/strict';
import { phOfBuffer } from '../../src/probes/calibration/ph-buffers';
import { describeCapabilities } from '../../src/probes/commands/describe-capabilities';
import { deployedSensors } from '../../src/node-red/sensor/deployed-sensors';
import { respond } from '../../src/probes/simulator/simulator';
import { floats, readReply, withCrc } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, useRig } from '../support/rig';

const DAY = 86_400_000;

describe('what a laboratory expects', () => {
  const rig = useRig();
  const start = async (type, water, settings = {}) => {
    const probe = probeIn(type, 1, water, settings);
    await rig.start([sensor(type, settings)], [probe]);
    return probe;
  };
  const deployed = () => deployedSensors().get('n');

  describe('a pH buffer by name', () => {
    it('has the pH of the published table, and between its rows', () => {
      const found = [
        phOfBuffer(4, 50),
        phOfBuffer(6.86, 0),
        phOfBuffer(7, 25),
        phOfBuffer(9.18, 10),
        phOfBuffer(10, 12.5),
      ];
      [4.05, 6.984, 7, 9.332, 10.1485].forEach((ph, index) => near(found[index], ph, 0.0006));
      assert.deepEqual(
        [phOfBuffer(7, -0.1), phOfBuffer(7, 50.1), phOfBuffer(7, NaN)],
        [undefined, undefined, undefined],
      );
    });

    it("is taken at the probe's temperature, by the linear method", async () => {
      const probe = Object.assign(await start('ph', { ph: 7.059, temperature: 10 }), { gain: 0.95, offset: 0.4 });
      assert.equal((await rig.command('calibrate', { buffer: 7, more: true })).method, 'linear');
      probe.dip({ ph: 10.179, temperature: 10 }, true);
      const { points } = await rig.command('calibrate', { buffer: 'pH 10,01' });
      assert.deepEqual(
        points.map(({ reference, buffer, temperature }) => [reference, buffer, temperature]),
        [
          [7.059, 7, 10],
          [10.179, 10, 10],
        ],
      );
      probe.dip({ ph: 9.332, temperature: 10 }, true);
      const { reference, deviation, passed } = await rig.command('checkCalibration', { buffer: 9.18, tolerance: 0.01 });
      assert.deepEqual([reference, passed], [9.332, true]);
      near(deviation, 0, 0.002);
    });

    it("goes by its label in the probe's own procedure", async () => {
      await start('ph', { ph: 4, temperature: 10 });
      await rig.command('calibrate', { buffer: 4, method: 'buffers', more: true });
      assert.deepEqual(rig.line.writes[0].frame.subarray(7, 11), floats('LE', 4));
      await rig.refuses(/^CALIBRATION_REJECTED.*6.86 is next, not 7/, 'calibrate', { buffer: 7, more: true });
    });

    it('is refused where its pH is not known', async () => {
      await start('ph', { ph: 7, temperature: 60 });
      await rig.refuses(/^BAD_INPUT.*0 to 50 °C.*at 60 °C.*reference/, 'calibrate', { buffer: 7 });
      await rig.refuses(/^BAD_INPUT.*one of 4, 6.86, 7, 9.18, 10.*reference/, 'calibrate', { buffer: 9 });
      await rig.refuses(/^BAD_INPUT.*not both/, 'calibrate', { buffer: 7, reference: 7 });
      await rig.refuses(/^BAD_INPUT.*buffer is for pH/, 'calibrate', { buffer: 7, quantity: 'orp' });
      assert.deepEqual(rig.line.writes, []);
    });
  });

  describe('oxygen in mg/L', () => {
    for (const [type, settings] of [
      ['oxygen', { pressure: 900, salinity: 30 }],
      ['oxygen', { scale: 'percent' }],
      ['jumo-oxygen', { pressure: 900, salinity: 30 }],
    ]) {
      it(`${type} ${JSON.stringify(settings)} then reads the value of the titration`, async () => {
        await start(type, { saturation: 80, temperature: 12 }, settings);
        const before = (await rig.read()).payload.oxygen;
        const check = await rig.command('checkCalibration', { reference: 7.5, unit: 'mg/l', tolerance: 0.2 });
        assert.deepEqual([check.reference, check.unit, check.tolerance, check.passed], [7.5, 'mg/L', 0.2, false]);
        near(check.measured, before, 0.001);
        assert.equal((await rig.command('calibrate', { reference: '7.5 mg/L' })).points[0].given, '7.5 mg/L');
        near((await rig.read()).payload.oxygen, 7.5, 0.002);
      });
    }

    it('is 100 % at the 9.09 mg/L that the tables give for 20 °C', async () => {
      await start('oxygen', { saturation: 90 });
      near((await rig.command('calibrate', { reference: 9.09, unit: 'mg/L' })).points[0].reference, 100, 0.4);
    });

    it('is refused while the salinity is missing, which would end up in the gain', async () => {
      await start('oxygen', { saturation: 90 }, { salinityType: 'msg', salinity: 'salt' });
      await rig.refuses(/^CALIBRATION_REJECTED.*compensation-missing/, 'calibrate', { reference: '8 mg/L' });
    });
  });

  it('a reference typed with its unit', async () => {
    await start('conductivity', { conductivity: 1.4 });
    for (const reference of ['1413 µS/cm', '1413uS/cm', ' 1.413\u00a0ms/cm', '1413,0 μS/cm', '1.413e3 µS / cm']) {
      const result = await rig.command('checkCalibration', { reference, tolerance: '20 uS/cm' });
      assert.deepEqual([result.reference, result.tolerance, result.unit], [1.413, 0.02, 'mS/cm'], reference);
    }
    for (const [args, pattern] of [
      [{ reference: '1413 NTU' }, /unit "NTU".*mS\/cm, µS\/cm/],
      [{ reference: '1,413 µS/cm' }, /two numbers/],
      [{ reference: '1 413 µS/cm' }, /finite number/],
      [{ reference: '1413 µS/cm', unit: 'mS/cm' }, /in µS\/cm, but unit is mS\/cm/],
      [{ reference: '-1 mS/cm' }, /0 or more/],
      [{ reference: 1.413, band: 0 }, /above 0/],
    ]) {
      await rig.refuses(new RegExp(`^BAD_INPUT.*${pattern.source}`), 'calibrate', args);
    }
  });

  describe('band', () => {
    // What a real probe gave in one solution, 4.2 s apart (EnviroDIY's YosemitechModbus project).
    const WANDERING = [0.505, 0.5, 0.495, 0.494, 0.496, 0.498, 0.499, 0.499, 0.484, 0.49, 0.498, 0.49];
    const wander = (phase) => {
      const begun = performance.now();
      rig.line.tamper = onRequest('01 03 26', () => {
        const value = WANDERING[(phase + Math.floor((performance.now() - begun) / 4200)) % WANDERING.length];
        return readReply(1, Buffer.concat([floats('LE', 20, value), Buffer.alloc(2)]));
      });
    };

    it('is named by UNSTABLE, and then lets the same series pass', async () => {
      await start('conductivity', { conductivity: 0.5 });
      const args = { command: 'checkCalibration', reference: '500 µS/cm', timeout: 45 };
      let unstable = 0;
      for (let phase = 0; phase < WANDERING.length; phase++) {
        wander(phase);
        const error = await rig.until(
          deployed()
            .command(args)
            .then(
              () => undefined,
              (failure) => failure,
            ),
        );
        if (!error) continue;
        unstable++;
        const { band, unit } = error.details;
        assert.match(error.message, new RegExp(`^UNSTABLE: address 1.*band: ${band} \\(µS/cm\\) it would have passed`));
        assert.ok(unit === 'µS/cm' && band > 2.5 && band < 30, String(band));
        wander(phase);
        assert.equal((await rig.command('checkCalibration', { ...args, band })).passed, true);
        assert.equal((await rig.command('history')).records[0].points[0].band, `${band} µS/cm`);
      }
      assert.ok(unstable > 0);
    });
  });

  it('no calibration from samples taken during a wipe', async () => {
    const model = 'yosemitech-turbidity';
    await rig.start([sensor('probe', { model, warmup: '' })], [probeIn(model, 1, { turbidity: 18 })]);
    await rig.read();
    await rig.command('wipe');
    const { points } = await rig.command('calibrate', { reference: 20, stableFor: 4 });
    assert.equal(points[0].measured, 18);
  });

  it('no calibration from a probe that contradicts itself, or whose output has frozen', async () => {
    await rig.start([sensor('jumo-oxygen')], [probeIn('jumo-turbidity', 1, { turbidity: 90 })]);
    rig.line.tamper = onRequest('01 03 00 52', (_, request) =>
      readReply(1, Buffer.concat([Buffer.alloc(2), floats('BE', 14, 90, 90, 90)]).subarray(0, 2 * request[5])),
    );
    rig.line.swallow = (frame) => frame[1] !== 3 && (rig.line.deliver(acknowledgement(frame), 30), true);
    await rig.refuses(/^UNSTABLE.*bad \(inconsistent\)/, 'calibrate', { reference: 100, timeout: 30 });

    await start('conductivity', { conductivity: 1.4 }, { interval: 1, stuckAfter: 10 });
    await rig.pass(30_000);
    await rig.refuses(/^UNSTABLE.*bad \(stuck\)/, 'calibrate', { reference: 1.413, timeout: 30 });
  });

  for (const [flag, twin, fault, settings] of [
    ['wiper-fault', 'yosemitech-turbidity', { hasFault: true }, {}],
    ['probe-fault', 'yosemitech-sonde', { faultBits: 0x02 }, { fitted: 'turbidity' }],
  ] as const) {
    it(`no calibration from samples flagged ${flag}, and one once the fault has gone`, async () => {
      const probe = probeIn(twin, 1, { turbidity: 18 }, settings);
      const healthy = Object.fromEntries(Object.keys(fault).map((name) => [name, probe[name]]));
      await rig.start([sensor('probe', { model: twin, ...settings })], [Object.assign(probe, fault)]);
      await rig.refuses(new RegExp(`^UNSTABLE.*bad \\(${flag}\\)`), 'calibrate', { reference: 20, timeout: 30 });
      const outcome = rig.post('n', { payload: { command: 'calibrate', reference: 20 } });
      await rig.pass(30_000);
      Object.assign(probe, healthy);
      const mendedAt = performance.now();
      const { payload, at } = await rig.until(outcome);
      assert.deepEqual([payload.points[0].measured, at - mendedAt >= 20_000], [18, true]);
    });
  }

  it('no calibration while a second probe answers at the address', async () => {
    await start('conductivity', { conductivity: 1.4 });
    await rig.read();
    const second = probeIn('conductivity', 1, { conductivity: 1.1 });
    rig.line.tamper = (request, reply) => [
      [0, reply],
      [50, respond([second], request)],
    ];
    await rig.refuses(/^BAD_REPLY/, 'calibrate', { reference: 1.413 });
    assert.deepEqual(rig.line.writes, []);
  });

  it("a sonde's oxygen is calibrated in air, where its conductivity has no signal", async () => {
    const settings = { model: 'yosemitech-sonde', fitted: 'oxygen,conductivity' };
    await rig.start(
      [sensor('probe', settings)],
      [probeIn(settings.model, 1, { oxygen: 8.5, conductivity: 0 }, settings)],
    );
    assert.deepEqual((await rig.read()).flags, ['no-signal']);
    await rig.command('calibrate', { reference: '9.09 mg/L' });
    assert.equal((await rig.read()).payload.oxygen, 9.09);
    await rig.refuses(/^UNSTABLE.*no-signal/, 'calibrate', { quantity: 'conductivity', reference: 1, timeout: 30 });
  });

  it('a view of the calibration while it is under way, and of how it ended', async () => {
    await start('conductivity', { conductivity: 1.4 });
    const { guidedCalibration } = deployed().sensor.probe;
    assert.equal(guidedCalibration.snapshot(), undefined);
    const first = rig.post('n', {
      payload: { command: 'calibrate', reference: '1413 uS/cm', more: true, operator: 'lab' },
    });
    await rig.pass(10_000);
    const { state, operator, settling } = guidedCalibration.snapshot();
    assert.deepEqual(
      [state, operator, settling.trend, settling.centre, settling.band],
      ['settling', 'lab', 'steady', 1400, 7],
    );
    assert.deepEqual(
      settling.series.map(({ value }) => value),
      [1400, 1400, 1400, 1400],
    );
    near(settling.timeLeft, 290_000, 1000);
    await rig.until(first);
    assert.deepEqual([guidedCalibration.snapshot().state, guidedCalibration.snapshot().points.length], ['waiting', 1]);
    await rig.pass(31 * 60_000);
    assert.equal(guidedCalibration.snapshot(), undefined);
    assert.match(guidedCalibration.lastOutcome.error.message, /unfinished for 30 minutes/);
  });

  it('standards on offer that the probe takes as they are', async () => {
    for (const type of ['conductivity', 'oxygen', 'ph', 'jumo-turbidity']) {
      await start(type, {});
      for (const { quantity, standards } of describeCapabilities(deployed().sensor).quantities) {
        assert.ok(standards.length > 1);
        for (const { args } of standards)
          assert.ok('passed' in (await rig.command('checkCalibration', { ...args, quantity, stableFor: 0 })));
      }
    }
  });

  it('a due date that only a calibration or a passed check of that quantity puts off', async () => {
    await start('ph', { ph: 7, orp: 220 }, { calibrationInterval: 30, holdOff: 0 });
    const due = async () => {
      const { sensor: described, quality } = await rig.read();
      assert.equal(quality, 'good');
      return [
        described.calibrationDue,
        described.calibratedAt && Math.round((Date.now() - described.calibratedAt) / DAY),
      ];
    };
    await rig.command('setCalibration', { b: 0.01 });
    await rig.command('checkCalibration', { buffer: 4 });
    await rig.command('checkCalibration', { quantity: 'orp', reference: 0, tolerance: 2000 });
    assert.deepEqual(await due(), [true, undefined]);
    await rig.command('calibrate', { buffer: 7 });
    await rig.restart(() => rig.clock.setSystemTime(Date.now() + 29 * DAY));
    assert.deepEqual(await due(), [false, 29]);
    rig.clock.setSystemTime(Date.now() + 2 * DAY);
    assert.deepEqual(await due(), [true, 31]);
    await rig.command('checkCalibration', { buffer: 7 });
    assert.deepEqual(await due(), [false, 0]);
    rig.clock.setSystemTime(Date.now() - 400 * DAY);
    assert.deepEqual(await due(), [true, -400]);
    await rig.command('resetCalibration');
    assert.deepEqual(await due(), [true, undefined]);
  });

  describe('a report', () => {
    const HOSTILE = '=HYPERLINK("http://x")<script>alert(1)</script>;@SUM(A1)\n+1';
    const startWithRecords = async () => {
      const probe = await start('ph', { ph: 7.1 }, { name: '../Tänk <b>1', calibrationInterval: 30 });
      await rig.command('calibrate', { buffer: 7, operator: '-lab', note: HOSTILE });
      await rig.command('checkCalibration', { reference: 8 });
      return probe;
    };

    it('is one HTML file with the probe, its points, who did what and when it is due', async () => {
      await startWithRecords();
      const { document, filename } = await rig.command('report');
      assert.equal(filename, 'calibration-Tank-b-1-YL4314010001-2026-01-15.html');
      const facts = [
        'YL4314010001',
        '../Tänk &lt;b&gt;1',
        'Buffer 7',
        '7.016 pH',
        '7.1 pH',
        '20 °C',
        '-lab',
        'B -0.084',
        '2026-02-14',
        'Check, pH · failed',
      ];
      for (const fact of facts) assert.ok(document.includes(fact), fact);
      assert.doesNotMatch(document, /<script|<b>|src=|href=/);
      assert.match((await rig.command('report', { limit: 1 })).document, /Older ones are left out/);
    });

    it('is CSV in which no text is a formula, and numbers stay numbers', async () => {
      await startWithRecords();
      const { document, filename } = await rig.command('report', { format: 'CSV' });
      const [names, first, second] = document
        .slice(1)
        .split('\r\n')
        .map((row) => row.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/));
      const cell = (row, name) => row[names.indexOf(name)];
      assert.deepEqual(
        [document[0], filename.slice(-4), first.length, second.length],
        ['\uFEFF', '.csv', names.length, names.length],
      );
      assert.deepEqual(
        [cell(first, 'reference'), cell(first, 'bAfter'), cell(second, 'outcome')],
        ['7.016', '-0.084', 'failed'],
      );
      assert.equal(cell(first, 'operator'), "'-lab");
      assert.equal(cell(first, 'note'), `"'=HYPERLINK(""http://x"")<script>alert(1)</script>;'@SUM(A1)\n'+1"`);
    });

    it('is there for a probe that has died, after a restart too', async () => {
      const probe = await startWithRecords();
      await rig.restart(() => (probe.offline = true));
      assert.match((await rig.command('report')).document, /YL4314010001[^]*Buffer 7/);
    });

    it('lets no name turn round the text after it', async () => {
      await start('ph', {}, { name: 'Tank \u202e1' });
      await rig.command('setCalibration', { b: 0.1 });
      assert.match((await rig.command('report')).document, /<dd>Tank 1, YL/);
    });

    it('says that a probe is simulated, and that nothing is recorded', async () => {
      await rig.start([sensor('ph')], [], { transport: 'simulator' });
      assert.match((await rig.command('report')).document, /simulated probe[^]*Nothing has been recorded/);
    });
  });
});

function acknowledgement(request) {
  return withCrc(request.subarray(0, 6));
}
