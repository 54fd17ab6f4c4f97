import assert from 'node:assert/strict';
import { useCleanup } from '../support/cleanup';
import { runFlow } from '../support/real-node-red';

describe('a sensor in a subflow that gets its bus from a variable', () => {
  const afterwards = useCleanup();
  const flow = (bus, variable) => [
    { id: 'bus', type: 'wq-bus', transport: 'simulator', ...bus },
    {
      id: 'station',
      type: 'subflow',
      name: 'Station',
      in: [],
      out: [{ wires: [{ id: 'probe', port: 0 }] }],
      env: [variable],
    },
    { id: 'probe', z: 'station', x: 0, y: 0, type: 'wq-ph', bus: '${BUS}', interval: 0.2, warmup: 0, wires: [[], []] },
    { id: 'tank', type: 'subflow:station', env: [variable], wires: [['out']] },
  ];

  for (const type of ['str', 'conf-type']) {
    for (const deployment of ['nodes', 'flows']) {
      it(`carries on when the bus changes and only modified ${deployment} are deployed (${type})`, async () => {
        const nodes = (bus) => flow(bus, { name: 'BUS', type, value: 'bus' });
        const red = await runFlow(nodes({}));
        afterwards(() => red.stop());
        await red.waitFor('a reading', ({ quality }) => quality === 'good');

        await red.deploy(nodes({ timeout: 'soon' }), deployment);
        const { error } = await red.waitFor("the new bus's error", (msg) => /BAD_CONFIG/.test(msg.error?.message));
        assert.match(error.message, /timeout/);
        red.heard.length = 0;
        await red.deploy(nodes({ timeout: 600 }), deployment);
        await red.waitFor('a reading from the new bus', ({ quality }) => quality === 'good');
      });
    }
  }
});
