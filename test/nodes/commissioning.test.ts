import assert from 'node:assert/strict';
import { registerRelayNode } from '../../src/node-red/relay/relay-node';
import { DEVICES } from '../../src/probes/devices/catalogue';
import { withCrc } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

describe('salinity from a conductivity probe', () => {
  const rig = useRig();
  const SEA = 53.065; // mS/cm at 25 °C and salinity 35, by PSS-78
  const oxygen = (settings = {}) =>
    sensor('oxygen', { address: 2, salinityType: 'probe', salinity: 'salt', compensationMaxAge: 60, ...settings });
  const salt = (settings = {}) => sensor('conductivity', { id: 'salt', address: 1, interval: 5, ...settings });
  const oxygenProbe = () => probeIn('oxygen', 2, { saturation: 100 });
  async function start(nodes = [oxygen(), salt()], source = probeIn('conductivity', 1, { conductivity: SEA })) {
    await rig.start(nodes, [source, oxygenProbe()]);
    await rig.pass(6000);
    return source;
  }
  async function expectSea(flags) {
    const reading = await rig.read();
    assert.deepEqual(reading.flags, flags);
    near(reading.compensation.salinity, 35, 0.02);
    // Benson and Krause: 20 °C, salinity 35.
    near(reading.payload.oxygen, 7.38, 0.04);
  }

  it('needs no wire, and is missing until the first good value', async () => {
    await start([oxygen(), salt({ warmup: 20 })]);
    assert.deepEqual((await rig.read()).flags, ['compensation-missing']);
    await rig.pass(30_000);
    await expectSea([]);
  });

  it('is worked out for a controller that shows only conductivity', async () => {
    const controller = sensor('ec-controller', { id: 'salt', address: 1, interval: 5, unit: 'µS/cm' });
    await start([oxygen(), controller], probeIn('ec-controller', 1, { conductivity: 1000 * SEA }));
    await expectSea([]);
  });

  it('keeps the last good value while the source is held, and is flagged if that lasts too long', async () => {
    const source = await start();
    await rig.command('hold', {}, 'salt');
    source.dip({ conductivity: 1.413 }, true);
    await rig.pass(30_000);
    await expectSea([]);
    await rig.pass(40_000);
    await expectSea(['compensation-stale']);
    source.dip({ conductivity: SEA }, true);
    await rig.command('release', {}, 'salt');
    await rig.pass(12_000);
    await expectSea([]);
  });

  it('is flagged once a silent source is older than compensationMaxAge', async () => {
    (await start()).offline = true;
    await rig.pass(30_000);
    await expectSea([]);
    await rig.pass(40_000);
    await expectSea(['compensation-stale']);
  });

  it('is missing if the source is gone, measures something else, or is simulated', async () => {
    const simulator = { id: 'other', type: 'wq-bus', transport: 'simulator' };
    for (const others of [
      [],
      [sensor('ph', { id: 'salt', address: 1, interval: 5 })],
      [salt({ bus: 'other' }), simulator],
    ]) {
      await start([oxygen(), ...others], probeIn('ph', 1));
      assert.deepEqual((await rig.read()).flags, ['compensation-missing']);
    }
  });

  it('must be chosen', async () => {
    await start([oxygen({ salinity: '' })]);
    assert.match(rig.errorTexts()[0], /^BAD_CONFIG.*salinity is missing. Choose the probe/);
  });
});

describe('the bus tool', () => {
  const rig = useRig();
  /** A device at 20 with the frames of the Modbus specification's examples. */
  async function start({ echoes = false, isSilent = false } = {}) {
    await rig.start([tool(), sensor('ph')], [probeIn('ph', 1)]);
    rig.line.tamper = (request, reply) => {
      const answer = { 1: withCrc('14 01 03 CD 6B 05'), 3: withCrc('14 83 02'), 5: request, 6: request }[request[1]];
      const own = request[0] !== 20 ? reply : isSilent ? undefined : answer;
      return echoes ? Buffer.concat([request, own ?? Buffer.alloc(0)]) : (own ?? null);
    };
  }
  const command = (name, args) => rig.command(name, { address: 20, ...args }, 'tool');
  const refuses = (pattern, name, args) => rig.refuses(pattern, name, { address: 20, ...args }, 'tool');

  it('writes one word with function 06, to a register as a manual prints it', async () => {
    await start();
    await command('writeRegisters', { register: '07D0H', values: '0002H', function: '06' });
    assert.equal(rig.line.sent('14 06 07 D0 00 02').length, 1);
    await refuses(/function 6 writes one word/, 'writeRegisters', { register: 0, values: [1, 2], function: 6 });
    await refuses(/function must be 6 or 16/, 'writeRegisters', { register: 0, values: [1], function: 10 });
    await refuses(/count must be a finite number/, 'readRegisters', { register: 0, count: '24h' });
  });

  it('reads and writes coils', async () => {
    await start();
    const { values } = await command('readCoils', { coil: 19, count: 19 });
    assert.deepEqual(values.map(Number).join(''), '1011001111010110101');
    assert.deepEqual(await command('writeCoil', { coil: 172, value: true }), { value: true });
    await command('writeCoil', { coil: 172, value: false });
    assert.deepEqual(
      ['14 01 00 13 00 13', '14 05 00 AC FF 00', '14 05 00 AC 00 00'].map((hex) => rig.line.sent(hex).length),
      [1, 1, 1],
    );
    await refuses(/value is missing/, 'writeCoil', { coil: 0 });
    await refuses(/sensor node/, 'writeCoil', { address: 1, coil: 0, value: true });
  });

  it("does not take an adapter's echo for the reply to a write", async () => {
    await start({ echoes: true, isSilent: true });
    await refuses(/^TIMEOUT/, 'writeCoil', { coil: 0, value: true });
    await refuses(/^(TIMEOUT|OFFLINE)/, 'writeRegisters', { register: 0, values: [1], function: 6 });
  });
});

describe('setAddress', () => {
  const rig = useRig();

  const movable = DEVICES.filter(
    ({ addressChange }) => addressChange && addressChange.applies !== 'after a power cycle',
  );
  for (const { type, model, addressChange } of movable) {
    it(`moves a ${model ?? type} for good, but not beyond its highest address`, async () => {
      const variant = model === 'yosemitech-sonde' ? { fitted: 'oxygen' } : {};
      const probe = probeIn(model ?? type, 1, {}, variant);
      await rig.start([sensor(type, { model, address: 1, ...variant })], [probe]);
      await rig.refuses(/^BAD_INPUT.*address must be/, 'setAddress', { address: addressChange.max + 1 });
      assert.deepEqual(await rig.command('setAddress', { address: 9 }), { address: 9, previous: 1 });
      probe.powerUp();
      assert.equal(probe.address, 9);
    });
  }

  it('is refused while two probes have the address', async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1)]);
    await rig.read();
    const second = withCrc(Buffer.from('01030e00594c3433313430313030393900', 'hex'));
    rig.line.tamper = onRequest('01 03 09 00', (reply) => [
      [0, reply],
      [100, second],
    ]);
    await rig.refuses(/^BAD_REPLY.*all of them would move/, 'setAddress', { address: 9 });
    assert.deepEqual(rig.line.writes, []);
  });

  it('asks for a power cycle where one is needed, and then takes the correction and the hold along', async () => {
    const node = (address) => sensor('probe', { model: 'seeed-conductivity', address });
    const probe = probeIn('seeed-conductivity', 1, { conductivity: 1 });
    await rig.start([node(1), tool()], [probe]);
    const { conductivity } = (await rig.read()).payload;
    await rig.command('setCalibration', { k: 1.25 });
    await rig.command('hold');
    await rig.refuses(/^VERIFY_FAILED.*needs a power cycle/, 'setAddress', { address: 9 });
    assert.equal((await rig.read()).sensor.address, 1);
    probe.offline = true;
    await rig.pass(1000);
    probe.powerUp();
    probe.offline = false;
    assert.deepEqual(await rig.command('setAddress', { address: 9 }), { address: 9, previous: 1 });
    await rig.restart(undefined, [node(9)]);
    const { payload, flags } = await rig.read();
    assert.deepEqual([payload.conductivity, flags], [1.25 * conductivity, ['held']]);
  });
});

describe("a relay node's board", () => {
  const rig = useRig(registerRelayNode);

  it('is not written by the bus tool, and its address is not given to a probe', async () => {
    const relay = { id: 'relay', type: 'wq-relay', bus: 'bus', address: 20, model: 'coil' };
    await rig.start([relay, tool(), sensor('ph')], [probeIn('ph', 1)]);
    await rig.refuses(/^BAD_INPUT.*relay node/, 'writeCoil', { address: 20, coil: 0, value: true }, 'tool');
    await rig.refuses(/^BAD_INPUT.*relay node/, 'writeRegisters', { address: 20, register: 0, values: [1] }, 'tool');
    await rig.refuses(/^BAD_INPUT.*relay node/, 'setAddress', { address: 20 });
  });
});

describe('a bus setting that is not supported', () => {
  const rig = useRig();

  it('gets a warning, and the bus still works', async () => {
    const unsupported = { dataBits: 7, serialType: 'ASCII', baudrate: 4800, rtscts: true };
    const harmless = { databits: '8', mode: 'RTU', xon: false, comment: '', info: 'Hall 2', _users: ['n'] };
    await rig.start([sensor('ph')], [probeIn('ph', 1)], { ...unsupported, ...harmless });
    const warnings = rig.logged('WARN');
    assert.deepEqual(
      warnings.map((text) => /no setting "(\w+)"/.exec(text)?.[1]),
      Object.keys(unsupported),
    );
    assert.match(warnings[0], /8 data bits/);
    assert.match(warnings[2], /Did you mean baudRate/);
    assert.equal((await rig.read()).quality, 'good');
  });
});
