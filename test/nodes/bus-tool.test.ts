import assert from 'node:assert/strict';
import { bytes, damaged, exceptionTo, hex, readReply, withCrc } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

describe('wq-bus-tool', () => {
  const rig = useRig();
  const command = (name, args) => rig.command(name, args, 'tool');

  it('scans 1 to 247 within two minutes, beside a sensor, finds slow probes, and only reads', async () => {
    const probes = [
      probeIn('ph', 1),
      probeIn('jumo-oxygen', 100),
      probeIn('oxygen', 247),
      Object.assign(probeIn('ph', 50), { kindCode: '48' }),
    ];
    await rig.start([tool(), sensor('ph', { interval: 1 })], probes);
    rig.line.tamper = (request, reply) =>
      request[0] === 77 ? exceptionTo(request, 1) : request[0] > 1 ? [[300, reply]] : undefined;
    const scan = rig.post('tool', { command: 'scan' });
    await rig.pass(30_000);
    assert.match(rig.status('tool').text, /^scanning address \d+ \(2\d %\), 2 found/);
    const { payload, at } = await rig.until(scan);
    assert.deepEqual(payload.devices, [
      { address: 1, type: 'ph', serial: 'YL4314010001' },
      { address: 50, type: 'probe', model: 'yosemitech-chlorophyll', serial: 'YL4814010050', kind: 'chlorophyll' },
      { address: 77, type: 'unknown' },
      { address: 100, type: 'jumo' },
      { address: 247, type: 'oxygen', serial: 'YL0114010247' },
    ]);
    assert.ok(at < 120_000, `${at}`);
    near(rig.readings().length, at / 1000, 1.5);
    assert.ok(rig.line.requests.every(({ frame }) => frame[1] === 3 || frame[1] === 4));
    assert.equal((await command('stats')).bus.timeouts, 0);
  });

  it('finds the controller only when thorough, without troubling its node', async () => {
    await rig.start(
      [tool(), sensor('ec-controller', { address: 6, unit: 'mS/cm', interval: 0.5 })],
      [probeIn('ec-controller', 6)],
    );
    assert.deepEqual((await command('scan', { from: 5, to: 7 })).devices, []);
    assert.deepEqual((await command('scan', { from: '5', to: '7', thorough: 'true' })).devices, [
      { address: 6, type: 'ec-controller' },
    ]);
    assert.deepEqual(rig.errors, []);
    await rig.refuses(/^BAD_INPUT.*from/, 'scan', { from: 9, to: 2 }, 'tool');
  });

  it('names an address where two probes talk at once', async () => {
    await rig.start([tool()], [probeIn('ph', 2), probeIn('oxygen', 2)]);
    assert.deepEqual(await command('scan', { to: 3 }), { devices: [], garbled: [2] });
    await rig.refuses(/^BAD_REPLY.*exactly one/, 'findAddress', {}, 'tool');
  });

  it('counts what an installer needs for each address', async () => {
    await rig.start([tool(), sensor('conductivity')], [probeIn('conductivity', 1)]);
    const faults = [() => null, damaged, (reply) => [[100, reply]]];
    rig.line.tamper = onRequest('01 03 26', (reply) => faults.shift()(reply), 3);
    await rig.read();
    const { bus, addresses } = await command('stats');
    const { replyTime, ...counts } = addresses[1];
    assert.deepEqual(counts, {
      requests: 7,
      replies: 5,
      timeouts: 1,
      damaged: 1,
      exceptions: 0,
      retries: 2,
      online: true,
    });
    near(replyTime.min, 5, 1.5);
    near(replyTime.max, 105, 1.5);
    assert.deepEqual([bus.requests, bus.connected], [7, true]);
    await rig.pass(120_000);
    assert.equal((await command('stats')).bus.load, 0);
  });

  it("reads and writes another device's registers, but not a sensor's", async () => {
    await rig.start([tool(), sensor('ph')], [probeIn('ph', 1)]);
    const replies = {
      3: readReply(9, bytes('00 01 FF FE')),
      4: withCrc('09 04 02 12 34'),
      16: withCrc('09 10 00 20 00 02'),
    };
    rig.line.tamper = onRequest('09', (_, request) => replies[request[1]]);
    assert.deepEqual(await command('readRegisters', { address: 9, register: '0x10', count: 2 }), {
      values: [1, 65534],
    });
    assert.deepEqual(await command('readRegisters', { address: 9, register: 0, count: 1, table: 'INPUT' }), {
      values: [0x1234],
    });
    assert.deepEqual(await command('writeRegisters', { address: 9, register: 32, values: [10, '0x0102'] }), {
      count: 2,
    });
    assert.equal(rig.line.requests.at(-1).hex, hex(withCrc('09 10 00 20 00 02 04 00 0A 01 02')));
    await rig.refuses(/^BAD_INPUT.*sensor node/, 'writeRegisters', { address: 1, register: 0, values: [1] }, 'tool');
    await rig.refuses(/^BAD_INPUT.*65535/, 'writeRegisters', { address: 9, register: 0, values: [70_000] }, 'tool');
    await rig.refuses(/^BAD_INPUT.*count/, 'readRegisters', { address: 9, register: 0, count: 126 }, 'tool');
    await rig.refuses(/^UNSUPPORTED.*scan, findAddress/, 'simulate', { address: 1 }, 'tool');
    assert.match((await rig.send('tool', {})).error.message, /^BAD_INPUT.*command is missing/);
  });

  it('asks at 255, where many probes answer, only when it has found nothing else', async () => {
    await rig.start([tool()], [probeIn('jumo-oxygen', 255), probeIn('ph', 250)]);
    const found = async () => (await command('scan', { from: 245 })).devices.map(({ address }) => address);
    assert.deepEqual([await found(), rig.line.sent('FF')], [[250], []]);
    rig.line.probes.pop();
    assert.deepEqual(await found(), [255]);
  });

  it('passes on what a node needs: the model, what it measures, and what the probe calls itself', async () => {
    const probes = [
      probeIn('ph', 1, {}, { measures: 'orp' }),
      probeIn('aqualabo-ph', 2),
      probeIn('yosemitech-sonde', 3),
    ];
    await rig.start([tool()], probes);
    const [orp, aqualabo, sonde] = (await command('scan', { to: 3, thorough: true })).devices;
    assert.deepEqual(
      [orp.type, orp.measures, aqualabo.model, sonde.model],
      ['ph', 'orp', 'aqualabo-ph', 'yosemitech-sonde'],
    );
    assert.match(aqualabo.description, /^pH \/ Red/);
  });

  it('a scan asks again after a damaged reply', async () => {
    await rig.start([tool()], [probeIn('ph', 1)]);
    rig.line.tamper = onRequest('01', damaged, 1);
    const { devices, garbled } = await rig.command('scan', { to: 1 }, 'tool');
    assert.deepEqual([devices.map(({ type }) => type), garbled], [['ph'], []]);
  });

  it('writeRegisters is never repeated', async () => {
    await rig.start([tool()], []);
    await rig.refuses(/^TIMEOUT/, 'writeRegisters', { address: 9, register: 0, values: [1] }, 'tool');
    assert.equal(rig.line.requests.length, 1);
  });
});
