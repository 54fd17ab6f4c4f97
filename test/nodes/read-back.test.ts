import assert from 'node:assert/strict';
import { floats, readReply, withCrc } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { sensor, useRig } from '../support/rig';

describe('the check of a write', () => {
  const rig = useRig();
  const start = () => rig.start([sensor('conductivity')], [probeIn('conductivity', 1, { conductivity: 1 })]);
  const exception = (functionCode, code) => withCrc(Buffer.from([1, 0x80 | functionCode, code]));
  const sinceWrite = () => performance.now() - (rig.line.writes.at(-1)?.at ?? Infinity);
  const cacheFor = (ms) =>
    (rig.line.tamper = onRequest('01 03 11 00', () =>
      sinceWrite() < ms ? readReply(1, floats('LE', 1, 0)) : undefined,
    ));

  for (const ms of [500, 3000]) {
    it(`outlasts a gateway that answers from its cache for ${ms} ms, with one write`, async () => {
      await start();
      cacheFor(ms);
      assert.equal((await rig.command('setCalibration', { k: 1.1 })).after.k, 1.1);
      assert.equal(rig.line.writes.length, 1);
    });
  }

  it('names the cache if the old values stay', async () => {
    await start();
    cacheFor(Infinity);
    await rig.refuses(/^VERIFY_FAILED.*has 1, 0.*cache/, 'setCalibration', { k: 1.1 });
  });

  it('follows exception 5, through the time that the probe is busy', async () => {
    await start();
    rig.line.tamper = (request) =>
      request[1] === 16 ? exception(16, 5) : sinceWrite() > 0 && sinceWrite() < 3000 ? exception(3, 6) : undefined;
    assert.equal((await rig.command('setCalibration', { k: 1.1 })).after.k, 1.1);
    assert.deepEqual([rig.line.writes.length, (await rig.command('history')).records[0].outcome], [1, 'done']);
  });

  it('fails after exception 5 if the probe then did nothing', async () => {
    await start();
    rig.line.swallow = (frame) => frame[1] === 16 && (rig.line.deliver(exception(16, 5), 20), true);
    await rig.refuses(/^VERIFY_FAILED.*has 1, 0/, 'setCalibration', { k: 1.1 });
    assert.equal(rig.line.writes.length, 1);
  });

  it('finds the probe at its new address after exception 5', async () => {
    await start();
    rig.line.tamper = onRequest('01 10 30 00', () => exception(16, 5));
    assert.deepEqual(await rig.command('setAddress', { address: 9 }), { address: 9, previous: 1 });
  });
});
