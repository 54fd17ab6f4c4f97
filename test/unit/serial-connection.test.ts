import assert from 'node:assert/strict';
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

  for (const [failure, expected] of [
    [
      'No native build was found for platform=linux arch=arm\n    loaded from: x',
      /native part did not load \(No native build.*arm\).*npm rebuild/,
    ],
    ['Error loading shared library libstdc++.so.6: No such file or directory', /native part did not load.*npm rebuild/],
    ["Cannot find module 'serialport'", /package did not load.*Install/],
  ]) {
    it(`is not called missing when serialport fails with "${failure.slice(0, 28)}"`, async () => {
      sinon.stub(Module, '_load').callThrough().withArgs('serialport').throws(new Error(failure));
      await assert.rejects(new SerialTransport('/dev/ttyUSB0', {}).open({}), expected);
    });
  }
});
