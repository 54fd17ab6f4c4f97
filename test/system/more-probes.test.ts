import assert from 'node:assert/strict';
import { loadExample, runExample } from '../support/example-flows';
import { near } from '../support/near';

describe('the example 10 More probes', () => {
  let red;
  const from = (name, flag?) => (reading) =>
    reading.topic === name && (flag ? reading.flags.includes(flag) : reading.quality === 'good');
  const afterPressing = (button, matches) =>
    red.after(() => red.press(`wq-more-${button}`), 'wq-more-readings', matches);

  before(async () => {
    red = await runExample(loadExample('10 More probes', { 'wq-more-turbidity': { warmup: 1, interval: 5 } }));
  });
  after(() => red?.stop());
  afterEach(() => assert.deepEqual(red.shown('wq-more-errors'), []));

  it('reads its three probes', async () => {
    for (const [name, quantity, mean, swing] of [
      ['Turbidity', 'turbidity', 3.2, 0.6],
      ['Aqualabo pH', 'ph', 7.4, 0.1],
      ['Low-cost ORP', 'orp', 245, 11],
    ]) {
      near((await red.waitFor('wq-more-readings', from(name))).payload[quantity], mean, swing);
    }
  });

  it('shows a jammed brush, and its end', async () => {
    assert.equal(
      (await afterPressing('jam', (reading) => from('Turbidity', 'wiper-fault')(reading) && reading.quality === 'bad'))
        .payload.turbidity,
      undefined,
    );
    near((await afterPressing('free', from('Turbidity'))).payload.turbidity, 3.2, 0.6);
  });

  it('flags the readings during a wipe', async () => {
    assert.equal((await afterPressing('wipe', from('Turbidity', 'wiping'))).quality, 'uncertain');
    assert.deepEqual(red.shown('wq-more-results'), [{ wiping: true }]);
  });
});
