import assert from 'node:assert/strict';
import fs from 'node:fs';
import Module from 'node:module';
import sinon from 'sinon';
import { SerialTransport } from '../../src/line/transports/serial';
import { connectPort } from '../../src/line/transports/serial-connection';
import { bytes } from '../support/bytes';
import { useFakeClock } from '../support/clock';

describe('a serial port', () => {
  afterEach(() => sinon.restore());

  it('without a poller wakes the event loop while a reply is due, and lets it sleep soon after', async () => {
    const clock = useFakeClock();
    const port = {
      read: () => new Promise(() => undefined),
      write: async () => undefined,
      close: async () => undefined,
    };
    const connection = connectPort(port, { data: assert.fail, lost: assert.fail }, 1);
    assert.equal(clock.countTimers(), 0);
    connection.write(bytes('01'));
    for (let wake = 1; wake <= 2000; wake++) assert.equal(clock.next() - Date.UTC(2026, 0, 15), wake);
    connection.stopExpecting();
    clock.tick(1000);
    assert.equal(clock.countTimers(), 0);
    connection.write(bytes('01'));
    await connection.close();
    assert.equal(clock.countTimers(), 0);
  });

  describe('whose buffer is full', () => {
    const FRAME = '01 03 00 00 00 02 C4 0B';
    const TIMING = { notBefore: 0, replyLength: 9, isPressing: false };

    /** Each write takes the next of `takes`: so many bytes, or that error. The last one repeats. */
    function portThatTakes(...takes) {
      const seen = { clock: useFakeClock(), written: [], losses: [], connection: undefined };
      const write = sinon.stub(fs, 'writeSync').callThrough();
      write.withArgs(9999).callsFake((_fd, data) => {
        const take = takes.length > 1 ? takes.shift() : takes[0];
        if (typeof take === 'string') throw Object.assign(new Error(take), { code: take });
        seen.written.push(...data.subarray(0, take));
        return Math.min(take, data.length);
      });
      const port = { fd: 9999, poller: { once: () => undefined }, close: async () => undefined };
      seen.connection = connectPort(port, { data: assert.fail, lost: (cause) => seen.losses.push(cause) }, 1);
      seen.connection.write(bytes(FRAME), TIMING);
      return seen;
    }

    it('gets the whole frame, once and in order', async () => {
      const { clock, written, losses } = portThatTakes('EAGAIN', 3, 'EINTR', 0, 'EAGAIN', 1, 8);
      await clock.tickAsync(20);
      assert.deepEqual([Buffer.from(written), losses, clock.countTimers()], [bytes(FRAME), [], 0]);
    });

    it('does not get the rest of a request that was given up', async () => {
      const { clock, written, connection } = portThatTakes(3, 8);
      connection.stopExpecting();
      await clock.tickAsync(20);
      assert.deepEqual(Buffer.from(written), bytes('01 03 00'));
    });

    it('is lost once it has taken nothing for two seconds, over several requests', async () => {
      const { clock, losses, connection } = portThatTakes('EAGAIN');
      await clock.tickAsync(1500);
      connection.stopExpecting();
      connection.write(bytes(FRAME), TIMING);
      await clock.tickAsync(400);
      assert.deepEqual(losses, []);
      await clock.tickAsync(200);
      assert.match(losses.join(), /^the port was lost \(it accepts no data\)/);
      assert.equal(clock.countTimers(), 0);
    });

    it('is lost at once on any other error', async () => {
      const { clock, losses } = portThatTakes(3, 'EIO');
      await clock.tickAsync(5);
      assert.match(losses.join(), /^the port was lost \(EIO\)/);
    });
  });

  for (const [failure, expected, code] of [
    [
      'No native build was found for platform=linux arch=arm\n    loaded from: x',
      /native part did not load \(No native build.*arm\).*npm rebuild/,
    ],
    ['Error loading shared library libstdc++.so.6: No such file or directory', /native part did not load.*npm rebuild/],
    ["Cannot find module 'serialport'", /package did not load.*Install/, 'MODULE_NOT_FOUND'],
  ]) {
    it(`is not called missing when serialport fails with "${failure.slice(0, 28)}"`, async () => {
      sinon
        .stub(Module, '_load')
        .callThrough()
        .withArgs('serialport')
        .throws(Object.assign(new Error(failure), { code }));
      await assert.rejects(new SerialTransport('/dev/ttyUSB0', {}).open({}), expected);
    });
  }
});
