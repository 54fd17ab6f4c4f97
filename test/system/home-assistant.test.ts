import assert from 'node:assert/strict';
import { Mosquitto } from '../../scripts/mosquitto-process';
import { DEVICES } from '../../src/probes/devices/catalogue';
import { connectTo, listenTo } from '../support/broker';
import { loadExample, runExample } from '../support/example-flows';
import { checkDiscovery, shownBy } from '../support/home-assistant';
import { eventually } from '../support/real-node-red';

/** The class and the unit that Home Assistant must be given. Other quantities have no class, and keep their unit. */
const CLASSES = {
  temperature: ['temperature', '°C'],
  conductivity: ['conductivity', 'mS/cm'],
  ph: ['ph', undefined],
  orp: ['voltage', 'mV'],
  potential: ['voltage', 'mV'],
};

const PROFILE = { values: [{ name: 'nitrate', register: 0, type: 'uint16', unit: 'mg/L' }] };

/** Each device, once for each of the choices that decide its quantities and units. */
function variantsOf({ type, model, settings }) {
  const { measures, unit, fitted, profile } = settings;
  const base = { type: `wq-${type}`, model, fitted: fitted?.choices, profile: profile && PROFILE };
  return (measures?.choices ?? [undefined]).flatMap((measures) =>
    (unit?.narrowedBy?.choices[measures] ?? unit?.choices ?? [undefined]).map((unit) => ({ ...base, measures, unit })),
  );
}

describe('12 Home Assistant, on a real Mosquitto', () => {
  const place = { z: 'wq-home', x: 0, y: 0 };
  const probes = DEVICES.flatMap(variantsOf).map((variant, index) => ({
    ...variant,
    ...place,
    id: `probe-${index}`,
    name: `#${index} +${variant.model ?? variant.type}/${variant.unit ?? variant.measures ?? ''}`,
    bus: `bus-${index}`,
    address: 20,
    warmup: 0.5,
    interval: 2,
    wires: [['wq-home-export', 'taken'], []],
  }));
  let broker, listener, red;

  before(async () => {
    broker = await Mosquitto.plain();
    listener = await listenTo(broker, '#');
    const changes = {
      'wq-home-broker': { broker: '127.0.0.1', port: broker.port },
      'wq-home-oxygen': { warmup: 0.5, interval: 1 },
    };
    const buses = probes.map(({ bus }) => ({ id: bus, type: 'wq-bus', transport: 'simulator' }));
    const taken = { ...place, id: 'taken', type: 'debug', complete: 'true' };
    const flow = [...loadExample('12 Home Assistant', changes), ...buses, ...probes, taken];
    red = await runExample(flow, { doors: ['wq-home-oxygen'] });
  });

  after(async () => {
    await red?.stop();
    await listener?.close();
    await broker?.remove();
  });

  const discoveryOf = (name) => listener.heard.findLast(({ payload }) => payload.device?.name === `station-1 ${name}`);
  const statesOf = ({ payload }) => listener.heard.filter(({ topic }) => topic === payload.state_topic);
  const firstState = (name, quality) =>
    eventually(`a ${quality} state of ${name}`, () => {
      const discovery = discoveryOf(name);
      return discovery && statesOf(discovery).find(({ payload }) => payload.quality === quality);
    });

  for (const { name } of probes) {
    it(`every quantity of ${name} has its class, unit and value`, async () => {
      const { payload, units } = await red.waitFor(
        'taken',
        ({ topic, quality }) => topic === name && quality === 'good',
      );
      const state = await firstState(name, 'good');
      const discovery = discoveryOf(name);
      checkDiscovery(discovery);
      for (const [quantity, value] of Object.entries(payload)) {
        const entity = discovery.payload.components[quantity];
        assert.deepEqual(
          [entity.device_class, entity.unit_of_measurement, entity.state_class, entity.expire_after],
          [...(CLASSES[quantity] ?? [undefined, units[quantity] || undefined]), 'measurement', 60],
        );
        const inReadingsUnit = shownBy(entity, state) * (units[quantity] === 'µS/cm' ? 1000 : 1);
        assert.ok(
          Math.abs(inReadingsUnit - value) <= 1e-9 * Math.abs(value),
          `${quantity}: ${inReadingsUnit}, not ${value}`,
        );
      }
    });
  }

  it('a held probe shows no value', async () => {
    const good = await firstState('oxygen', 'good');
    await red.send('wq-home-oxygen', { command: 'hold' });
    const held = await firstState('oxygen', 'uncertain');
    const { Oxygen, Flags } = checkDiscovery(discoveryOf('oxygen')).entities;
    assert.ok(shownBy(Oxygen, good) > 8);
    assert.deepEqual([shownBy(Oxygen, held), shownBy(Flags, held)], [null, 'held']);
  });

  it('announces every probe again when Home Assistant starts', async () => {
    await firstState('ph', 'good');
    const earlier = listener.heard.length;
    const client = await connectTo(broker);
    await client.publishAsync('homeassistant/status', 'offline', { qos: 1 });
    await client.publishAsync('homeassistant/status', 'online', { qos: 1 });
    await client.endAsync();
    const announced = () => listener.heard.slice(earlier).filter(({ payload }) => payload.device);
    await eventually('each discovery', () => new Set(announced().map(({ topic }) => topic)).size === probes.length + 2);
  });

  it('the broker keeps one discovery for each probe, and no state', async () => {
    await firstState('ph', 'good');
    await red.stop();
    const late = await listenTo(broker, '#');
    try {
      await eventually('the retained messages', () => late.heard.length >= probes.length + 2);
    } finally {
      await late.close();
    }
    const ids = late.heard.flatMap((each) => checkDiscovery(each).identifiers);
    assert.equal(new Set(ids).size, probes.length + 2);
    assert.deepEqual(red.shown('wq-home-errors'), []);
  });
});
