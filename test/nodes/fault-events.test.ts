import assert from 'node:assert/strict';
import { onEvent } from '../../src/plant/events/record-event';
import { probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('the events of probes and lines', () => {
  const rig = useRig();
  let events, stop, probe;
  const seen = () => events.splice(0).map(({ kind, source, state }) => `${kind} ${source} ${state}`);
  beforeEach(async () => {
    events = [];
    stop = onEvent((event) => ['probe', 'line'].includes(event.kind) && events.push(event));
    probe = probeIn('ph', 1);
    await rig.start([sensor('ph', { interval: 2, name: 'Tank' })], [probe]);
    await rig.pass(10_000);
  });
  afterEach(() => stop());

  it('have one failure and one return for a dead probe, also across a deploy', async () => {
    probe.offline = true;
    await rig.pass(60_000);
    await rig.deploy();
    await rig.pass(60_000);
    assert.deepEqual([events[0].name, events[0].probe], ['Tank', 'n']);
    assert.match(events[0].text, /^TIMEOUT: .*9600 baud, no parity and 1 stop bit/);
    probe.offline = false;
    await rig.pass(30_000);
    assert.deepEqual(seen(), ['probe n failed', 'probe n ok']);
  });

  it('blame the line, and not its probes, when the adapter is unplugged', async () => {
    rig.line.unplug();
    await rig.pass(30_000);
    rig.line.refusal = undefined;
    await rig.pass(30_000);
    assert.deepEqual(seen(), ['line bus failed', 'line bus ok']);
  });
});
