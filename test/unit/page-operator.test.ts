import assert from 'node:assert/strict';
import { once } from 'node:events';
import express from 'express';
import { conditionOf, worstToneOf } from '../../src/browser/page/condition';
import { formatRunTime, formatValue, localReason } from '../../src/browser/page/format';
import { StatusBar, titleOf } from '../../src/browser/page/plant/status-bar';
import { byUrgency, entriesOf, sectionsOf } from '../../src/browser/page/sections';
import { answering } from '../../src/node-red/page-api/answers';

const MINUTE = 60_000;
const reading = { payload: { ph: 7 }, units: { ph: 'pH' }, quality: 'good', flags: [] };
const probe = (id, running = {}, more = {}) => ({
  id,
  reading,
  age: 1000,
  running: { freshFor: 30_000, line: 'A', address: 1, ...running },
  ...more,
});
const held = (minutes) => ({ isHeld: true, hold: { since: 0, age: minutes * MINUTE, by: 'Kim' } });
const flagged = (quality, flag) => ({ reading: { ...reading, quality, flags: [flag] } });

describe('what the page tells an operator', () => {
  const PROBES = [
    probe('good'),
    probe('due', { due: { isDue: true } }),
    probe('stuck', {}, flagged('uncertain', 'stuck')),
    probe('on hold', held(59)),
    probe('forgotten', held(61)),
    probe('silent', {}, { code: 'TIMEOUT', reading: undefined }),
    probe('in alarm', {}, { alarms: [{ active: 'low', quantity: 'ph' }] }),
  ];

  it('gives each probe its NE 107 sign, and sorts the most urgent first', () => {
    const entries = entriesOf(PROBES, [], 0).sort(byUrgency);
    assert.deepEqual(
      entries.map(({ id, condition }) => [id, condition.sign, worstToneOf(condition)]),
      [
        ['in alarm', 'ok', 'bad'],
        ['silent', 'failure', 'bad'],
        ['forgotten', 'function-check', 'bad'],
        ['on hold', 'function-check', 'warning'],
        ['stuck', 'out-of-specification', 'warning'],
        ['due', 'maintenance', 'info'],
        ['good', 'ok', 'good'],
      ],
    );
    assert.equal(entries[0].condition.tone, 'plain');
    assert.equal(conditionOf(probe('', {}, flagged('uncertain', 'wiping')), 0).sign, 'function-check');
  });

  it('passes on what a probe reports about itself', () => {
    const warned = { ...flagged('uncertain', 'probe-warning').reading, sensor: { warnings: ['its cap is old'] } };
    const [{ message }] = conditionOf(probe('', {}, { reading: warned }), 0).remarks;
    assert.match(message[1], /^The probe reports that its cap is old\. \w/);
  });

  it('does not call a probe overdue while it warms up after a deploy', () => {
    const word = (age) => conditionOf(probe('', { warmup: 60_000 }, { reading: undefined, age }), 0).word;
    assert.deepEqual([13_000, 90_000, 90_001].map(word), ['Waiting', 'Waiting', 'Overdue']);
  });

  it('asks after an hour whether a hold was forgotten', () => {
    const title = (minutes) => conditionOf(probe('', held(minutes)), 0).remarks[0].message[0];
    assert.deepEqual(
      [title(59), title(180)],
      ['On hold for 59 min, by Kim', 'On hold for 3 h, by Kim. Was it forgotten?'],
    );
  });

  it('puts a control in the group of its probe, and what has no group last', () => {
    const probes = [probe('a'), probe('b', { group: 'Tank 10' }), probe('c', { group: 'Tank 2' })];
    const sections = sectionsOf(entriesOf(probes, [{ id: 'pump', state: 'idle', sensorId: 'b' }], 0));
    assert.deepEqual(
      sections.map(({ name, entries }) => [name, entries.map(({ id }) => id).join()]),
      [
        ['Tank 2', 'c'],
        ['Tank 10', 'b,pump'],
        ['Others', 'a'],
      ],
    );
  });

  it('names the most urgent alarm in the title, and says when it cannot know', () => {
    const alarms = [
      { name: 'Ended', acknowledged: false },
      { name: 'Seen', active: 'low', acknowledged: true },
      { name: 'Low pH', active: 'fault', acknowledged: false, group: 'Tank 1' },
    ];
    assert.equal(titleOf({ data: { alarms } }), '⚠ 2 alarms: Tank 1: Low pH (no valid value) – Water quality');
    assert.equal(titleOf({ data: { alarms: [] } }), 'Water quality');
    assert.equal(titleOf({ data: { alarms: [] }, problem: { code: 'LOST' } }), 'No connection – Water quality');
  });

  it('says why the history is not being recorded', () => {
    const told = (data) => JSON.stringify(new StatusBar({ status: { data } }).problem());
    assert.match(told({ historyProblem: 'the disk is full.' }), /not being recorded.*The disk is full/);
    assert.equal(told({}), undefined);
  });

  it('rounds the values in a reason, but changes no address and drops no whole digit', () => {
    assert.equal(localReason('oxygen is 2.091234 mg/L, below 5'), 'Oxygen is 2.091 mg/L, below 5.');
    assert.equal(localReason('conductivity is 12884.5 µS/cm'), 'Conductivity is 12885 µS/cm.');
    assert.equal(localReason('BUS_DOWN: 192.168.100.200:502 is down.'), '192.168.100.200:502 is down.');
    assert.deepEqual([formatValue(0.70249, 'mS/cm', 3), formatValue(12880.4, 'µS/cm', 3)], ['0.702', '12880']);
    assert.deepEqual([0, 75, 3600, 4830].map(formatRunTime), ['0 s', '1 min 15 s', '1 h', '1 h 20 min']);
  });

  it('gets a large report whole, although it is sent in pieces', async () => {
    // The length of this text is odd, so some pieces end inside the emoji.
    const report = { document: '"😀\\\n'.repeat(300_000), filename: 'report.html' };
    const server = express()
      .get(
        '/',
        answering(() => report),
      )
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
    try {
      const response = await fetch(`http://127.0.0.1:${server.address().port}`);
      assert.equal(response.headers.get('transfer-encoding'), 'chunked');
      assert.deepEqual(await response.json(), report);
    } finally {
      server.close().closeAllConnections();
    }
  });
});
