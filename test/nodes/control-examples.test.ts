import assert from 'node:assert/strict';
import { registerControlNode } from '../../src/node-red/control/control-node';
import { deployedControls } from '../../src/node-red/control/deployed-controls';
import { registerRelayNode } from '../../src/node-red/relay/relay-node';
import { loadExample } from '../support/example-flows';
import { useRig } from '../support/rig';

describe('the examples of wq-control, on the simulated clock', () => {
  const rig = useRig(registerControlNode, registerRelayNode);

  /** Runs our nodes of an example with their own settings and wires. The test's listeners replace its Debug nodes. */
  async function start(name, z) {
    const all = loadExample(name);
    const ours = all.filter(({ type }) => type.startsWith('wq-') && type !== 'wq-bus');
    const wired = ({ id, wires }) => wires.map((targets, output) => [...targets, `${id}-${output + 1}`]);
    await rig.start(
      ours.map((node) => ({ ...node, z: 'tab', ...(node.bus && { bus: 'bus' }), wires: wired(node) })),
      [],
      { transport: 'simulator' },
    );
    return {
      async press(button, thenWait) {
        const { payload, wires } = all.find(({ id }) => id === `${z}-${button}`);
        rig.node(wires[0][0]).receive({ payload: JSON.parse(payload) });
        await rig.pass(1000 * thenWait);
        return [deployedControls().get(`${z}-control`).summary().state, rig.readings(`${z}-relay`).at(-1).payload];
      },
      async range(quantity) {
        await rig.pass(600_000);
        const values = rig.readings(`${z}-probe`).map(({ payload }) => payload[quantity]);
        const settled = values.slice(values.length / 3);
        assert.ok(rig.readings(`${z}-relay`).length > 4);
        return [Math.min(...settled), Math.max(...settled)];
      },
    };
  }

  it('15 Aeration does what its comment says', async () => {
    const { press, range } = await start('15 Aeration', 'wq-aeration');
    const [least, most] = await range('oxygen');
    assert.ok(least > 5.5 && most < 7.5, `${least} to ${most}`);
    assert.deepEqual(await press('unplug', 31), ['fault', true]);
    assert.deepEqual(await press('off', 1), ['manual', false]);
    assert.deepEqual(await press('hand', 1), ['manual', true]);
  });

  it('16 pH dosing does what its comment says', async () => {
    const { press, range } = await start('16 pH dosing', 'wq-dosing');
    const [least, most] = await range('ph');
    assert.ok(least > 7.05 && most < 7.5, `${least} to ${most}`);
    assert.deepEqual(await press('stick', 30), ['running', true]);
    assert.deepEqual(await press('stick', 170), ['locked', false]);
    await press('tank', 30);
    assert.deepEqual(await press('reset', 1), ['idle', false]);
    assert.deepEqual(await press('unplug', 31), ['fault', false]);
  });

  it('16 pH dosing stops its pump if a full deploy takes the control away', async () => {
    const { press } = await start('16 pH dosing', 'wq-dosing');
    assert.deepEqual(await press('stick', 30), ['running', true]);
    const relay = loadExample('16 pH dosing').find(({ type }) => type === 'wq-relay');
    await rig.deploy([{ ...relay, z: 'tab', bus: 'bus', silentAfter: 0, wires: [[`${relay.id}-1`]] }]);
    await rig.pass(6000);
    assert.match(rig.status(relay.id).text, /^off/);
  });
});
