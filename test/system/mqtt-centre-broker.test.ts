import assert from 'node:assert/strict';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CENTRE_LOGIN, Mosquitto, STATION_PASSWORD } from '../../scripts/mosquitto-process';
import { connectTo, startClient } from '../support/broker';
import { useCleanup } from '../support/cleanup';
import { eventually } from '../support/real-node-red';

// Versions differ in what they queue. FURTHER_MOSQUITTO is the path of one more program to try, such as 2.0.20.
for (const program of ['mosquitto', process.env.FURTHER_MOSQUITTO].filter(Boolean)) {
  describe(`the shipped Mosquitto configurations, on ${program}`, () => {
    const afterwards = useCleanup();
    const numbers = Array.from({ length: 100 }, (_, index) => String(index));
    let central;

    beforeEach(async () => {
      central = await Mosquitto.centre(['station-1', 'station-2'], program);
      afterwards(() => central.remove());
    });

    async function connect(broker, options) {
      const client = await connectTo(broker, options);
      afterwards(() => client.endAsync(true));
      return client;
    }
    const asStation = (username) => connect({ port: central.stationPort }, { username, password: STATION_PASSWORD });

    /** Connects as the example "InfluxDB centre" does. The listener must be there before the queue arrives. */
    async function asCentre() {
      const heard = [];
      const client = startClient(central, { ...CENTRE_LOGIN, clientId: 'water-centre', clean: false });
      afterwards(() => client.endAsync(true));
      client.on('message', (_, payload) => heard.push(String(payload)));
      await client.subscribeAsync('water/+/reading/+', { qos: 1 });
      return { heard, leave: () => client.endAsync() };
    }

    async function publishAll(client) {
      await Promise.all(numbers.map((number) => client.publishAsync('water/station-1/reading/ph', number, { qos: 1 })));
    }

    async function assertAllHeard({ heard }) {
      await eventually('100 readings', () => heard.length >= 100, 15_000).catch(() => undefined);
      assert.deepEqual(heard, numbers);
    }

    for (const isRestarted of [false, true]) {
      it(`queue 100 of 100 readings while the centre is away${isRestarted ? ', over a restart' : ''}`, async () => {
        await (await asCentre()).leave();
        await publishAll(await asStation('station-1'));
        if (isRestarted) await central.stop().then(() => central.start());
        await assertAllHeard(await asCentre());
      });
    }

    it('take no client without a login, and no reading under the name of another station', async () => {
      for (const port of [central.port, central.stationPort])
        await assert.rejects(connect({ port }, {}), /Not authorized/);
      const centre = await asCentre();
      await (await asStation('station-2')).publishAsync('water/station-1/reading/ph', 'misnamed', { qos: 1 });
      await publishAll(await asStation('station-1'));
      await assertAllHeard(centre);
    });

    it('work again once a mosquitto.db full of zeros is moved aside', async () => {
      const station = await Mosquitto.station(central, program);
      afterwards(() => station.remove());
      for (const broker of [station, central]) {
        await broker.stop();
        const file = join(broker.folder, 'mosquitto.db');
        writeFileSync(file, Buffer.alloc(4096));
        await assert.rejects(broker.start(), /Unrecognised file format/);
        renameSync(file, `${file}.damaged`);
      }
      await central.start();
      const centre = await asCentre();
      await publishAll(await connect(await station.start(), {}));
      await assertAllHeard(centre);
    });
  });
}
