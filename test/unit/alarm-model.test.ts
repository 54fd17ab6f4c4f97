import assert from 'node:assert/strict';
import fc from 'fast-check';
import sinon from 'sinon';
import { Alarm } from '../../src/plant/alarm/alarm';
import { packAlarm, restoreAlarm } from '../../src/plant/alarm/saved-alarm';
import { readAlarmSettings } from '../../src/plant/alarm/settings';
import { receiveReading } from '../../src/plant/incoming/received-reading';
import { Fields } from '../../src/common/fields';
import { useFakeClock } from '../support/clock';
import { reading } from '../support/readings';

const LIMITS = ['low', 'high'];

/** The rules of docs/acting.md, with no timers: counters that go up each second. */
class Model {
  state;
  level;
  isFaulty = false;
  /** Seconds without a good value, outside pauses; since the last pausing reading; since the first. */
  unpaused = 0;
  sincePausing;
  paused;
  /** For each limit, the seconds of delay that are counted, and what each further second adds. */
  counts = { low: 0, high: 0 };
  steps = { low: 0, high: 0 };
  /** Seconds back inside, while an alarm waits to clear. */
  inside;

  constructor(readonly settings) {}

  get isOn() {
    return this.isFaulty || this.level !== 'ok';
  }

  get isAtLimit() {
    return this.level === 'low' || this.level === 'high';
  }

  value(value) {
    const { low, high, hysteresis } = this.settings;
    const was = this.level;
    let level = 'ok';
    if (value < low + (was === 'low' ? hysteresis : 0)) level = 'low';
    if (value > high - (was === 'high' ? hysteresis : 0)) level = 'high';
    [this.unpaused, this.sincePausing, this.paused] = [0, undefined, undefined];
    this.steps = { low: level === 'low' ? 1 : -1, high: level === 'high' ? 1 : -1 };
    this.inside = level === 'ok' && this.isAtLimit ? (this.inside ?? 0) : undefined;
    if (this.inside < this.settings.clearDelay) return;
    if (level === 'ok' || level === was || (this.isAtLimit && !this.isFaulty)) this.become(level);
  }

  pause() {
    this.state = 'paused';
    this.sincePausing = 0;
    this.paused ??= 0;
    this.stopCounting();
  }

  doubt() {
    this.sincePausing = this.inside = undefined;
    for (const limit of LIMITS) this.steps[limit] = Math.max(this.steps[limit], 0);
  }

  deploy() {
    this.state = this.isFaulty ? 'fault' : this.isAtLimit ? this.level : undefined;
    this.stopCounting();
  }

  stopCounting() {
    [this.steps, this.inside] = [{ low: 0, high: 0 }, undefined];
  }

  second() {
    if (this.sincePausing === undefined) this.unpaused++;
    else this.sincePausing++;
    if (this.paused !== undefined) this.paused++;
    if (this.inside !== undefined) this.inside++;
    for (const limit of LIMITS) this.counts[limit] = Math.max(this.counts[limit] + this.steps[limit], 0);
  }

  settle() {
    const { silentAfter, pauseLimit, delay } = this.settings;
    const isPausing = this.sincePausing !== undefined;
    if (isPausing ? this.sincePausing >= silentAfter || this.paused >= pauseLimit : this.unpaused >= silentAfter) {
      [this.state, this.isFaulty, this.counts, this.unpaused] = ['fault', true, { low: 0, high: 0 }, Infinity];
      this.stopCounting();
    }
    for (const limit of LIMITS) if (this.steps[limit] > 0 && this.counts[limit] >= delay) this.become(limit);
  }

  become(level) {
    [this.state, this.level, this.isFaulty, this.inside] = [level, level, false, undefined];
    if (level !== 'ok') [this.counts[level], this.steps[level]] = [this.settings.delay, 0];
  }
}

const upTo = (max, min = 0) => fc.integer({ min, max });
const anySettings = fc.record({
  hysteresis: upTo(4),
  delay: upTo(8),
  clearDelay: fc.oneof(fc.constant(0), upTo(5)),
  silentAfter: upTo(12, 1),
  pauseLimit: upTo(20),
  repeat: upTo(5),
});
const KINDS = [
  'good',
  'held',
  'calibrating',
  'wiping',
  'uncertain',
  'bad',
  'lacking',
  'retained',
  'old',
  'jump',
  'deploy',
];
const anyEvent = fc.record({
  kind: fc.oneof(fc.constant('good'), fc.constantFrom(...KINDS)),
  oxygen: upTo(13, 2),
  thenWait: fc.oneof(upTo(3), upTo(3), upTo(15)),
});

function messageFor(kind, oxygen) {
  if (['held', 'calibrating', 'wiping'].includes(kind))
    return reading({ oxygen }, { quality: 'uncertain', flags: [kind] });
  if (kind === 'uncertain' || kind === 'bad') return reading({ oxygen }, { quality: kind, flags: ['stuck'] });
  if (kind === 'lacking') return reading({ ph: oxygen });
  return reading({ oxygen }, { retain: kind === 'retained', ...(kind === 'old' && { timestamp: 0 }) });
}

describe('the alarm against a plain model', () => {
  afterEach(() => sinon.restore());

  it('agrees at every second, over any order of values, flags, silences, clock jumps and deploys', () => {
    const clock = useFakeClock();
    const seen = new Set();
    const agrees = (given, events) => {
      const settings = readAlarmSettings(new Fields({ quantity: 'oxygen', low: 5, high: 10, ...given }, 'BAD_CONFIG'));
      const model = new Model(settings);
      let alarm, latest;
      const deploy = () => {
        const stored = alarm && JSON.parse(JSON.stringify(packAlarm(alarm.save(), settings)));
        alarm?.close();
        latest = undefined;
        const report = (sent) => {
          const at = performance.now();
          if (sent.state === latest?.state) assert.equal(at - latest.at, 1000 * settings.repeat);
          latest = { ...sent, at };
        };
        const saved = stored ? restoreAlarm(stored, settings, { duration: 0, isRestart: false }) : {};
        alarm = new Alarm(settings, saved, { report, updated() {} });
        alarm.begin();
      };
      const compare = () => {
        model.settle();
        assert.deepEqual([latest?.state, latest?.payload], [model.state, model.state && model.isOn]);
        if (latest && settings.repeat) assert.ok(performance.now() - latest.at < 1000 * settings.repeat);
        if (latest) seen.add(`${latest.state} ${latest.payload}`);
      };

      clock.reset();
      deploy();
      for (const { kind, oxygen, thenWait } of events) {
        if (kind === 'jump') clock.setSystemTime(Date.now() + (oxygen - 7) * 3_600_000);
        else if (kind === 'deploy') deploy();
        else alarm.receive(receiveReading(messageFor(kind, oxygen)));

        if (kind === 'good') model.value(oxygen);
        if (kind === 'deploy') model.deploy();
        if (['held', 'calibrating', 'wiping'].includes(kind)) model.pause();
        if (['uncertain', 'bad', 'lacking'].includes(kind)) model.doubt();
        compare();
        for (let second = 0; second < thenWait; second++) {
          clock.tick(1000);
          model.second();
          compare();
        }
      }
      alarm.close();
    };
    const anyEvents = fc.array(anyEvent, { maxLength: 40, size: 'max' });
    fc.assert(fc.property(anySettings, anyEvents, agrees), { seed: 13, numRuns: 1000 });
    assert.deepEqual([...seen].sort(), [
      'fault true',
      'high true',
      'low true',
      'ok false',
      'paused false',
      'paused true',
    ]);
  });
});
