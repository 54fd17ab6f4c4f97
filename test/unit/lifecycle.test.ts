import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Lifecycle } from '../../src/probes/sensors/lifecycle';

const EVENTS = ['identify', 'swap', 'refuse', 'lose', 'start', 'warm', 'restart', 'idle', 'stop'];

describe("a probe's lifecycle", () => {
  it('runs from unknown to stopped, and back to work', () => {
    const life = new Lifecycle();
    const states = ['identify', 'start', 'warm', 'idle', 'stop', 'lose', 'start', 'lose'].map(
      (event) => (life.on(event), life.state),
    );
    assert.equal(states.join(' '), 'identified warming measuring identified stopped stopped warming offline');
  });

  it('never measures without a start and a warm-up since the last upset', () => {
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...EVENTS), { maxLength: 40, size: 'max' }), (events) => {
        const life = new Lifecycle();
        events.forEach((event, index) => {
          life.on(event, index);
          if (life.state !== 'measuring') return;
          const last = (...names) => events.slice(0, index + 1).findLastIndex((each) => names.includes(each));
          assert.ok(last('start') > last('swap', 'refuse', 'lose', 'idle'));
          assert.ok(last('warm') > last('start', 'restart'));
          assert.equal(life.startedAt, last('start', 'restart'));
        });
      }),
      { seed: 10, numRuns: 1000 },
    );
  });
});
