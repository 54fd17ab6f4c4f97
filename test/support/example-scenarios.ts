import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

function assertWithin(value, min, max) {
  assert.ok(value >= min && value <= max, `${value} is not between ${min} and ${max}`);
}

async function allSixSensors(red) {
  const expected = [
    ['Conductivity', 'conductivity', 'mS/cm', 0.68, 0.72],
    ['Oxygen', 'oxygen', 'mg/L', 8, 9.5],
    ['pH', 'ph', 'pH', 7.3, 7.5],
    ['JUMO oxygen', 'oxygen', 'mg/L', 8, 9.5],
    ['JUMO turbidity', 'turbidity', 'NTU', 2.6, 3.8],
    ['EC controller', 'conductivity', 'µS/cm', 680, 720],
  ];
  for (const [name, quantity, unit, min, max] of expected) {
    const reading = await red.waitFor('wq-six-readings', ({ topic }) => topic === name);
    assert.deepEqual([reading.quality, reading.units[quantity], reading.sensor.simulated], ['good', unit, true]);
    assertWithin(reading.payload[quantity], min, max);
  }
  assert.deepEqual(red.shown('wq-six-errors'), []);
}

async function compensatedOxygen(red) {
  const solubility = ({ payload }) => (100 * payload.oxygen) / payload.saturation;
  const fresh = await red.waitFor('wq-comp-readings', ({ quality }) => quality === 'good');
  // Fresh water at 17.6 °C holds 9.55 mg/L at 1013 hPa, and so 9.26 at 985.
  assertWithin(solubility(fresh), 9.15, 9.35);
  const sea = await red.after(
    () => red.press('wq-comp-sea'),
    'wq-comp-readings',
    (reading) => solubility(reading) / solubility(fresh) < 0.82,
  );
  assert.equal(sea.quality, 'good');
  assertWithin(solubility(sea) / solubility(fresh), 0.79, 0.82);
  assert.deepEqual(red.shown('wq-comp-errors'), []);
}

async function lowOxygenAlarm(red) {
  async function expectAfter(button, text, isAerating) {
    await red.after(
      () => red.press(`wq-alarm-${button}`),
      'wq-alarm-phone',
      (shown) => text.test(shown),
    );
    assert.equal(red.shown('wq-alarm-aerator').at(-1), isAerating, String(text));
  }
  assert.match(await red.waitFor('wq-alarm-phone', () => true), /^Oxygen ok: oxygen is [\d.]+ mg\/L$/);
  await expectAfter('hold', /^Oxygen paused: the probe is held$/, false);
  await expectAfter('release', /^Oxygen ok/, false);
  await expectAfter('low', /^Oxygen low: .* below 5$/, true);
  await expectAfter('high', /^Oxygen ok/, false);
  await expectAfter('unplug', /^Oxygen fault: no good oxygen value for 30 s: TIMEOUT/, true);
}

async function releasedLowOxygenAlarm(red) {
  const expectAfter = async (act, alarm, pattern) => {
    const { payload } = await red.after(act, 'wq-alarm-alarm', ({ reason }) => pattern.test(reason));
    assert.equal(payload, alarm, String(pattern));
  };
  const press = (button) => () => red.press(`wq-alarm-${button}`);
  const command = (name) => () => red.send('wq-alarm-oxygen', { command: name });
  const reading = (oxygen, quality) => red.send('wq-alarm-decide', { payload: { oxygen }, quality, flags: [] });

  assert.equal((await red.waitFor('wq-alarm-alarm', () => true)).payload, true);
  await red.waitFor('wq-alarm-alarm', ({ payload }) => payload === false);
  await expectAfter(press('low'), true, /below 5/);
  await expectAfter(press('between'), true, /not yet above 6/);
  await expectAfter(press('high'), false, /sufficient/);
  await expectAfter(command('hold'), true, /uncertain: held/);
  await expectAfter(command('release'), false, /sufficient/);
  // A stopped probe is silent without any error.
  await expectAfter(command('stop'), true, /no reading for 20 s/);

  await expectAfter(() => reading(8, 'good'), false, /sufficient/);
  const changes = red.shown('wq-alarm-alarm').length;
  await reading(5.5, 'good');
  await expectAfter(() => reading(8, 'bad'), true, /is bad/);
  assert.equal(red.shown('wq-alarm-alarm').length, changes + 1, '5.5 mg/L must leave the alarm off');
  await expectAfter(() => reading(undefined, 'good'), true, /no oxygen value/);

  await command('start')();
  await expectAfter(press('unplug'), true, /^TIMEOUT/);
}

async function guidedCalibration(red) {
  const step = (button) => red.after(() => red.press(`wq-cal-${button}`), 'wq-cal-results');
  assert.deepEqual(await step('hold'), { held: true, stored: false });
  await red.press('wq-cal-dip-first');
  const first = await step('first');
  assert.equal(first.state, 'waiting');
  assertWithin(first.points[0].measured, 1.52, 1.53);
  await red.press('wq-cal-dip-last');
  const last = await step('last');
  assert.equal(last.state, 'done');
  assertWithin(last.after.k * 1.08, 0.995, 1.005);
  assert.equal((await step('check')).passed, true);
  assert.deepEqual(
    (await step('history')).records.map(({ outcome }) => outcome),
    ['passed', 'done'],
  );
  assert.deepEqual(await step('cancel'), { cancelled: false });
  assert.ok(red.shown('wq-cal-progress').some((text) => /^calibrating: .* stable \d+\/20 s/.test(text)));
  await red.after(
    () => red.press('wq-cal-tank'),
    'wq-cal-readings',
    ({ payload }) => payload.conductivity < 1,
  );
  assert.deepEqual(await step('release'), { held: false, stored: false, warnings: [] });
  assert.deepEqual([...new Set(red.shown('wq-cal-readings').map(({ quality }) => quality))], ['uncertain']);
  assert.deepEqual(red.shown('wq-cal-errors'), []);
}

async function scanAndChangeOfAddress(red) {
  const scan = async (button) => {
    const { devices } = await red.after(() => red.press(`wq-scan-${button}`), 'wq-scan-found');
    return Object.fromEntries(devices.map(({ address, type }) => [address, type]));
  };
  const move = (button) => red.after(() => red.press(`wq-scan-${button}`), 'wq-scan-moved');
  const before = await scan('quick');
  assert.deepEqual([Object.keys(before).join(), before[3]], ['1,2,3,4,5', 'ph']);
  assert.deepEqual(await move('move'), { address: 9, previous: 3 });
  const after = await scan('thorough');
  assert.deepEqual([Object.keys(after).join(), after[6], after[9]], ['1,2,4,5,6,9', 'ec-controller', 'ph']);
  await red.waitFor('wq-scan-readings', ({ sensor, quality }) => sensor.address === 9 && quality === 'good');
  assert.deepEqual(await move('back'), { address: 3, previous: 9 });
  assert.deepEqual(red.shown('wq-scan-errors'), []);
}

async function logToCsv(red, home, rest = `${','.repeat(33)}"nitrate 2.5 mg/L"`) {
  const read = (file) => readFileSync(file, 'utf8').slice(1).split('\r\n').slice(0, -1);
  await red.waitFor('wq-csv-written', () => true, 5);
  const files = [...new Set(red.shown('wq-csv-written'))];
  assert.ok(files[0].startsWith(join(home, 'water-quality-logs')));
  const columns = read(files[0])[0].split(',');
  const rows = files.flatMap((file) => read(file).slice(1)).map((line) => line.split(','));
  for (const row of rows) assert.equal(row.length, columns.length);
  const cellOf = (probe, column) => rows.find((row) => row[1] === `"${probe}"`)[columns.indexOf(column)];
  assertWithin(Number(cellOf('pH', 'ph')), 7.3, 7.5);
  assert.deepEqual([cellOf('pH', 'oxygen'), cellOf('pH', 'quality')], ['', '"good"']);
  assert.equal(cellOf('Oxygen', 'oxygen_unit'), '"mg/L"');

  const awkward = {
    topic: '=1+1,"tank"\n2',
    payload: { temperature: -1.5, conductivity: 0, nitrate: 2.5 },
    units: { temperature: '°C', conductivity: 'mS/cm', nitrate: 'mg/L' },
    quality: 'uncertain',
    flags: ['no-signal', 'held'],
    timestamp: Date.UTC(2001, 1, 3),
    sensor: { type: 'conductivity', address: 1, serial: ' @A1', simulated: false },
  };
  const file = await red.after(
    () => red.send('wq-csv-row', awkward),
    'wq-csv-written',
    (name) => name.endsWith('2001-02-03.csv'),
  );
  assert.equal(
    read(file)[1],
    `"2001-02-03T00:00:00.000Z","'=1+1,""tank""\n2","conductivity",1,"' @A1","false","uncertain","no-signal held",` +
      `-1.5,"°C",0,"mS/cm"${rest}`,
  );
  assert.deepEqual(red.shown('wq-csv-errors'), []);
}

/** What a user does with each example that needs only Node-RED, and what must come of it. */
export const SCENARIOS = {
  '01 All six sensors': allSixSensors,
  '02 Compensated oxygen': compensatedOxygen,
  '03 Low-oxygen alarm': lowOxygenAlarm,
  '04 Guided calibration': guidedCalibration,
  '05 Scan and change of address': scanAndChangeOfAddress,
  '06 Log to CSV': logToCsv,
};

export const RELEASED_SCENARIOS = {
  ...SCENARIOS,
  '03 Low-oxygen alarm': releasedLowOxygenAlarm,
  '06 Log to CSV': (red, home) => logToCsv(red, home, ','.repeat(18)),
};
