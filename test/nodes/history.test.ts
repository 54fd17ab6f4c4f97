import assert from 'node:assert/strict';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import fs from 'node:fs/promises';
import { join } from 'node:path';
import sinon from 'sinon';
import { deployedSensors } from '../../src/node-red/sensor/deployed-sensors';
import { historyProblem, storedParts, writeHistory } from '../../src/node-red/history';
import { chartHistory, registerHistory } from '../../src/node-red/page-api/history-routes';
import { Fields } from '../../src/common/fields';
import { onEvent } from '../../src/plant/events/record-event';
import { download } from '../../src/plant/history/download';
import { Query } from '../../src/plant/history/query';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

const [HOUR, DAY] = [3_600_000, 86_400_000];
const START = Date.UTC(2026, 0, 15);

describe('the history', () => {
  const rig = useRig(registerHistory);
  let probe;
  const start = async (bus = {}, nodes = [sensor('ph')]) => {
    probe = probeIn('ph', 1, { ph: 7 });
    await rig.start(nodes, [probe, probeIn('ph', 2, { ph: 9 }), probeIn('conductivity', 3, { conductivity: 2 })], bus);
    await rig.pass(15_000);
  };
  const read = async (ph = 7) => {
    probe.dip({ ph }, true);
    await rig.pass(2000);
    return rig.read();
  };
  const readAt = (time, ph) => (rig.clock.setSystemTime(time), read(ph));
  const folder = () => rig.files('history')[0];
  const files = (ending = '') => readdirSync(folder()).filter((name) => name.endsWith(ending));
  const chart = async (args = {}) =>
    (await chartHistory(new Fields({ quantity: 'ph', ...args }, 'BAD_INPUT'))).probes[0];

  async function text(options = {}, range = { from: 0, to: Infinity }) {
    const { sensor } = deployedSensors().get('n');
    const query = new Query(await storedParts('n', sensor), range, () => undefined);
    const collect = async (all = '') => {
      for await (const chunk of download(query, { format: 'csv', separator: ',', units: {}, ...options })) all += chunk;
      return all;
    };
    return collect();
  }
  const rows = async (options = {}, range?) => JSON.parse(await text({ format: 'json', ...options }, range)).readings;
  const values = async () => (await rows()).map((row) => row['ph (pH)']);

  it('gives each reading with its time, quality and flags, written or not', async () => {
    await start();
    const first = await read(7.25);
    await writeHistory();
    await rig.command('hold');
    await read(4.5);
    const [heading, one, two] = (await text()).split('\r\n');
    assert.equal(heading, '\uFEFFtime,quality,flags,"temperature (°C)","ph (pH)","potential (mV)"');
    assert.ok(one.startsWith(`${new Date(first.timestamp).toISOString()},good,,20,7.25,-14.79`), one);
    assert.match(two, /Z,uncertain,held,20,4.5,/);
    assert.match(await text({ separator: ';' }), /\.\d{3}Z;good;;20;7,25;-14,79/);
  });

  it('is on disk within a minute, and loses nothing at a deploy or a stop', async () => {
    await start();
    await read(7.1);
    await rig.pass(50_000);
    // The disk works in real time.
    const isWritten = () => existsSync(join(rig.userDir, 'water-quality/history')) && folder() && files().length > 0;
    for (let tries = 0; !isWritten(); tries++) assert.ok((await fs.stat(rig.userDir)) && tries < 10_000);
    await read(7.2);
    await rig.deploy([sensor('ph', { name: 'Renamed' })]);
    await read(7.3);
    assert.equal(files().length, 1);
    await rig.restart();
    await read(7.4);
    assert.deepEqual(await values(), [7.1, 7.2, 7.3, 7.4]);
    assert.equal((await chart()).curves.length, 1);
  });

  it('compresses a day that is over, and keeps its dips, peaks and gaps in a long chart', async () => {
    await start();
    for (const ph of [7, 5, 9]) await read(ph);
    await rig.command('hold');
    await read(2);
    await rig.command('release');
    await readAt(START + 20 * DAY, 8);
    await writeHistory();
    assert.deepEqual([files('.csv').length, files('.csv.br').length], [1, 1]);
    assert.deepEqual(await values(), [7, 5, 9, 2, 8]);
    const points = [
      { time: START, good: [5, 7, 9], away: [2, 2] },
      { time: START + 20 * DAY, good: [8, 8, 8], followsSilence: true },
    ];
    assert.deepEqual((await chart({ span: 22 * DAY })).curves[0].points, points);
    writeFileSync(join(folder(), files('.gz')[0]), 'garbage');
    assert.deepEqual((await chart({ span: 22 * DAY })).curves[0].points, points);
    const [step] = await rows({ step: HOUR });
    assert.deepEqual([step.count, step['ph min (pH)'], step['ph mean (pH)'], step['ph max (pH)']], [3, 5, 7, 9]);
  });

  it('gives only the range, also where that cuts a summarised hour', async () => {
    await start();
    const readings = [await read(6), await read(7), await read(8)];
    await readAt(START + DAY);
    await writeHistory();
    const range = { from: readings[1].timestamp, to: readings[1].timestamp + 1 };
    assert.deepEqual(
      (await rows({}, range)).map((row) => row['ph (pH)']),
      [7],
    );
    assert.deepEqual(
      (await rows({ step: HOUR }, range)).map((row) => row.count),
      [1],
    );
  });

  it('loses only a torn or damaged line', async () => {
    await start();
    await read(7.1);
    await rig.restart(() => {
      const path = join(folder(), files()[0]);
      const row = readFileSync(path, 'utf8').split('\n').at(-2);
      appendFileSync(
        path,
        `\0\0\0\n${row.replace(',7.1,', ',7.x,')}\n${row.replace(',7.1,', ',7.2,')}\n${row.slice(0, -1)}`,
      );
    });
    await read(7.3);
    await writeHistory();
    assert.deepEqual(await values(), [7.1, 7.2, 7.3]);
  });

  it('leaves out a damaged file or one of a newer release, and says so once', async () => {
    await start();
    for (const day of [0, 1, 2]) await readAt(START + day * DAY, 7 + day);
    await writeHistory();
    const path = join(folder(), files('.br')[0]);
    const bytes = readFileSync(path);
    bytes[bytes.length - 30] ^= 1;
    writeFileSync(path, bytes);
    writeFileSync(join(folder(), '2026-01-16T120000.000Z-0000.csv'), '# {"format":2}\n');
    assert.deepEqual(await values(), [8, 9]);
    assert.match(await text(), /\r\n"INCOMPLETE.*2026-01-15 2026-01-16"\r\n$/);
    assert.deepEqual(JSON.parse(await text({ format: 'json' })).damagedDays, ['2026-01-15', '2026-01-16']);
    for (let time = 0; time < 2; time++) assert.equal((await chart({ span: 3 * DAY })).hasDamage, true);
    assert.equal(rig.logged('WARN').filter((line) => line.includes('is left out')).length, 2);
  });

  it('never mixes two probes or two units', async () => {
    await start();
    await read();
    await rig.deploy([sensor('ph', { address: 2 })]);
    await read();
    const { curves } = await chart();
    assert.deepEqual(
      curves.map(({ probe, points }) => [probe, points[0].good[1]]),
      [
        ['YL4314010001', 7],
        ['YL4314010002', 9],
      ],
    );
    const [before, after] = await rows();
    assert.deepEqual([before['ph (pH)'], before['ph (pH) [YL4314010001]'], after['ph (pH)']], [undefined, 7, 9]);

    for (const unit of ['mS/cm', 'µS/cm']) {
      await rig.deploy([sensor('conductivity', { address: 3, unit, warmup: 10 })]);
      await read();
    }
    const units = (await chart({ quantity: 'conductivity' })).curves;
    assert.deepEqual(
      units.map(({ unit, points }) => [unit, points[0].good[1]]),
      [
        ['mS/cm', 2],
        ['µS/cm', 2000],
      ],
    );
  });

  it('follows its probe through two imports with new ids, and is not given to another probe', async () => {
    await start({}, [sensor('ph', { id: 'first' }), sensor('ph', { id: 'other', address: 2 })]);
    await rig.read('first');
    await rig.read('other');
    await rig.deploy([sensor('ph', { id: 'second' })]);
    probe.dip({ ph: 7.2 }, true);
    await rig.pass(2000);
    await rig.read('second');
    await rig.restart(undefined, [sensor('ph')]);
    await read(7.3);
    assert.deepEqual([await values(), (await chart()).curves.length], [[7, 7.2, 7.3], 1]);
    await rig.deploy([sensor('ph', { address: 2 })]);
    await read();
    assert.equal((await rows()).length, 4);
  });

  it('moves with storageDir, and back', async () => {
    await start({}, [sensor('ph', { id: 'first' })]);
    await rig.read('first');
    await rig.deploy([sensor('ph')]);
    await read(7.2);
    await rig.deploy(undefined, 'full', { storageDir: 'elsewhere' });
    await read(7.3);
    assert.deepEqual([await values(), rig.files('history')], [[7, 7.2, 7.3], []]);
    assert.match(rig.logged('WARN').join(), /history in .* was moved to .*elsewhere/);
    await rig.deploy(undefined, 'full', { storageDir: '' });
    await read(7.4);
    await rig.restart();
    await rig.read();
    assert.deepEqual(await values(), [7, 7.2, 7.3, 7.4, 7.4]);
  });

  it('has on disk at any moment all but the last minute, as a power cut would find it', async () => {
    await start({}, [sensor('ph', { interval: 10, warmup: 5 })]);
    const onDisk = () =>
      (existsSync(join(rig.userDir, 'water-quality/history')) ? files() : [])
        .map((name) => readFileSync(join(folder(), name), 'utf8'))
        .join();
    for (let round = 0; round < 20; round++) {
      await rig.pass(7000);
      // Only waits for a write that the timer has begun.
      for (let turn = 0; turn < 30; turn++) await fs.stat(rig.userDir);
      await storedParts('n', deployedSensors().get('n').sensor);
      const text = onDisk();
      const lost = rig.readings().filter(({ timestamp }) => !text.includes(new Date(timestamp).toISOString()));
      assert.ok(lost.every(({ timestamp }) => Date.now() - timestamp < 60_000));
    }
    assert.ok(rig.readings().length > 12);
  });

  it('keeps simulated readings apart from real ones', async () => {
    await start();
    await read(7.5);
    await rig.deploy([sensor('ph', { address: 3, warmup: 5 })], 'full', { transport: 'simulator' });
    await rig.read();
    assert.deepEqual([(await rows()).length, (await chart()).isSimulated], [1, true]);
    assert.match(await text({ isSimulated: true }), /,simulated\r\n.*,true\r\n$/);
    await rig.deploy([sensor('ph')], 'full', { transport: 'serial' });
    assert.deepEqual(await values(), [7.5]);
  });

  it('removes days beyond historyDays, those of a deleted node too', async () => {
    await start({ historyDays: 2 }, [sensor('ph'), sensor('ph', { id: 'gone', address: 2 })]);
    await rig.read('gone');
    await rig.restart(undefined, [sensor('ph')]);
    for (const day of [0, 1, 2, 3]) await readAt(START + day * DAY + HOUR, 6 + day);
    await writeHistory();
    assert.deepEqual([await values(), rig.files('history').length], [[7, 8, 9], 1]);
  });

  it("keeps a silent probe's days as its own bus says", async () => {
    const other = { id: 'other', type: 'wq-bus', transport: 'simulator', historyDays: 1 };
    await start({}, [sensor('ph'), other, sensor('ph', { id: 'brief', bus: 'other', address: 3 })]);
    await read(7.1);
    await rig.restart();
    for (const day of [1, 2, 3]) {
      rig.clock.setSystemTime(START + day * DAY);
      await rig.read('brief');
    }
    await writeHistory();
    assert.deepEqual(await values(), [7.1]);
  });

  it('deletes nothing when the clock jumps forward, and stays in order when it jumps back', async () => {
    await start({ historyDays: 5 });
    await readAt(START + HOUR, 7.1);
    await readAt(START + 3 * HOUR, 7.3);
    await readAt(START + 3650 * DAY, 7.5);
    await writeHistory();
    await readAt(START + 2 * HOUR, 7.2);
    await readAt(START + 4 * HOUR, 7.4);
    await writeHistory();
    assert.deepEqual(await values(), [7.1, 7.2, 7.3, 7.4, 7.5]);
  });

  it('dates the readings from 1970 once the clock is set', async () => {
    await start();
    const early = await readAt(0, 7.1);
    await writeHistory();
    assert.match(historyProblem(), /clock is not set/);
    const jump = START + DAY;
    await readAt(Date.now() + jump, 7.2);
    await writeHistory();
    assert.deepEqual(
      [(await rows())[0].time, historyProblem()],
      [new Date(early.timestamp + jump).toISOString(), undefined],
    );
  });

  for (const [cause, spoil] of Object.entries({
    'less than 200 MB free': () => {
      const stub = sinon.stub(fs, 'statfs').resolves({ bsize: 1000, bavail: 150_000, blocks: 8e6 });
      return () => stub.restore();
    },
    'writing failed': () => {
      const path = join(rig.userDir, 'water-quality', 'history');
      mkdirSync(join(path, '..'), { recursive: true });
      writeFileSync(path, '');
      return () => rmSync(path);
    },
  })) {
    it(`says "${cause}" once, goes on reading, and catches up afterwards`, async () => {
      await start();
      const mend = spoil();
      for (const ph of [7.1, 7.2]) {
        assert.equal((await read(ph)).quality, 'good');
        await writeHistory();
      }
      assert.ok(historyProblem('n').includes(cause));
      assert.equal(rig.logged('WARN').length, 1);
      await rig.command('setCalibration', { b: 0.1 });
      mend();
      await writeHistory();
      assert.equal(historyProblem(), undefined);
      await rig.restart();
      assert.deepEqual(await values(), [7.1, 7.2]);
    });
  }

  it('begins a new file when the open one is deleted', async () => {
    await start();
    await read(7.1);
    await writeHistory();
    rmSync(folder(), { recursive: true });
    await read(7.2);
    await rig.restart();
    assert.deepEqual(await values(), [7.2]);
  });

  it('stores nothing with historyDays 0', async () => {
    await start({ historyDays: 0 });
    await read();
    await rig.restart();
    assert.deepEqual([await values(), historyProblem()], [[], undefined]);
  });

  it('opens the stored sample of format 1', async () => {
    await start();
    cpSync('test/fixtures/format-1-history', join(rig.userDir, 'water-quality'), { recursive: true });
    assert.deepEqual(await values(), [7, 5, 9, 2, 8]);
    rmSync(join(folder(), files('.br')[0]));
    const [point] = (await chart({ from: START, to: START + 22 * DAY })).curves[0].points;
    assert.deepEqual(point, { time: START, good: [5, 7, 9], away: [2, 2] });
  });

  it('puts holds, calibrations with their warnings, checks and undo in the event log', async () => {
    await start();
    const events = [];
    const stop = onEvent((event) => ['hold', 'calibration'].includes(event.kind) && events.push(event));
    await read(7.8);
    await rig.command('hold', { operator: 'Ana' });
    await rig.command('hold');
    await rig.command('calibrate', { buffer: 7, operator: 'Ana' });
    await rig.command('undoCalibration');
    await rig.command('checkCalibration', { buffer: 7 });
    await rig.command('release', { operator: 'Ben' });
    stop();
    assert.deepEqual(
      events.map(({ kind, state, operator, probe }) => [kind, state, operator, probe]),
      [
        ['hold', 'held', 'Ana', 'n'],
        ['calibration', 'done', 'Ana', 'n'],
        ['calibration', 'done', undefined, 'n'],
        ['calibration', 'failed', undefined, 'n'],
        ['hold', 'released', 'Ben', 'n'],
      ],
    );
    assert.match(
      events[1].text,
      /^Calibration, pH: done. It read 7.8 pH in a standard of 7.016 pH. Warning:.*been moved/,
    );
  });

  it("prints the calibration report in the reader's locale and time zone, without ids", async () => {
    await start();
    await read(7.1);
    await rig.command('calibrate', { buffer: 7 });
    await rig.command('undoCalibration');
    const { document } = await rig.command('report', { locale: 'de-DE', timeZone: 'Europe/Berlin' });
    for (const fact of ['15.01.2026, 01:00 MEZ', '7,016 pH', 'offset B -0,084'])
      assert.ok(document.includes(fact), fact);
    assert.doesNotMatch(document, /[0-9a-f]{8}-[0-9a-f]{4}|undoCalibration|linear/);
    await rig.refuses(/^BAD_INPUT.*timeZone "Mars"/, 'report', { timeZone: 'Mars' });
  });
});
