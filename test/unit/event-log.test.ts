import assert from 'node:assert/strict';
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sinon from 'sinon';
import { Fields } from '../../src/common/fields';
import { readTimeRange } from '../../src/node-red/time-range';
import { EventLog } from '../../src/plant/events/event-log';

const START = Date.UTC(2026, 0, 15);
const HOUR = 3_600_000;
const event = (text, more = {}) => ({ kind: 'probe', source: 'n', name: 'Tank 1', text, ...more });

describe('the event log', () => {
  let clock, folder, log, warnings;
  const find = (query = {}) => log.find({ from: 0, to: START + 1e5 * HOUR, limit: Infinity, ...query });
  const texts = async (query?) => (await find(query)).events.map(({ text }) => text);
  const path = (name = '') => join(folder, 'events', name);
  async function open(place = { directory: folder }) {
    log = new EventLog((text) => warnings.push(text));
    await log.useFolder(place);
  }
  async function restart() {
    log.close();
    await open();
  }
  /** Without close(), as after a power cut. */
  async function crash() {
    clock.reset();
    await open();
  }

  beforeEach(() => {
    clock = sinon.useFakeTimers({
      now: START,
      toFake: ['Date', 'performance', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
    });
    [folder, warnings] = [mkdtempSync(join(tmpdir(), 'water-quality-events-')), []];
    return open();
  });

  afterEach(() => {
    clock.restore();
    rmSync(folder, { recursive: true });
  });

  it('gives events newest first, at once and after a power cut', async () => {
    const hold = event('Held', { kind: 'hold', operator: 'Ann', state: 'held', probe: 'n', quantity: 'ph' });
    for (const each of [event('Failed'), hold, event('Low', { kind: 'alarm' })]) log.add(each);
    assert.deepEqual(await texts(), ['Low', 'Held', 'Failed']);
    clock.tick(10);
    await crash();
    assert.deepEqual(await texts(), ['Low', 'Held', 'Failed']);
    assert.deepEqual(JSON.parse(JSON.stringify((await find()).events[1])), {
      ...hold,
      time: '2026-01-15T00:00:00.000Z',
    });
  });

  it('filters by time, kind, source, probe and text, and says when the limit cuts it short', async () => {
    for (const each of [
      event('A'),
      event('B', { kind: 'alarm', source: 'a', probe: 'n' }),
      event('C', { source: 'm', operator: 'Jörg' }),
    ]) {
      log.add(each);
      clock.tick(HOUR);
    }
    assert.deepEqual(await texts({ from: START + HOUR, to: START + HOUR }), ['B']);
    assert.deepEqual(await texts({ kinds: ['probe'] }), ['C', 'A']);
    assert.deepEqual(await texts({ source: 'n' }), ['A']);
    assert.deepEqual(await texts({ probe: 'n' }), ['B', 'A']);
    assert.deepEqual(await texts({ text: 'JÖRG' }), ['C']);
    assert.deepEqual(
      [await texts({ limit: 2 }), (await find({ limit: 2 })).hasMore, (await find({ limit: 3 })).hasMore],
      [['C', 'B'], true, false],
    );
  });

  it('thins out a probe that flaps for a day, counts what it left out, and keeps the final state', async () => {
    log.add(event('Another', { source: 'm' }));
    for (let count = 1; count <= 8640; count++) {
      log.add(event(`Change ${count}`));
      clock.tick(10_000);
    }
    assert.equal((await texts())[0], 'Change 8640');
    clock.tick(610_000);
    await crash();
    const { events } = await find({ source: 'n' });
    assert.ok(events.length <= 30 + 24 + 145, String(events.length));
    assert.deepEqual(
      [events[0].text, events.reduce((sum, { skipped = 0 }) => sum + 1 + skipped, 0)],
      ['Change 8640', 8640],
    );
    assert.deepEqual(await texts({ source: 'm' }), ['Another']);
  });

  it('stores the final state at an orderly stop, and leaves out nothing that a person did', async () => {
    for (let count = 1; count <= 50; count++) {
      log.add(event(`Change ${count}`));
      log.add(event('Held', { kind: 'hold', operator: 'Ann' }));
    }
    await restart();
    assert.deepEqual(
      [(await texts({ kinds: ['probe'] }))[0], (await texts({ kinds: ['hold'] })).length],
      ['Change 50', 50],
    );
  });

  it('removes the oldest file of a kind that is full, and nothing of another kind', async () => {
    log.add(event('Old', { kind: 'calibration' }));
    clock.tick(10);
    for (let number = 1; number <= 16; number++)
      writeFileSync(path(`probe-${String(number).padStart(6, '0')}.jsonl`), Buffer.alloc(256 * 1024));
    for (const text of ['New', 'Newer']) log.add(event(text));
    await restart();
    const files = readdirSync(path()).filter((name) => name.startsWith('probe'));
    assert.deepEqual([files.length, files[0], files.at(-1)], [16, 'probe-000002.jsonl', 'probe-000017.jsonl']);
    assert.ok(statSync(path(files.at(-1))).size < 1000);
    assert.deepEqual(await texts(), ['Newer', 'New', 'Old']);
  });

  it('loses only a torn or damaged line, and names a file that it cannot read', async () => {
    log.add(event('Before'));
    await restart();
    appendFileSync(path('probe-000001.jsonl'), '\0\0\nnull\n{"format":1,"time":"soon"}\n{"format":1,"ti');
    mkdirSync(path('line-000001.jsonl'));
    clock.tick(1);
    log.add(event('After'));
    await restart();
    assert.deepEqual(await texts(), ['After', 'Before']);
    assert.match((await find()).problem, /line-000001\.jsonl cannot be read/);
  });

  it('says once that it cannot write, still shows the events, and stores them when it can', async () => {
    writeFileSync(path().replace(/\/$/, ''), 'not a folder');
    for (const text of ['A', 'B']) {
      log.add(event(text));
      clock.tick(60_000);
    }
    assert.deepEqual([await texts(), warnings.length], [['B', 'A'], 1]);
    assert.match((await find()).problem, /kept in memory only/);
    rmSync(path());
    clock.tick(11_000);
    assert.equal((await find()).problem, undefined);
    await crash();
    assert.deepEqual(await texts(), ['B', 'A']);
  });

  it('writes nothing in a folder that is refused', async () => {
    await open({ directory: folder, refusal: 'the volume is missing.' });
    log.add(event('A'));
    log.close();
    assert.deepEqual(readdirSync(folder), []);
    assert.match(warnings[0], /the volume is missing/);
  });

  it('gives the events of a clock in 1970 their real time once it is set, and loses no earlier ones', async () => {
    log.add(event('Earlier'));
    clock.tick(10);
    clock.setSystemTime(0);
    log.add(event('At boot'));
    clock.tick(60_000);
    clock.setSystemTime(START + HOUR);
    clock.tick(11_000);
    await crash();
    const { events } = await find({ from: START });
    assert.deepEqual(
      events.map(({ text, time }) => [text, time]),
      [
        ['At boot', '2026-01-15T00:59:00.000Z'],
        ['Earlier', '2026-01-15T00:00:00.000Z'],
      ],
    );
  });

  it('moves with the storage folder, and shows each event once', async () => {
    log.add(event('Before'));
    clock.tick(10);
    const moved = { directory: join(folder, 'moved') };
    await log.useFolder(moved);
    log.add(event('After'));
    assert.deepEqual(await texts(), ['After', 'Before']);
    log.close();
    await open(moved);
    assert.deepEqual(await texts(), ['After', 'Before']);
  });

  it('opens the sample of format 1', async () => {
    cpSync(join(__dirname, '../fixtures/format-1-events'), path(), { recursive: true });
    const { events } = await find();
    assert.deepEqual(
      events.map(({ time, kind, state, operator, skipped }) => [time.slice(11, 16), kind, state, operator, skipped]),
      [
        ['03:30', 'probe', 'ok', undefined, 12],
        ['03:10', 'acknowledgement', undefined, 'Ann', undefined],
        ['03:00', 'alarm', 'low', undefined, undefined],
      ],
    );
  });

  it('reads a range as ISO 8601 or ms, and refuses what is unclear', () => {
    const range = (query) => readTimeRange(new Fields(query, 'BAD_INPUT'));
    assert.deepEqual(range({}), { from: START - 24 * HOUR, to: START });
    for (const to of [
      '2026-01-15',
      '2026-01-15T00:00',
      '2026-01-15T01:00:00+01:00',
      '2026-01-15T01:00:00 01:00',
      String(START),
    ]) {
      assert.deepEqual(range({ from: '0', to }), { from: 0, to: START });
    }
    for (const from of [
      'yesterday',
      '01/02/2026',
      '2025-02-30',
      '2026-01-14T25:00',
      '-1',
      '2026-01-16',
      '9'.repeat(20),
    ]) {
      assert.throws(() => range({ from }), /BAD_INPUT: from must/, from);
    }
  });
});
