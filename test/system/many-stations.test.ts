import assert from 'node:assert/strict';
import { Influx } from '../../scripts/influx-process';
import { Mosquitto } from '../../scripts/mosquitto-process';
import { connectTo } from '../support/broker';
import { loadExample, runExample, watchResending } from '../support/example-flows';
import { reading, throughMqtt } from '../support/readings';
import { eventually } from '../support/real-node-red';

const local = ({ port }) => ({ broker: '127.0.0.1', port });

describe('13 Buffered station and 14 InfluxDB centre, with the shipped Mosquitto configurations', () => {
  let influx, central, bridge, centre, station;

  async function startCentre() {
    const flow = loadExample(
      '14 InfluxDB centre',
      { 'wq-store-broker': { broker: central.centreUrl } },
      { INFLUX_URL: influx.url },
    );
    centre = await runExample(flow, { settings: { mqttReconnectTime: 1000 } });
    await eventually('the centre to connect', () => centre.output().includes('Connected to broker'));
  }

  before(async () => {
    influx = await Influx.create();
    central = await Mosquitto.centre(['station-1']);
    bridge = await Mosquitto.station(central);
    await startCentre();
    const quick = { warmup: 0.5, interval: 0.5, wires: [['wq-buffered-pack', 'taken'], []] };
    const flow = loadExample('13 Buffered station', {
      'wq-buffered-broker': local(bridge),
      'wq-buffered-oxygen': { ...quick, name: 'Tank #1/+\tinlet, "left"' },
      'wq-buffered-ph': quick,
    });
    const taken = { id: 'taken', z: 'wq-buffered', type: 'debug', complete: 'true', x: 0, y: 0 };
    station = await runExample([...flow, taken, ...watchResending('wq-buffered')], {
      settings: { mqttReconnectTime: 1000 },
    });
  });

  after(async () => {
    await Promise.all([station?.stop(), centre?.stop()]);
    await Promise.all([influx, central, bridge].map((server) => server?.remove()));
  });

  const moreReadings = (count) => station.waitFor('taken', () => true, station.shown('taken').length + count - 1);

  /** What the station has read is in the database once, with its own time and values. */
  async function assertAllStored(taken = station.shown('taken')) {
    const expected = taken.map(({ topic: probe, payload, quality, timestamp: time }) => ({
      ...payload,
      probe,
      quality,
      station: 'station-1',
      time,
    }));
    const query = `SELECT * FROM water WHERE probe != 'backlog' AND time <= ${expected.at(-1).time}ms`;
    const isAmong =
      (points) =>
      ({ probe, time }) =>
        points.some((point) => point.probe === probe && point.time === time);
    const inOrder = (points) => points.toSorted((a, b) => a.time - b.time || a.probe.localeCompare(b.probe));
    let stored;
    const isComplete = async () => {
      stored = (await influx.query(query)).map((point) => ({ ...point, time: Date.parse(point.time) }));
      return expected.every(isAmong(stored));
    };
    // The comparison says more than a timeout would.
    await eventually('every reading', isComplete, 60_000).catch(() => undefined);
    const isSettled = ({ time }) => time < expected.at(-1).time;
    assert.deepEqual(inOrder(stored.filter(isSettled)), inOrder(expected.filter(isSettled)));
    assert.ok(expected.every(isAmong(stored)));
  }

  it('stores readings as they come', async () => {
    await moreReadings(4);
    await assertAllStored();
  });

  it('loses none while the central broker is stopped, and the local one restarts meanwhile', async () => {
    await central.stop();
    await moreReadings(6);
    await bridge.stop();
    await moreReadings(6);
    await bridge.start();
    await moreReadings(12);
    await central.start();
    await assertAllStored();
  });

  it("loses none of a backlog above Mosquitto's default of 1000, while the centre's flow is stopped too", async () => {
    await central.stop();
    // Meanwhile the centre writes its last batch, which a stop would lose.
    await moreReadings(12);
    await centre.stop();
    const client = await connectTo(bridge);
    const yesterday = Date.now() - 86_400_000;
    for (let timestamp = yesterday; timestamp < yesterday + 3000; timestamp++) {
      const { topic, payload } = throughMqtt(reading({ ph: 7 }, { topic: 'backlog', timestamp }), 'station-1');
      await client.publishAsync(topic, payload, { qos: 1 });
    }
    await client.endAsync();
    await bridge.stop();
    await central.start();
    await bridge.start();
    await eventually('the uplink', () => central.process.output().includes('as station-1'));
    await moreReadings(6);
    await startCentre();
    await assertAllStored();
    const count = async () => (await influx.query("SELECT count(ph) FROM water WHERE probe = 'backlog'"))[0]?.count;
    await eventually('the whole backlog', async () => (await count()) === 3000);
  });

  it("keeps what the station's broker had saved before a power cut", async () => {
    await central.stop();
    await moreReadings(4);
    const taken = station.shown('taken');
    await moreReadings(4);
    // What autosave_interval does, without the minute's wait.
    process.kill(bridge.process.pid, 'SIGUSR1');
    await eventually('the save', () => bridge.process.output().includes('Saving in-memory database'));
    // It answers again only when the save is over.
    await connectTo(bridge).then((client) => client.endAsync());
    await bridge.stop('SIGKILL');
    await bridge.start();
    await central.start();
    await assertAllStored(taken);
  });

  it('is left with nothing to resend, and has raised no error', async () => {
    await station.after(
      () => undefined,
      'unconfirmed',
      ({ fill }) => !fill,
    );
    assert.deepEqual(
      [station.shown('wq-buffered-errors'), centre.shown('wq-store-errors'), centre.shown('wq-store-refused')],
      [[], [], []],
    );
  });
});
