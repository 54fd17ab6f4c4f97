import assert from 'node:assert/strict';
import { respond } from '../../src/probes/simulator/simulator';
import { bytes, floats, readReply, withCrc } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { sensor, tool, useRig } from '../support/rig';
import { asModbusTcpGateway } from '../support/fake-gateway';

const PH = { temperature: 12.5, ph: 6.6, potential: 23.664 };
const phProbe = (address = 1) => probeIn('ph', address, { ph: 6.6, temperature: 12.5 });
const otherPh = () => probeIn('ph', 1, { ph: 8.1, temperature: 19 });
const twice = (apart) => (reply) => [
  [0, reply],
  [apart, reply],
];
/** A second device that answers `lag` ms after the first. */
const besides = (probe, lag) => (request, reply) => [
  [0, reply],
  [lag, respond([probe], request)],
];
const GATEWAY = { transport: 'rtu-tcp', host: 'gateway.test' };
const CONFLICT = /^BAD_REPLY: .*more replies came from address 1 .*two probes at one address, a second master/;

describe('replies that nobody asked for', () => {
  const rig = useRig();
  const statsAt = async (address) => (await rig.command('stats', {}, 'tool')).addresses[address];

  for (const [name, bus] of Object.entries({ serial: {}, 'rtu-tcp': GATEWAY })) {
    for (const prefix of ['01 03 28', '01 03 12', '01 03 24']) {
      it(`${name}: a repeated reply to ${prefix} shifts no value, whenever it comes`, async () => {
        await rig.start([sensor('ph', { interval: 0.01 })], [phProbe()], bus);
        for (let apart = 0; apart < 400; apart += 5) {
          rig.line.tamper = onRequest(prefix, twice(apart), 1);
          const [count] = await rig.countDuring(2000, ['n']);
          assert.ok(count >= 2, `${count} readings after a repeat ${apart} ms later`);
        }
        for (const { payload } of rig.readings()) assert.deepEqual(payload, PH);
      });
    }
  }

  it('a pH probe whose reply always comes twice, 15 ms apart, is read rightly, and stats counts the copies', async () => {
    await rig.start([sensor('ph'), tool()], [phProbe()]);
    rig.line.tamper = onRequest('01 03 28', twice(15));
    for (let count = 0; count < 3; count++) assert.deepEqual((await rig.read()).payload, PH);
    const { surplusReplies, conflict } = await statsAt(1);
    assert.deepEqual([surplusReplies, conflict], [3, undefined]);
  });

  it('a repeat is not used even if the reply that it displaced is lost', async () => {
    await rig.start([sensor('ph')], [phProbe()]);
    await rig.read();
    const [repeat, lose] = [onRequest('01 03 28', twice(15), 1), onRequest('01 03 12', () => null, 1)];
    rig.line.tamper = (request, reply) => repeat(request, reply) ?? lose(request, reply);
    assert.deepEqual((await rig.read()).payload, PH);
  });

  it('registers that truly hold the same are read, with one question more', async () => {
    await rig.start([tool()], []);
    rig.line.tamper = () => readReply(9, bytes('00 07'));
    for (const register of [1, 2, 2]) {
      assert.deepEqual(await rig.command('readRegisters', { address: 9, register }, 'tool'), { values: [7] });
    }
    assert.equal(rig.line.requests.length, 4);
  });

  it('a repeat of the reply from before a write is not taken for the read-back', async () => {
    await rig.start([tool()], []);
    const target = { address: 9, register: 4 };
    let held = bytes('00 01');
    rig.line.tamper = (request) => {
      if (request[1] === 3) return [[30, readReply(9, held)]];
      const before = readReply(9, held);
      held = request.subarray(7, 9);
      return [
        [30, withCrc(request.subarray(0, 6))],
        [45, before],
      ];
    };
    await rig.command('readRegisters', target, 'tool');
    await rig.command('writeRegisters', { ...target, values: [2] }, 'tool');
    assert.deepEqual(await rig.command('readRegisters', target, 'tool'), { values: [2] });
  });

  for (const lag of [15, 50, 90, 200, 400]) {
    it(`two pH probes ${lag} ms apart give no reading and are named, until one is taken off`, async () => {
      await rig.start([], [phProbe(), probeIn('conductivity', 2)]);
      rig.line.tamper = besides(otherPh(), lag);
      await rig.deploy([
        sensor('ph', { interval: 1, warmup: 5 }),
        sensor('conductivity', { id: 'beside', address: 2, interval: 0.2 }),
        tool(),
      ]);
      await rig.pass(30_000);
      assert.deepEqual(rig.readings(), []);
      assert.match(rig.errorTexts()[0], CONFLICT);
      assert.match((await statsAt(1)).conflict, /two probes at one address/);
      assert.ok(rig.readings('beside').length >= 145);

      rig.line.tamper = undefined;
      await rig.pass(15_000);
      assert.deepEqual([rig.readings().at(-1).payload, (await statsAt(1)).conflict], [PH, undefined]);
    });
  }

  it('a second pH probe that joins a running line gets no value of its own in', async () => {
    await rig.start([sensor('ph', { interval: 1 })], [phProbe()]);
    for (let lag = -20; lag < 150; lag += 3) {
      await rig.pass(10_000);
      rig.line.tamper = besides(otherPh(), lag);
      await rig.pass(2000);
      rig.line.tamper = undefined;
    }
    assert.ok(rig.readings().length > 200);
    for (const { payload } of rig.readings()) assert.deepEqual(payload, PH);
  });

  for (const [type, water, more] of [
    ['conductivity', { conductivity: 5 }],
    ['jumo-turbidity', { turbidity: 40 }],
    ['ec-controller', { conductivity: 5 }, { unit: 'mS/cm' }],
  ]) {
    it(`two probes of a kind that takes one read (${type}) give no reading either`, async () => {
      await rig.start([], [probeIn(type, 1)]);
      rig.line.tamper = besides(probeIn(type, 1, water), 50);
      await rig.deploy([sensor(type, { interval: 10, ...more })]);
      await rig.pass(120_000);
      assert.deepEqual(rig.readings(), []);
      assert.match(rig.errorTexts()[0], CONFLICT);
    });
  }

  it("a reply to another master's request is not taken for ours", async () => {
    await rig.start([sensor('oxygen')], [probeIn('oxygen', 1, { saturation: 80 })]);
    await rig.read();
    const theirs = Buffer.concat([withCrc('01 03 11 00 00 04'), readReply(1, floats('LE', 20, 0.81))]);
    rig.line.tamper = onRequest(
      '01 03 26',
      (reply) => [
        [-5, theirs],
        [20, reply],
      ],
      1,
    );
    await rig.refuses(CONFLICT, 'read');
    await rig.pass(1000);
    await rig.send('n');
    assert.equal((await rig.read()).payload.saturation, 80);
  });

  it('one stray reply while another address is asked costs no reading', async () => {
    const nodes = [sensor('ph', { interval: 1 }), sensor('conductivity', { id: 'beside', address: 2 })];
    await rig.start(nodes, [phProbe(), probeIn('conductivity', 2)]);
    await rig.pass(5500);
    rig.line.tamper = onRequest('02', (reply) => Buffer.concat([readReply(1, floats('LE', 3)), reply]), 1);
    await rig.read('beside');
    assert.deepEqual([await rig.countDuring(5300, ['n']), rig.errors], [[5], []]);
  });

  it('a late reply was asked for, and is no conflict', async () => {
    await rig.start([sensor('ph'), tool()], [phProbe()]);
    rig.line.tamper = onRequest('01 03 12', (reply) => [[900, reply]], 1);
    assert.deepEqual([(await rig.read()).payload, (await statsAt(1)).surplusReplies], [PH, undefined]);
  });

  it('a sample of one read is not held back', async () => {
    await rig.start([sensor('conductivity')], [probeIn('conductivity', 1)]);
    await rig.read();
    const { at } = await rig.read();
    assert.ok(at - rig.line.lastByteAt < 3);
  });

  for (const [name, tamper] of Object.entries({
    'a repeat': () => onRequest('01 03 28', twice(15)),
    'a second probe': () => besides(otherPh(), 50),
  })) {
    it(`modbus-tcp: ${name} behind the gateway mixes no values`, async () => {
      await rig.start([], [phProbe()], { ...GATEWAY, transport: 'modbus-tcp' });
      asModbusTcpGateway(rig.line).tamper = tamper();
      await rig.deploy([sensor('ph', { interval: 0.01 })]);
      await rig.pass(10_000);
      assert.ok(rig.readings().length > 20);
      for (const { payload } of rig.readings()) assert.deepEqual(payload, PH);
    });
  }

  describe('in a scan', () => {
    const scan = () => rig.command('scan', { to: 2 }, 'tool');
    const addresses = ({ devices, ...rest }) => ({ devices: devices.map(({ address }) => address), ...rest });

    it('two probes that answer one after the other are a conflict, and no healthy probe', async () => {
      await rig.start([tool()], [phProbe(), phProbe(2)]);
      rig.line.tamper = besides(probeIn('oxygen', 1), 50);
      assert.deepEqual(addresses(await scan()), { devices: [2], garbled: [1], conflicts: [1] });
      assert.match((await statsAt(1)).conflict, /two probes/);
      rig.line.tamper = undefined;
      assert.deepEqual(
        [addresses(await scan()), (await statsAt(1)).conflict],
        [{ devices: [1, 2], garbled: [] }, undefined],
      );
    });

    it('exact copies are named but hide no probe, and a single one is passed over', async () => {
      await rig.start([tool()], [phProbe()]);
      rig.line.tamper = onRequest('01', twice(50), 3);
      assert.deepEqual(addresses(await scan()), { devices: [1], garbled: [], conflicts: [1] });
      assert.deepEqual(addresses(await scan()), { devices: [1], garbled: [] });
    });

    it('findAddress refuses two probes that answer one after the other', async () => {
      await rig.start([tool()], [phProbe()]);
      rig.line.tamper = besides(phProbe(7), 50);
      await rig.refuses(/^BAD_REPLY: .*more than one probe answered/, 'findAddress', {}, 'tool');
    });
  });
});
