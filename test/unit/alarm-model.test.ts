import assert from 'node:assert/strict';
import fc from 'fast-check';
import sinon from 'sinon';
import { packMemory, unpackMemory } from '../../src/plant/alarm/memory';
import { readAlarmSettings } from '../../src/plant/alarm/settings';
import { Watch } from '../../src/plant/alarm/watch';
import { receiveReading } from '../../src/plant/incoming/received-reading';
import { Fields } from '../../src/common/fields';
import { useFakeClock } from '../support/clock';
import { reading } from '../support/readings';

/** The rules of docs/acting.md, with no timers: counters that go up each second. */
class Model {
  state;
  level;
  isFaulty = false;
  /** Seconds without a good value, outside pauses; since the last pausing reading; since the first. */
  unpaused = 0;
  sincePausing;
  paused;
  /** The limit that the value is beyond, and for how long. */
  beyond;

  constructor(readonly settings) {}

  get isOn() {
    return this.isFaulty || this.level === 'low' || this.level === 'high';
  }

  value(value) {
    const { low, high, hysteresis } = this.settings;
    const was = this.level;
    let level = 'ok';
    if (value < low + (was === 'low' ? hysteresis : 0)) level = 'low';
    if (value > high - (was === 'high' ? hysteresis : 0)) level = 'high';
    [this.unpaused, this.sincePausing, this.paused] = [0, undefined, undefined];
    if (level === 'ok' || level === was || (this.isOn && !this.isFaulty)) return this.become(level);
    this.beyond = { level, seconds: this.beyond?.level === level ? this.beyond.seconds : 0, isCounting: true };
  }

  pause() {
    this.state = 'paused';
    this.sincePausing = 0;
    this.paused ??= 0;
    if (this.beyond) this.beyond.isCounting = false;
  }

  doubt() {
    this.sincePausing = undefined;
  }

  deploy() {
    this.state = this.isFaulty ? 'fault' : this.isOn ? this.level : undefined;
    [this.unpaused, this.sincePausing] = [0, undefined];
    if (this.beyond) this.beyond.isCounting = false;
  }

  second() {
    if (this.sincePausing === undefined) this.unpaused++;
    else this.sincePausing++;
    if (this.paused !== undefined) this.paused++;
    if (this.beyond?.isCounting) this.beyond.seconds++;
  }

  settle() {
    const { silentAfter, pauseLimit, delay } = this.settings;
    const isPausing = this.sincePausing !== undefined;
    if (isPausing ? this.sincePausing >= silentAfter || this.paused >= pauseLimit : this.unpaused >= silentAfter) {
      [this.state, this.isFaulty, this.beyond, this.unpaused] = ['fault', true, undefined, Infinity];
    }
    if (this.beyond?.isCounting && this.beyond.seconds >= delay) this.become(this.beyond.level);
  }

  become(level) {
    [this.state, this.level, this.isFaulty, this.beyond] = [level, level, false, undefined];
  }
}

const upTo = (max, min = 0) => fc.integer({ min, max });
const anySettings = fc.record({
  hysteresis: upTo(4),
  delay: upTo(8),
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
      let watch, latest;
      const deploy = () => {
        const stored = watch && JSON.parse(JSON.stringify(packMemory(watch.memory, settings)));
        watch?.close();
        latest = undefined;
        const report = (sent) => {
          const at = performance.now();
          if (sent.state === latest?.state) assert.equal(at - latest.at, 1000 * settings.repeat);
          latest = { ...sent, at };
        };
        watch = new Watch(settings, unpackMemory(stored, settings), { report, show() {} });
        watch.begin();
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
        else watch.hear(receiveReading(messageFor(kind, oxygen)));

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
      watch.close();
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
