import assert from 'node:assert/strict';
import { asModbusTcpGateway, closingWhenIdle } from '../support/fake-gateway';
import { FakeLine, onRequest, probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

const GATEWAY = { transport: 'rtu-tcp', host: 'gateway.test' };
const CONVERTING = { ...GATEWAY, transport: 'modbus-tcp' };
const CLOSED = 'the gateway closed the connection.';

describe('a gateway', () => {
  const rig = useRig();
  const noisyLine = () => new FakeLine([Object.assign(probeIn('conductivity', 1), { isNoisy: true })]);
  const defaults = (settings = {}) => sensor('conductivity', { interval: '', warmup: '', ...settings });
  const busStats = async () => (await rig.command('stats', {}, 'tool')).bus;
  const closeAt = (prefix, times, fault?) => {
    rig.line.swallow = onRequest(
      prefix,
      () => (setTimeout(() => rig.line.listener.lost(CLOSED, fault), 1), true),
      times,
    );
  };

  for (const [limit, fault, bus] of [
    [10_000, undefined, GATEWAY],
    [10_000, 'reset', GATEWAY],
    [10_000, undefined, CONVERTING],
    [1000, 'reset', GATEWAY],
    [300, undefined, GATEWAY],
  ]) {
    it(`that ${fault ? 'resets' : 'closes'} a connection idle for ${limit} ms goes unnoticed (${bus.transport})`, async () => {
      const line = closingWhenIdle(noisyLine(), limit, fault);
      await rig.start([defaults({ interval: 30 }), tool()], bus === CONVERTING ? asModbusTcpGateway(line) : line, bus);
      await rig.pass(13_000);
      assert.equal(rig.readings().length, 1);
      const shown = rig.statuses.length;
      assert.deepEqual(await rig.countDuring(300_000, ['n']), [10]);
      const askedAt = performance.now();
      near((await rig.read()).at, askedAt, 150);

      assert.deepEqual([rig.errors, rig.logged('WARN'), rig.line.sent('01 10 1C').length], [[], [], 1]);
      assert.ok(rig.statuses.slice(shown).every(({ fill }) => fill === 'green'));
      assert.ok(rig.line.opens > 10 && rig.line.opens < 340, `${rig.line.opens} connections`);
      const { connected, disconnects } = await busStats();
      assert.deepEqual([connected, disconnects], [true, 0]);
    });
  }

  for (const fault of [undefined, 'reset']) {
    it(`whose ${fault ?? 'close'} crosses a request gets that request again at once`, async () => {
      await rig.start([sensor('ph')], [probeIn('ph', 1)], { ...GATEWAY, retries: 0 });
      await rig.read();
      await rig.pass(10_000);
      closeAt('01', 1, fault);
      const askedAt = performance.now();
      assert.ok((await rig.read()).at - askedAt < 300);
    });
  }

  it('but not a write that must happen only once', async () => {
    await rig.start([tool()], [], GATEWAY);
    await rig.pass(10_000);
    closeAt('09', 1);
    await rig.refuses(
      /^TIMEOUT.*closed the connection just then/,
      'writeRegisters',
      { address: 9, register: 0, values: [1] },
      'tool',
    );
    assert.equal(rig.line.requests.length, 1);
  });

  it('that closes at every request is down', async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1)], GATEWAY);
    await rig.read();
    closeAt('01', Infinity);
    await rig.refuses(/^BUS_DOWN.*closed the connection/, 'read');
  });

  it('that turns each connection away is down, and is not hammered', async () => {
    await rig.start([sensor('ph')], closingWhenIdle(noisyLine(), 2), GATEWAY);
    await rig.pass(60_000);
    assert.match(rig.errorTexts()[0], /^BUS_DOWN.*closed the connection/);
    assert.ok(rig.line.opens < 30);
  });

  it('that needs a moment to listen again is not down; one that stays away is, and the probe warms up again', async () => {
    await rig.start([defaults({ interval: 1 })], noisyLine(), GATEWAY);
    for (const [away, errors] of [
      [100, 0],
      [2000, 1],
    ]) {
      await rig.pass(20_500);
      rig.line.refusal = 'the connection was refused.';
      rig.line.listener.lost(CLOSED);
      await rig.pass(away);
      rig.line.refusal = undefined;
      const [count] = await rig.countDuring(10_000, ['n']);
      assert.deepEqual([rig.errors.length, count], [errors, errors ? 0 : 10]);
      await rig.pass(1000 - (performance.now() % 1000));
    }
  });

  for (const [name, transactionFor] of Object.entries({
    'always 0': () => 0,
    'one behind': (id) => id - 1,
    'byte-swapped': (id) => id << 8,
  })) {
    it(`whose transaction id is ${name} is blamed, and the wiring is not`, async () => {
      const line = Object.assign(asModbusTcpGateway(noisyLine()), { transactionFor });
      await rig.start([sensor('conductivity')], line, CONVERTING);
      for (let count = 0; count < 4; count++) {
        const { message } = (await rig.send('n')).error;
        assert.match(message, /transaction id \d+ in place of \d+/);
        assert.doesNotMatch(message, /wiring|power/);
      }
    });
  }

  for (const bus of [GATEWAY, CONVERTING]) {
    it(`whose heartbeat is all that comes from a dead probe is named as its source (${bus.transport})`, async () => {
      await rig.start([sensor('ph'), tool()], [], bus);
      rig.line.tamper = () => Buffer.from('www.example.test\r\n');
      await rig.refuses(/^TIMEOUT: .*"www.example.test\\r\\n".*heartbeat.*probe's power/, 'read');
      await rig.refuses(/^OFFLINE: .*heartbeat/, 'read');
      assert.deepEqual(await rig.command('scan', { to: 3 }, 'tool'), { devices: [], garbled: [] });
    });
  }

  it('whose heartbeat comes between replies does no harm', async () => {
    await rig.start([sensor('ph')], [probeIn('ph', 1, { ph: 7.6 })], GATEWAY);
    rig.line.tamper = (_, reply) => Buffer.concat([Buffer.from('beat'), reply, Buffer.from('beat')]);
    assert.equal((await rig.read()).payload.ph, 7.6);
  });
});
