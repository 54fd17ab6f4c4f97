import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import fc from 'fast-check';
import { freePorts } from '../../scripts/server-process';
import { registerPlcNode } from '../../src/node-red/plc-node';
import { plcClient } from '../support/plc-client';
import { NO_READINGS, reading, throughMqtt } from '../support/readings';
import { sensor, useRig } from '../support/rig';

const SLOTS = [
  { topic: 'Tank 1', quantity: 'oxygen', unit: 'mg/L' },
  { topic: 'Tank 2', quantity: 'oxygen' },
];
const hex = (text) => text.replaceAll(' ', '');
const nextTurn = setImmediate;

describe('wq-plc', () => {
  const rig = useRig(registerPlcNode);
  let port, client;
  const plc = (settings = {}) => ({ id: 'p', type: 'wq-plc', port, slots: SLOTS, wires: [], ...settings });
  /** Sockets need real turns of the event loop beside the fake clock. */
  async function until(isDone) {
    while (!isDone()) await new Promise(nextTurn).then(() => rig.pass(1));
  }
  async function start(settings?, others = []) {
    await rig.start([plc(settings), ...others], [], { transport: 'simulator' });
    await until(() => rig.status('p'));
    client = await plcClient(port);
  }
  async function after(msg, index = 0) {
    rig.node('p').receive(msg);
    await rig.pass(5);
    return (await client.slot(index)).slice(0, 2);
  }
  beforeEach(async () => ([port] = await freePorts(1)));

  it('serves a heartbeat, the number of slots, and no value before the first reading', async () => {
    await start({ slots: JSON.stringify(SLOTS) });
    const first = await client.read(0, 18);
    assert.equal(first.toString('hex', 2), hex(`0002 ${'0000'.repeat(8)} ${'7fc00000 0005 ffff'.repeat(2)}`));
    await rig.pass(7000);
    assert.equal((await client.read(0, 1)).readUInt16BE() - first.readUInt16BE(), 7);
    assert.equal(rig.status('p').text, '1 client, 0 of 2 good; "Tank 1": no reading has come yet');
  });

  it('gives each state its status, and a value only with 1 or 2', async () => {
    await start();
    const cases = [
      [{}, 8.5, 1],
      [{ sensor: { calibrationDue: true } }, 8.5, 2],
      [{ quality: 'uncertain', flags: ['stuck'] }, NaN, 3],
      ...['held', 'calibrating', 'wiping'].map((flag) => [{ quality: 'uncertain', flags: [flag] }, NaN, 4]),
      [{ quality: 'bad', flags: ['probe-fault'] }, NaN, 5],
      [{ payload: { ph: 7 }, quality: 'uncertain' }, NaN, 5],
      [{ units: { oxygen: '%' } }, NaN, 5],
      [{ units: { oxygen: '%' }, quality: 'uncertain' }, NaN, 5],
      ...[{}, { oxygen: '8' }, { oxygen: null }, { oxygen: 1e39 }].map((payload) => [{ payload }, NaN, 5]),
    ];
    for (const [more, value, status] of cases) {
      assert.deepEqual(await after(reading({ oxygen: 1 })), [1, 1]);
      assert.deepEqual(await after(reading({ oxygen: 8.5 }, more)), [value, status], JSON.stringify(more));
    }
    assert.deepEqual(await client.slot(1), [NaN, 5, 65535]);
  });

  it('fails a slot that is silent, whatever old or retained readings come, and whatever the clock does', async () => {
    await start({ silentAfter: 30, substitute: '-9999' });
    await after(reading({ oxygen: 8 }));
    rig.clock.setSystemTime(Date.now() - 86_400_000);
    await rig.pass(29_000);
    assert.deepEqual(await client.slot(0), [8, 1, 29]);
    await after(reading({ oxygen: 9 }, { retain: true }));
    await after(reading({ oxygen: 9 }, { timestamp: Date.now() - 60_000 }));
    await rig.pass(1000);
    assert.deepEqual(await client.slot(0), [-9999, 5, 30]);
  });

  it('says once that a value is simulated, or has no unit to check', async () => {
    await start();
    await after(reading({ oxygen: 8 }));
    await rig.pass(2000);
    assert.deepEqual(rig.logged('WARN'), []);
    await after(reading({ oxygen: 8 }, { topic: 'Tank 2', sensor: { simulated: true } }));
    await rig.pass(5000);
    assert.equal(rig.status('p').text, '1 client, 2 of 2 good (simulated)');
    assert.match(
      rig.logged('WARN').join('|'),
      /^Simulated values [^|]*\|"oxygen" of "Tank 2" is served in "mg\/L"[^|]*$/,
    );
  });

  it('takes readings through MQTT, and fails a slot that two stations feed until a deploy', async () => {
    await start();
    const from = (station) => throughMqtt(reading({ oxygen: 8 }, { topic: 'Tank 2' }), station);
    assert.deepEqual(await after(from('north'), 1), [8, 1]);
    assert.deepEqual(await after(from('south'), 1), [NaN, 5]);
    assert.deepEqual(await after(from('north'), 1), [NaN, 5]);
    await rig.deploy([plc(), sensor('ph')], 'nodes');
    assert.deepEqual(await after(from('north'), 1), [8, 1]);
  });

  it("follows a sensor node's hold and calibration interval", async () => {
    await start({}, [
      sensor('oxygen', { name: 'Tank 1', interval: 1, calibrationInterval: 30, wires: [['p'], ['n-2']] }),
    ]);
    await rig.pass(3000);
    const [value, status] = await client.slot(0);
    assert.ok(value > 8 && value < 10 && status === 2, `${value}, ${status}`);
    await rig.command('hold');
    await rig.pass(2000);
    assert.deepEqual((await client.slot(0)).slice(0, 2), [NaN, 4]);
  });

  // 123.456 is 0x42F6E979 in IEEE 754.
  for (const [order, expected] of Object.entries({
    ABCD: '42f6e979',
    CDAB: 'e97942f6',
    BADC: 'f64279e9',
    DCBA: '79e9f642',
  })) {
    it(`sends a float in the order ${order}`, async () => {
      await start({ order });
      await after(reading({ oxygen: 123.456 }));
      assert.equal((await client.read(10, 3)).toString('hex'), `${expected}0001`);
    });
  }

  it('checks function, then count, then address, and answers any unit', async () => {
    await start();
    const cases = {
      '1234 0000 0006 00 04 0001 0001': '1234 0000 0005 00 04 02 0002',
      '0002 0000 0006 f7 03 0010 0002': '0002 0000 0007 f7 03 04 0005 ffff',
      '0003 0000 0006 01 06 ffff 0000': '0003 0000 0003 01 86 01',
      '0004 0000 0009 01 10 000a 0001 02 0000': '0004 0000 0003 01 90 01',
      '0005 0000 0006 01 01 0000 0001': '0005 0000 0003 01 81 01',
      '0006 0000 0002 01 11': '0006 0000 0003 01 91 01',
      '0007 0000 0006 01 03 ffff 0000': '0007 0000 0003 01 83 03',
      '0008 0000 0006 01 03 0000 007e': '0008 0000 0003 01 83 03',
      '0009 0000 0004 01 03 0000': '0009 0000 0003 01 83 03',
      '000a 0000 0006 01 03 0011 0002': '000a 0000 0003 01 83 02',
      '000b 0000 0006 01 04 ffff 007d': '000b 0000 0003 01 84 02',
      '000c 0001 0006 01 03 0001 0001  000d 0000 0006 01 03 0001 0001': '000d 0000 0005 01 03 02 0002',
    };
    for (const [request, reply] of Object.entries(cases)) {
      client.send(request);
      assert.equal(await client.reply(), hex(reply));
    }
  });

  it('serves 256 slots, a request that comes byte by byte, and a thousand that come at once', async () => {
    await start({ slots: Array.from({ length: 256 }, (_, index) => ({ topic: `t${index}`, quantity: 'oxygen' })) });
    assert.deepEqual(await after(reading({ oxygen: 7 }, { topic: 't255' }), 255), [7, 1]);
    for (const byte of hex('0001 0000 0006 01 03 0001 0001').match(/../g))
      await new Promise((done) => nextTurn(done, client.send(byte)));
    assert.equal(await client.reply(), hex('0001 0000 0005 01 03 02 0100'));
    const ids = Array.from({ length: 1000 }, (_, id) => id.toString(16).padStart(4, '0'));
    client.send(ids.map((id) => `${id} 0000 0006 01 03 0000 007d`).join(''));
    const answered = [];
    void (async () => {
      while (answered.length < ids.length) answered.push((await client.reply()).slice(0, 4));
    })();
    await until(() => answered.length === ids.length);
    assert.deepEqual(answered, ids);
  });

  it('closes a connection that is not Modbus, and survives any bytes', async () => {
    await start();
    const browser = await plcClient(port);
    browser.socket.write('GET / HTTP/1.1\r\n\r\n');
    await browser.closed;
    for (const pdu of fc.sample(fc.uint8Array({ minLength: 1, maxLength: 253 }), { seed: 19, numRuns: 200 })) {
      client.send(`0001 0000 ${(pdu.length + 1).toString(16).padStart(4, '0')} 01 ${Buffer.from(pdu).toString('hex')}`);
      assert.match(await client.reply(), /^00010000/);
    }
    assert.deepEqual([await client.slot(0), rig.errors], [[NaN, 5, 65535], []]);
  });

  it('closes an idle connection, and makes room for a new one without dropping a working one', async () => {
    await start();
    await client.slot(0);
    const idle = [];
    for (let count = 0; count < 16; count++) idle.push(await plcClient(port));
    await idle[0].closed;
    await rig.pass(100_000);
    assert.match(rig.status('p').text, /^16 clients/);
    await client.slot(0);
    await rig.pass(21_000);
    await Promise.all(idle.map(({ closed }) => closed));
    assert.equal((await client.slot(0))[1], 5);
    await rig.pass(120_000);
    await client.closed;
  });

  it('reports a port in use once, and listens when it is free', async () => {
    const other = createServer().listen(port, '127.0.0.1');
    await once(other, 'listening');
    try {
      await rig.start([plc()]);
      await until(() => rig.errors.length > 0);
      await rig.pass(20_000);
      assert.equal(rig.errors.length, 1);
      assert.match(rig.errorTexts('p')[0], new RegExp(`^BUSY: .*127.0.0.1:${port}: the port is in use`));
    } finally {
      await once(other.close(), 'close');
    }
    await until(() => rig.status('p').fill === 'yellow');
    assert.equal((await (await plcClient(port)).slot(0))[1], 5);
  });

  it('gets its port back after a deploy, and keeps no value over it', async () => {
    await start();
    await after(reading({ oxygen: 8 }));
    await rig.deploy();
    await client.closed;
    assert.deepEqual([await (await plcClient(port)).slot(0), rig.errors], [[NaN, 5, 65535], []]);
  });

  it('refuses what is no reading, and ignores an error from a Catch node', async () => {
    await start();
    for (const [name, msg] of Object.entries(NO_READINGS))
      assert.match((await rig.send('p', msg)).error.message, /^BAD_INPUT/, name);
    const errors = rig.errors.length;
    assert.deepEqual(
      [await after(reading({ oxygen: 8 }, { error: { message: 'TIMEOUT' } })), rig.errors.length],
      [[NaN, 5], errors],
    );
  });

  it('refuses wrong settings, and does not listen then', async () => {
    const slots = [
      '',
      '[]',
      '[{',
      {},
      [null],
      [{ topic: 'a' }],
      [{ ...SLOTS[1], units: '%' }],
      [{ topic: {}, quantity: 'ph' }],
      Array(257).fill(SLOTS[0]),
    ];
    const cases = [
      ...slots.map((slots) => ({ slots })),
      ...[0, 'none', 1e39].map((substitute) => ({ substitute })),
      { order: 'ACBD' },
      { port: 0 },
    ];
    for (const settings of cases) {
      await rig.start([plc(settings)]);
      assert.match(rig.errorTexts('p')[0], new RegExp(`^BAD_CONFIG: .*${Object.keys(settings)[0]}`));
    }
    await assert.rejects(plcClient(port), /ECONNREFUSED/);
  });
});
