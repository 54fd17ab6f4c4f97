import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { createUserDir } from '../../scripts/node-red-process';
import { useCleanup } from '../support/cleanup';
import { eventually, runFlow } from '../support/real-node-red';
import { seeded, StationModel } from '../support/station-model';
import { startGateway } from '../support/wired-probes';

const SEED = Number(process.env.WQ_SEED ?? 1);
const STEPS = Number(process.env.WQ_STEPS ?? 24);

describe('mishaps in a real Node-RED', () => {
  const afterwards = useCleanup();
  const wired = (flow) =>
    flow.map((node) => {
      if (node.type === 'wq-bus') return node;
      return { ...node, wires: node.wires ? [['out', node.wires[0][1]], ['out']] : [['out']] };
    });
  const newUserDir = () => {
    const userDir = createUserDir();
    afterwards(() => rmSync(userDir, { recursive: true, force: true }));
    return userDir;
  };

  it('kills, deploys, edits, holds and damaged files give no wrong good reading, and no alarm goes off', async function () {
    this.timeout(60_000 + 10_000 * STEPS);
    const probes = [];
    const gateway = await startGateway('modbus-tcp', probes);
    afterwards(() => gateway.close());
    const userDir = newUserDir();
    const storageDir = join(userDir, 'volume');
    const station = new StationModel(seeded(SEED), { ...gateway.bus, storageDir }, storageDir, false);
    probes.push(...station.probes);

    let red = await runFlow(wired(station.flow()), { userDir });
    afterwards(() => red.stop());
    const runs = [red];
    const starts = () => red.output().split(/Started (?:modified )?(?:flows|nodes)/).length;
    const host = {
      command: (id, payload) => red.send(id, { payload }),
      async read(id) {
        // The alarm passes the ticket on, and may be heard first.
        const { ticket } = await red.send(id, {});
        return red.waitFor('the reading', (msg) => msg.ticket === ticket && typeof msg.payload !== 'boolean');
      },
      async deploy(flow, type) {
        const before = starts();
        await red.deploy(wired(flow), type);
        await eventually('the deploy', () => starts() > before);
      },
      async restart(flow, between?) {
        await red.stop('SIGKILL');
        between?.();
        runs.push((red = await runFlow(wired(flow), { userDir })));
      },
    };
    const alarms = () => runs.flatMap(({ heard }) => heard).filter(({ payload }) => typeof payload === 'boolean');

    await station.commission(host);
    await eventually('the alarms', () => alarms().filter(({ state }) => state === 'high').length >= 3);
    red.heard.length = 0;
    for (let step = 0; step < STEPS; step++) await station.step(host);
    await station.recover(host);
    station.checkAlarms(alarms());
    assert.ok(runs.length > 2 && station.counts.flagged > 0 && alarms().length > 0, station.log.join(', '));
  });

  it('a second Node-RED in the folder only reads, follows the first, and takes over when that is killed', async function () {
    this.timeout(120_000);
    const probes = [];
    const gateway = await startGateway('modbus-tcp', probes);
    afterwards(() => gateway.close());
    const storageDir = join(newUserDir(), 'shared');
    const station = new StationModel(seeded(1), { ...gateway.bus, storageDir }, storageDir, false);
    probes.push(...station.probes);
    const flow = wired(station.flow().filter(({ type }) => type !== 'wq-alarm'));
    const setGain = (red, k) => red.send('n0', { payload: { command: 'setCalibration', k } });
    const first = await runFlow(flow);
    afterwards(() => first.stop());
    // Of two that start together, either may get the lock.
    assert.equal((await setGain(first, 1.1)).payload.after.k, 1.1);
    const second = await runFlow(flow);
    afterwards(() => second.stop());
    assert.equal((await second.send('n0', {})).payload.turbidity, 44);

    await setGain(first, 1.25);
    await first.send('n0', { payload: 'hold' });
    await eventually('the hold', async () => (await second.send('n0', {})).flags.includes('held'));
    assert.equal((await second.send('n0', {})).payload.turbidity, 50);
    assert.match((await setGain(second, 1.5)).error.message, /^STORAGE.*another Node-RED/);
    assert.match(second.output(), /warn.*STORAGE: another Node-RED/);
    await first.stop('SIGKILL');
    assert.equal((await setGain(second, 1.5)).payload.before.k, 1.25);
  });
});
