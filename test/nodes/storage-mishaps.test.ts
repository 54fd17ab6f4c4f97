import assert from 'node:assert/strict';
import { join } from 'node:path';
import { registerAlarmNode } from '../../src/node-red/alarm/alarm-node';
import { useRig } from '../support/rig';
import { seeded, StationModel } from '../support/station-model';

const SEEDS = Number(process.env.WQ_SEEDS ?? 9);
const STEPS = 25;

describe('a station with restarts, deploys, edits, holds and damaged files', () => {
  const rig = useRig(registerAlarmNode);
  const host = {
    command: (id, payload) => rig.send(id, { payload }),
    read: (id) => rig.send(id),
    deploy: (flow, type) => rig.deploy(flow, type),
    restart: (flow, between) => rig.restart(between, flow),
  };
  const alarms = () => rig.messages.filter(({ from }) => from.startsWith('alarm'));

  for (let seed = 1; seed <= SEEDS; seed++) {
    it(`gives no wrong good reading, and no alarm goes off (seed ${seed})`, async function () {
      this.timeout(60_000);
      const storageDir = seed % 2 ? 'volume' : undefined;
      await rig.start([], [], { storageDir });
      const bus = { path: '/dev/ttyMISHAPS', storageDir };
      const station = new StationModel(
        seeded(seed),
        bus,
        join(rig.userDir, storageDir ?? 'water-quality'),
        seed % 3 === 0,
      );
      rig.line.probes = station.probes;
      await rig.deploy(station.flow());
      await station.commission(host);
      await rig.pass(10);
      assert.deepEqual(
        alarms()
          .slice(-3)
          .map(({ state }) => state),
        ['high', 'high', 'high'],
      );
      rig.messages = [];
      for (let step = 0; step < STEPS; step++) await station.step(host);
      await station.recover(host);
      station.checkAlarms(alarms());
    });
  }
});
