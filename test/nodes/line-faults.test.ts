import assert from 'node:assert/strict';
import { bytes, damaged, exceptionTo, readReply, withCrc } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

const PH = { temperature: 15.8, ph: 7.6, potential: -35.496 };
const phProbe = () => probeIn('ph', 1, { ph: 7.6, temperature: 15.8 });
const pieces = (frame, size, pause) =>
  Array.from({ length: Math.ceil(frame.length / size) }, (_, index) => [
    index * pause,
    frame.subarray(index * size, (index + 1) * size),
  ]);

describe('faults in an exchange', () => {
  const rig = useRig();
  const stats = async () => (await rig.command('stats', {}, 'tool')).bus;

  const harmless = {
    'an echo alone': (request, reply) => [
      [-10, request],
      [0, reply],
    ],
    'an echo joined to the reply': (request, reply) => Buffer.concat([request, reply]),
    'an echo and a reply byte by byte': (request, reply) => pieces(Buffer.concat([request, reply]), 1, 1),
    '0x00 and 0xFF around the reply': (_, reply) => Buffer.concat([bytes('00 FF'), reply, bytes('FF 00')]),
    'noise between exchanges': (_, reply) => [
      [0, reply],
      [2, bytes('01 03 04 55')],
    ],
    'noise that begins like the reply': (_, reply) => Buffer.concat([reply.subarray(0, 4), reply]),
    'bursts 100 ms apart': (_, reply) => pieces(reply, 3, 100),
    'single bytes 100 ms apart': (_, reply) => pieces(reply, 1, 100),
  };
  for (const [name, tamper] of Object.entries(harmless)) {
    it(`${name}: read normally, without a retry`, async () => {
      await rig.start(
        [],
        [phProbe(), probeIn('jumo-turbidity', 2, { turbidity: 4 }), probeIn('oxygen', 3, { saturation: 90 })],
      );
      rig.line.tamper = tamper;
      await rig.deploy([
        sensor('jumo-turbidity', { id: 'jumo', address: 2 }),
        sensor('ph'),
        sensor('oxygen', { id: 'o2', address: 3 }),
        tool(),
      ]);
      assert.deepEqual((await rig.read()).payload, PH);
      assert.deepEqual((await rig.read('jumo')).payload, { temperature: 20, turbidity: 4 });
      assert.equal((await rig.read('o2')).payload.saturation, 90);
      const { retries, timeouts } = await stats();
      assert.deepEqual([retries, timeouts], [0, 0]);
    });
  }

  for (const echo of ['auto', 'on']) {
    it(`the echo of a function 06 request is no reply (echo ${echo})`, async () => {
      const probe = probeIn('jumo-turbidity', 1, { turbidity: 4 });
      await rig.start([sensor('jumo-turbidity')], [probe], { echo });
      // It holds the values of an earlier measurement, and from now on misses every start.
      probe.answer(6, 1, 3, bytes('06 00 01 00 03'));
      rig.line.swallow = (frame) => (rig.line.deliver(frame, 9), frame[1] === 6);
      await rig.pass(1000);
      await rig.refuses(/^TIMEOUT/, 'read');
    });
  }

  const unusable = {
    damaged: [damaged, /01 03 04 33 33 F3 50 .*two probes at one address, the baud rate and the termination/],
    'cut short': [(reply) => reply.subarray(0, 6), /01 03 04 33 33 F3, .*cut short/],
    'from another address': [(reply) => withCrc([9, ...reply.subarray(1, -2)]), /09 03 04 .*from address 9/],
    'too long with a good CRC': [() => readReply(1, Buffer.alloc(8, 0x41)), /wrong length/],
    'too short with a good CRC': [() => readReply(1, Buffer.alloc(2, 0x41)), /wrong length/],
  };
  for (const [name, [change, pattern]] of Object.entries(unusable)) {
    it(`a reply that is ${name} is retried, and then BAD_REPLY`, async () => {
      await rig.start([sensor('ph')], [phProbe()]);
      rig.line.tamper = onRequest('01 03 28', change, 5);
      await rig.refuses(new RegExp(`^BAD_REPLY: .*address 1 .*3 attempts.*${pattern.source}`), 'read');
      assert.deepEqual([(await rig.read()).payload, rig.line.sent('01 03 28').length], [PH, 6]);
    });
  }

  it('two probes at one address give no value', async () => {
    await rig.start([sensor('ph')], [phProbe(), probeIn('conductivity', 1)]);
    await rig.refuses(/^BAD_REPLY.*two probes/, 'read');
  });

  for (const retries of [0, 2]) {
    for (const prefix of ['01 03 28', '01 03 12', '01 03 24']) {
      it(`a late reply to ${prefix} is never taken for another's (retries ${retries})`, async () => {
        await rig.start([sensor('ph', { interval: 0.01 })], [phProbe()], { retries });
        for (let lateness = 490; lateness < 2000; lateness += 37) {
          rig.line.tamper = onRequest(prefix, (reply) => [[lateness, reply]], 1);
          await rig.pass(3500);
        }
        assert.ok(rig.readings().length > 300);
        for (const { payload } of rig.readings()) assert.deepEqual(payload, PH);
      });
    }
  }

  it("nor is a retry's reply, when the first attempt's was taken in its place", async () => {
    await rig.start([sensor('ph', { interval: 0.01 })], [phProbe()]);
    for (let lateness = 1400; lateness < 2000; lateness += 13) {
      const delays = [700, lateness];
      rig.line.tamper = onRequest('01 03 28', (reply) => [[delays.shift(), reply]], 2);
      await rig.pass(3500);
    }
    assert.ok(rig.readings().length > 300);
    for (const { payload } of rig.readings()) assert.deepEqual(payload, PH);
  });

  it('nor is it after a deploy has replaced the bus', async () => {
    await rig.start([sensor('ph', { interval: 0.01 })], [phProbe()]);
    for (let lateness = 30; lateness < 200; lateness += 7) {
      await rig.pass(3000);
      await rig.until(
        new Promise((sent) => (rig.line.tamper = onRequest('01 03 24', (reply) => (sent(), [[lateness, reply]]), 1))),
      );
      await rig.deploy();
    }
    assert.ok(rig.readings().length > 100);
    for (const { payload } of rig.readings()) assert.deepEqual(payload, PH);
  });

  it('a late reply from one probe is not blamed on another that is silent', async () => {
    await rig.start([sensor('ph'), tool()], [phProbe()], { retries: 0 });
    await rig.read();
    rig.line.tamper = onRequest('01', (reply) => [[700, reply]]);
    void rig.post('n');
    await rig.pass(100);
    await rig.refuses(/^TIMEOUT/, 'readRegisters', { address: 9, register: 0 }, 'tool');
  });

  it('a reply that waited in the port while Node-RED was stalled is used', async () => {
    await rig.start([sensor('ph')], [phProbe()], { retries: 0 });
    await rig.read();
    const answer = rig.post('n');
    const waiting = await rig.until(
      new Promise((keep) => (rig.line.tamper = onRequest('01 03 28', (reply) => (keep(reply), null), 1))),
    );
    rig.clock.jump(3000);
    rig.line.deliver(waiting, 1);
    assert.deepEqual((await rig.until(answer)).payload, PH);
  });

  it('a line that babbles for ever hangs no request', async () => {
    await rig.start([sensor('ph')], []);
    const babble = setInterval(() => rig.line.listener.data(bytes('01 03 0E 01 03')), 1);
    await rig.refuses(/^BAD_REPLY/, 'info');
    clearInterval(babble);
    assert.ok(performance.now() < 10_000);
  });

  it('a timeout counts from the end of the frames, and says what to check', async () => {
    await rig.start([tool()], [], { timeout: 100, retries: 2 });
    const { error } = await rig.send('tool', {
      command: 'readRegisters',
      payload: { address: 3, register: 0, count: 100 },
    });
    assert.equal(
      error.message,
      `TIMEOUT: no answer from address 3 on ${rig.path} after 3 attempts. Check power, A/B wiring and the address. The bus is set to 9600 baud, no parity and 1 stop bit.`,
    );
    const [first, second] = rig.line.requests;
    near(second.at - first.at, 100 + (8 + 205) * 1.042, 4);
  });

  for (const code of [6, 255]) {
    it(`exception ${code} is retried after a pause, as often as the bus's retries allow`, async () => {
      await rig.start([sensor('jumo-turbidity')], [probeIn('jumo-turbidity', 1, { turbidity: 4 })]);
      await rig.read();
      for (const prefix of ['01 06', '01 03 00 52']) {
        rig.line.tamper = onRequest(prefix, (_, request) => exceptionTo(request, code), 2);
        assert.equal((await rig.read()).payload.turbidity, 4);
        const [first, second] = rig.line.sent(prefix).slice(-3);
        assert.ok(second.at - first.at > 200);
      }
      rig.line.tamper = onRequest('01 06', (_, request) => exceptionTo(request, code), 3);
      await rig.refuses(new RegExp(`^EXCEPTION.*exception ${code}`), 'read');
    });
  }

  for (const [code, requests] of [
    [5, 1],
    [255, 1],
    [6, 3],
  ]) {
    it(`a write that must happen only once is sent ${requests} times to a device that answers exception ${code}`, async () => {
      await rig.start([tool()], []);
      rig.line.tamper = (request) => exceptionTo(request, code);
      await rig.refuses(
        new RegExp(`^EXCEPTION.*exception ${code}`),
        'writeRegisters',
        { address: 9, register: 0, values: [1] },
        'tool',
      );
      assert.equal(rig.line.requests.length, requests);
    });
  }

  it('every frame is logged in hex at trace level', async () => {
    await rig.start([sensor('ph')], [phProbe()]);
    await rig.read();
    for (const line of ['sent 01 03 28 00 00 02 CD AB', 'received 01 03 04 33 33 F3 40 40 78'])
      assert.ok(rig.logged('TRACE').includes(line));
  });
});
