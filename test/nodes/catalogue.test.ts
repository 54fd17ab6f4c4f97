import assert from 'node:assert/strict';
import { DEVICES } from '../../src/probes/devices/catalogue';
import { near } from '../support/near';
import { tool, useRig } from '../support/rig';

/** The settings that have no default. */
const REQUIRED = {
  'ec-controller': { unit: 'µS/cm' },
  'yosemitech-sonde': { fitted: 'oxygen, turbidity, conductivity, ph, orp, chlorophyll, algae' },
  custom: { profile: { values: [{ name: 'level', register: 0, type: 'float32', unit: 'cm', min: 0, max: 200 }] } },
};

for (const { type, model, interval, warmup } of DEVICES) {
  describe(`the catalogue: ${model ?? type}`, () => {
    const rig = useRig();
    const start = async (settings = {}) => {
      const node = { id: 'n', type: `wq-${type}`, model, bus: 'bus', address: 2, ...REQUIRED[model ?? type] };
      await rig.start([{ ...node, ...settings }, tool()], [], { transport: 'simulator' });
      await rig.pass(1000 * (warmup + 3 * interval));
    };
    const simulate = (args) => rig.command('simulate', { address: 2, ...args }, 'tool');

    it('gives good readings with its defaults, after its warm-up and for as long as stuckAfter', async () => {
      await start();
      await rig.pass(1_000_000);
      const readings = rig.readings();
      const timeToWake = model === 'insitu-rdo' ? 1500 : 0;
      near(readings[0].at, 1000 * warmup + timeToWake + 500, 500);
      near(readings.length, 1000 / interval + 4, 1);
      for (const { quality, flags, sensor, payload, units } of readings) {
        assert.deepEqual([quality, flags, sensor.type, sensor.model], ['good', [], type, model]);
        assert.deepEqual(Object.keys(units), Object.keys(payload));
        assert.ok(Object.values(payload).every(Number.isFinite));
      }
      const gaps = readings.slice(1).map(({ at }, index) => at - readings[index].at);
      assert.ok(Math.min(...gaps) > 400 * interval, `${Math.min(...gaps)} ms between two readings`);
      assert.deepEqual(rig.errors, []);
    });

    it('says once that it is silent, gives no reading meanwhile, and returns', async () => {
      await start();
      await simulate({ offline: true });
      await rig.pass(1000);
      assert.deepEqual(await rig.countDuring(3000 * interval, ['n']), [0]);
      assert.deepEqual([rig.errors.length, rig.status().fill], [1, 'red']);
      assert.match(rig.errorTexts()[0], /^TIMEOUT: .*address 2/);
      await rig.refuses(/^TIMEOUT/, 'info');
      await simulate({ offline: false });
      await rig.pass(1000 * (warmup + 20));
      assert.deepEqual([rig.readings().at(-1).quality, rig.status().fill], ['good', 'green']);
    });

    it('is calibrated in a standard, keeps a record, and is restored from its backup', async () => {
      await start({ holdOff: 0, calibrationInterval: 30 });
      const { water } = await simulate({});
      const [quantity] = Object.keys((await rig.command('backup')).calibrations);
      const reference = Number(water[quantity].toPrecision(3));
      const measured = async () => (await rig.read()).payload[quantity];
      const isOffByOffset = ['ph', 'depth', 'orp', 'pressure'].includes(quantity);
      const offset = { orp: 30, pressure: 0.06 }[quantity] ?? 0.3;
      const detuning = isOffByOffset ? { offset } : { gain: 1.15 };
      await simulate({ water: { ...water, [quantity]: reference }, quantity, ...detuning });
      await rig.pass(900_000);
      const error = Math.abs((await measured()) - reference);
      near(error, isOffByOffset ? offset : 0.15 * reference, error / 4);
      assert.equal(rig.readings().at(-1).sensor.calibrationDue, true);
      assert.match(rig.status().text, /calibration due/);

      assert.equal((await rig.command('calibrate', { reference, method: 'linear' })).state, 'done');
      await rig.pass(30_000);
      near(await measured(), reference, error / 4);
      assert.equal(rig.readings().at(-1).sensor.calibrationDue, false);
      assert.equal((await rig.command('history')).records[0].command, 'calibrate');

      const backup = await rig.command('backup');
      await rig.command('resetCalibration');
      await rig.pass(30_000);
      near(Math.abs((await measured()) - reference), error, error / 4);
      await rig.command('restore', { backup });
      await rig.pass(30_000);
      near(await measured(), reference, error / 4);
    });
  });
}
