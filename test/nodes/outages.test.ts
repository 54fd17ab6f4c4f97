import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onRequest, probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { sensor, tool, useRig } from '../support/rig';

const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
const YEAR = 365 * 86_400_000;

describe('outages and load', () => {
  const rig = useRig();
  const startLine = (count, settings, bus = {}, more = []) =>
    rig.start(
      [...range(count).map((address) => sensor('conductivity', { id: `n${address}`, address, ...settings })), ...more],
      range(count).map((address) => probeIn('conductivity', address, { conductivity: address })),
      bus,
    );
  const sum = (counts) => counts.reduce((total, count) => total + count);

  for (const [dead, interval] of [
    [1, 0.01],
    [4, 0.01],
    [4, 0.3],
    [4, 1],
  ]) {
    it(`with ${dead} of 8 probes dead the others keep their rate (interval ${interval})`, async () => {
      await startLine(8, { interval });
      const others = range(8)
        .slice(dead)
        .map((address) => `n${address}`);
      await rig.pass(1000);
      const healthy = await rig.countDuring(
        15_000,
        range(8).map((address) => `n${address}`),
      );
      for (const probe of rig.line.probes.slice(0, dead)) probe.offline = true;
      await rig.pass(30_000);
      const knownAt = performance.now();
      const rate = sum(await rig.countDuring(60_000, others)) / 4;
      // On a full line they must keep the whole line's rate, not just their old share of it.
      assert.ok(rate >= 0.9 * sum(interval < 0.1 ? healthy : healthy.slice(dead)), `${rate} of ${healthy}`);
      for (const id of others) {
        const times = rig
          .readings(id)
          .map(({ at }) => at)
          .filter((at) => at > knownAt);
        assert.ok(times.slice(1).every((time, index) => time - times[index] < Math.max(1000 * interval, 270) + 530));
      }
      assert.deepEqual([rig.line.opens, rig.errors.length], [1, dead]);
      rig.line.probes[0].offline = false;
      assert.ok(sum(await rig.countDuring(20_000, ['n1'])) > 0);
    });
  }

  it('once four probes have each missed a reply, the others never wait through two timeouts in a row', async () => {
    await startLine(8, { interval: 0.01 });
    await rig.pass(1000);
    const sent = rig.line.requests.length;
    for (const probe of rig.line.probes.slice(0, 4)) probe.offline = true;
    await rig.pass(30_000);
    const asked = rig.line.requests
      .slice(sent)
      .map(({ frame }) => frame[0])
      .join('');
    const afterFirstMisses = asked.slice(1 + Math.max(...range(4).map((address) => asked.indexOf(address))));
    for (const address of ['5', '6', '7', '8']) {
      const timeouts = afterFirstMisses.split(address).map((wait) => wait.replace(/[5-8]/g, '').length);
      assert.equal(Math.max(...timeouts), 1);
    }
  });

  it('a silent probe is tried after 1, 2, 4, 8 and then every 15 s, whatever the interval', async () => {
    await startLine(1, { interval: 600 });
    await rig.pass(1000);
    rig.line.probes[0].offline = true;
    await rig.pass(655_000);
    const times = rig.line.requests
      .map(({ at }) => at)
      .filter((at) => at > 599_000)
      .slice(2);
    assert.deepEqual(
      times.slice(1).map((time, index) => Math.round((time - times[index] - 530) / 1000)),
      [1, 2, 4, 8, 15, 15],
    );
    const sent = rig.line.requests.length;
    await rig.refuses(/^OFFLINE: address 1/, 'read', {}, 'n1');
    assert.deepEqual([rig.line.requests.length, rig.status('n1').fill], [sent, 'red']);
    rig.line.probes[0].offline = false;
    await rig.command('info', {}, 'n1');
    assert.equal((await rig.read('n1')).quality, 'good');
  });

  it('a slow probe is heard again on a full line', async () => {
    await startLine(3, { interval: 0.01 });
    rig.line.probes[0].offline = true;
    await rig.pass(60_000);
    rig.line.probes[0].offline = false;
    rig.line.tamper = onRequest('01', (reply) => [[450, reply]]);
    assert.ok(sum(await rig.countDuring(35_000, ['n1'])) > 0);
  });

  it('the bus is down with its cause, raises that once, and is back within 10 s, however long it took', async () => {
    await rig.start([], [probeIn('conductivity', 1)]);
    rig.line.refusal = 'the port does not exist.';
    await rig.deploy([sensor('conductivity', { interval: 600 })]);
    for (const outage of [1, 2]) {
      await rig.pass(3_000_100);
      assert.equal(
        rig.errorTexts().filter((text) => text.startsWith(`BUS_DOWN: `) && text.includes(rig.path)).length,
        outage,
      );
      assert.match(rig.status().text, /^BUS_DOWN.*does not exist/);
      rig.line.refusal = undefined;
      assert.deepEqual(await rig.countDuring(10_000, ['n']), [1]);
      rig.line.tamper = onRequest('01', (reply) => (setTimeout(() => rig.line.unplug(), 30), reply.subarray(0, 5)), 1);
    }
  });

  for (const count of [1, 3]) {
    it(`a gateway that goes silent is BUS_DOWN, and gets a new connection (${count} probes)`, async () => {
      await startLine(count, { interval: 600 }, { transport: 'rtu-tcp', host: 'gateway.test' });
      await rig.pass(1000);
      let deadConnection = Infinity;
      rig.line.swallow = () => rig.line.opens <= deadConnection;
      await rig.send('n1');
      await rig.pass(10_000);
      await rig.refuses(/^BUS_DOWN.*silent/, 'read', {}, 'n1');
      await rig.pass(650_000);
      deadConnection = rig.line.opens;
      assert.deepEqual(await rig.countDuring(10_000, ['n1']), [1]);
    });
  }

  it('a dead probe behind a gateway causes no reconnect, even if the others are seldom read', async () => {
    await startLine(2, { interval: 3600 }, { transport: 'rtu-tcp', host: 'gateway.test' });
    await rig.pass(1000);
    rig.line.probes[0].offline = true;
    await rig.pass(3_900_000);
    assert.deepEqual(
      [rig.line.opens, rig.errorTexts('n1').map((text) => text.slice(0, 7)), rig.errorTexts('n2')],
      [1, ['TIMEOUT'], []],
    );
  });

  it('a port that hangs while it opens fails its requests, is closed if it opens after all, and is tried again', async () => {
    await rig.start([], [probeIn('ph', 1)]);
    const { line } = rig;
    let finishOpening;
    line.open = () => new Promise((resolve) => (finishOpening = resolve));
    await rig.deploy([sensor('ph')]);
    await rig.refuses(/^BUS_DOWN.*did not open within 10 s/, 'read');
    delete line.open;
    await new Promise((closed) => finishOpening({ close: async () => closed() }));
    await rig.pass(1000);
    await rig.read();
  });

  it('a port that hangs while it closes does not keep the next bus off the line', async () => {
    await rig.start([], [probeIn('ph', 1)]);
    const { line } = rig;
    line.open = async () => (delete line.open, { write: () => undefined, close: () => new Promise(() => undefined) });
    await rig.deploy([sensor('ph')]);
    await rig.until(rig.deploy());
    await rig.read();
  });

  it('a second bus on one port, also through a symlink, says who has it, and takes over later', async () => {
    const directory = mkdtempSync(join(tmpdir(), 'water-quality-port-'));
    const [port, alias] = [join(directory, 'tty'), join(directory, 'by-id')];
    writeFileSync(port, '');
    symlinkSync(port, alias);
    const second = [
      { id: 'second', type: 'wq-bus', path: alias },
      sensor('ph', { id: 'late', bus: 'second', interval: 1 }),
    ];
    await rig.start([sensor('ph'), ...second], [probeIn('ph', 1)], { path: port });
    assert.match(rig.errorTexts('late')[0], /^BUS_DOWN.*in use by the bus "Line A"/);
    await rig.read();
    await rig.deploy(second, 'nodes');
    assert.ok(sum(await rig.countDuring(5000, ['late'])) > 0);
    rmSync(directory, { recursive: true });
  });

  it('on an overloaded line each probe gets its turn, commands go first, and the user is told once', async () => {
    const twin = sensor('conductivity', { id: 'twin', interval: 0.02 });
    await startLine(12, { interval: 0.05 }, {}, [
      sensor('ph', { id: 'ph', address: 20, interval: 0.05 }),
      twin,
      tool(),
    ]);
    rig.line.probes.push(probeIn('ph', 20));
    await rig.pass(10_000);
    const counts = await rig.countDuring(30_000, [...range(12).map((address) => `n${address}`), 'ph', 'twin']);
    assert.ok(Math.max(...counts) - Math.min(...counts) <= 1, `${counts}`);
    for (const [command, prefix] of [
      ['info', '07 03 09'],
      ['read', '07 03 26'],
    ]) {
      const sent = rig.line.requests.length;
      await rig.command(command, {}, 'n7');
      assert.ok(rig.line.requests.slice(sent, sent + 2).some(({ hex }) => hex.startsWith(prefix)));
    }
    const { waiting, load } = (await rig.command('stats', {}, 'tool')).bus;
    assert.ok(waiting <= 13 && load > 0.9);
    assert.equal(rig.logged('WARN').filter((text) => /than the line can carry/.test(text)).length, 1);
  });

  it('a line that keeps up gives no such warning', async () => {
    await startLine(8, { interval: 0.5, warmup: '', samples: 2 });
    await rig.pass(60_000);
    assert.deepEqual(rig.logged('WARN'), []);
  });

  it('of 10,000 messages at once each ends in a reading or BUSY, and timed readings go on', async () => {
    await startLine(2, { interval: 0.5 });
    const node = rig.node('n1');
    const ends = [];
    node._complete = (_, error) => ends.push(error?.code ?? 'done');
    for (let count = 0; count < 10_000; count++) node.receive({ flood: true });
    assert.ok(sum(await rig.countDuring(3000, ['n2'])) >= 5);
    await rig.pass(5000);
    assert.deepEqual(
      ['done', 'BUSY'].map((end) => ends.filter((each) => each === end).length),
      [100, 9900],
    );
    assert.equal(rig.readings('n1').filter(({ flood }) => flood).length, 100);
  });

  it('200 deploys, some mid-exchange, leave nothing behind and no closed node speaks', async () => {
    const flow = (round) => [
      sensor('ph', { interval: 0.01, topic: `${round}` }),
      sensor('jumo-oxygen', { id: 'jumo', address: 2, interval: 0.01 }),
    ];
    await rig.start(flow(0), [probeIn('ph', 1, { ph: 7.6 }), probeIn('jumo-oxygen', 2)]);
    for (let round = 1; round <= 200; round++) {
      await rig.deploy(flow(round), ['full', 'nodes', 'flows'][round % 3]);
      const seen = rig.readings().length;
      await rig.pass(round % 10 === 0 ? 2500 : (round * 13) % 120);
      assert.ok(
        rig
          .readings()
          .slice(seen)
          .every(({ topic, payload }) => topic === `${round}` && payload.ph === 7.6),
      );
    }
    assert.deepEqual([rig.errors, rig.logged('WARN'), rig.readings().at(-1).topic], [[], [], '200']);
  });

  it('a node that outlives its bus node says so', async () => {
    await startLine(1, { interval: 1 });
    await rig.pass(500);
    await rig.node('bus').close();
    await rig.pass(3000);
    assert.match(rig.errorTexts('n1').join(), /^BUS_DOWN.*bus node was closed[^,]*$/);
  });

  it('the schedule and the timeouts do not notice the date jump by a year', async () => {
    await startLine(1, { interval: 1 });
    for (const jump of [YEAR, -2 * YEAR]) {
      await rig.pass(1010 - (performance.now() % 1000));
      rig.clock.setSystemTime(Date.now() + jump);
      assert.deepEqual(await rig.countDuring(10_000, ['n1']), [10]);
      near(rig.readings('n1').at(-1).timestamp, Date.now(), 1000);
    }
    assert.deepEqual(rig.errors, []);
  });
});
