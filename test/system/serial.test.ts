import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readlinkSync, realpathSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { SerialPort } from 'serialport';
import { connectPort } from '../../src/line/transports/serial-connection';
import { bytes, hex } from '../support/bytes';
import { useCleanup } from '../support/cleanup';
import { FRAMES } from '../support/manual-frames';
import { eventually, runFlow } from '../support/real-node-red';
import { SerialProbes, STATION, stationNodes, stationProbes } from '../support/wired-probes';

describe('through serialport on a pseudo-terminal', () => {
  const afterwards = useCleanup();
  const createLine = () => {
    const line = new SerialProbes(stationProbes());
    afterwards(() => line.close());
    return line;
  };
  const run = async (nodes, options = {}) => {
    const red = await runFlow(nodes, options);
    afterwards(() => red.stop());
    return red;
  };
  const bus = ({ path }) => ({ id: 'bus', type: 'wq-bus', path });
  const phNode = (settings = {}) => stationNodes({ interval: 0.05, ...settings })[2];

  for (const echoes of [false, true]) {
    it(`all six nodes read their probes${echoes ? ' through an adapter that echoes' : ''}`, async () => {
      const line = await createLine().plugIn();
      if (echoes) line.tamper = (request, reply) => Buffer.concat([request, reply, bytes('00')]);
      const red = await run([bus(line), ...stationNodes()]);
      for (const { type, water } of STATION) {
        const { payload, quality, sensor } = await red.waitFor(type, (msg) => msg.sensor?.type === type);
        assert.deepEqual(
          [payload, quality, sensor.simulated],
          [{ ...payload, ...water, temperature: 20 }, 'good', false],
        );
      }
    });
  }

  it('each request on a full line waits for 3.5 characters of silence', async () => {
    const line = await createLine().plugIn();
    const times = [];
    line.tamper = (_, reply) => (times.push(performance.now()), reply);
    await run([bus(line), phNode({ interval: 0.001 })]);
    await eventually('300 requests', () => times.length > 300);
    assert.ok(times.slice(1).every((time, index) => time - times[index] >= 3.646));
  });

  it('mbpoll reads the same values from the simulated probes', async () => {
    const { path } = await createLine().plugIn();
    const mbpoll = async (options, ...written) => {
      const args = ['-m', 'rtu', '-b', '9600', '-P', 'none', '-0', '-1', ...options.split(' '), path, ...written];
      const { stdout } = await promisify(execFile)('mbpoll', args);
      return [...stdout.matchAll(/^\[\d+\]:\s+(\S+)/gm)].map(([, value]) => Number(value));
    };
    // mbpoll knows no floats that are little-endian byte for byte, so those come as words.
    const littleFloats = async (address, register, count) => {
      const words = await mbpoll(`-a ${address} -r ${register} -c ${2 * count} -t 4:hex`);
      const data = Buffer.from(words.flatMap((word) => [word >> 8, word & 0xff]));
      return Array.from({ length: count }, (_, index) => data.readFloatLE(4 * index));
    };
    assert.deepEqual(await littleFloats(1, 0x2600, 2), [20, Math.fround(1.413)]);
    assert.deepEqual(await littleFloats(2, 0x2600, 2), [20, 0.875]);
    assert.deepEqual(await littleFloats(3, 0x2800, 1), [Math.fround(7.6)]);
    for (const [address, value] of [
      [4, 64],
      [5, 12.5],
    ]) {
      await mbpoll(`-a ${address} -r 1`, '3');
      await delay(320);
      assert.deepEqual(await mbpoll(`-a ${address} -r 83 -c 2 -t 4:float -B`), [20, value]);
    }
    assert.deepEqual(await mbpoll('-a 6 -r 0 -c 2 -t 3:float'), [20, 450]);
  });

  it('a port that is missing, then busy, then unplugged mid-frame is reported and taken up again', async () => {
    const line = createLine();
    const red = await run([bus(line), phNode({ interval: 0 })]);
    const fails = (pattern) => eventually(pattern, async () => pattern.test((await red.send('ph', {})).error?.message));
    const reads = () => eventually('a reading', async () => (await red.send('ph', {})).payload?.ph === 7.6, 10_000);
    await red.waitFor('the error', ({ error }) => /^BUS_DOWN: .*near.*does not exist/.test(error?.message));

    red.child.kill('SIGSTOP');
    await line.plugIn();
    const squatter = new SerialPort({ path: line.path, baudRate: 9600 });
    await once(squatter, 'open').finally(() => red.child.kill('SIGCONT'));
    await fails(/^BUS_DOWN.*busy/);
    await new Promise((resolve) => squatter.close(resolve));
    await reads();

    let unplugged;
    line.tamper = (_, reply) => ((unplugged = delay(20).then(() => line.unplug())), reply.subarray(0, 4));
    await fails(/^BUS_DOWN.*was lost/);
    await unplugged;
    line.tamper = (_, reply) => reply;
    await line.plugIn();
    await reads();
  });

  it('200 deploys in a row never find the port locked, and the last one closes it', async () => {
    const line = await createLine().plugIn();
    const red = await run([bus(line), phNode()]);
    const openings = () =>
      readdirSync(`/proc/${red.child.pid}/fd`).filter((fd) => {
        try {
          return readlinkSync(`/proc/${red.child.pid}/fd/${fd}`) === realpathSync(line.path);
        } catch {
          return false;
        }
      }).length;
    for (let round = 1; round <= 200; round++) {
      await red.deploy([bus(line), phNode({ topic: `round ${round}` })], round % 2 ? 'full' : 'nodes');
      await delay((round * 7) % 30);
    }
    await red.waitFor('a reading', ({ topic }) => topic === 'round 200');
    assert.deepEqual(
      red.heard.filter(({ payload }) => payload?.ph !== 7.6),
      [],
    );
    assert.doesNotMatch(red.output(), /\[error\]|MaxListeners/);
    assert.equal(openings(), 1);
    await red.deploy([bus(line)], 'nodes');
    await eventually('the port to close', () => openings() === 0);
  });

  // It bites on Node.js 26.4 and later (WQ_RUNTIME), where each read would otherwise wait for the timeout's timer.
  it('read in the way of Windows, no reply has to wait for something else to wake the event loop', async () => {
    const line = await createLine().plugIn();
    const env = { NODE_OPTIONS: `--require ${JSON.stringify(require.resolve('../support/without-poller.cjs'))}` };
    const tool = { id: 'tool', type: 'wq-bus-tool', bus: 'bus', wires: [['out']] };
    const red = await run([{ ...bus(line), timeout: 60_000 }, phNode(), tool], { env });
    await eventually('20 readings', () => red.heard.filter(({ payload }) => payload?.ph === 7.6).length >= 20);
    assert.equal((await red.send('tool', { command: 'stats' })).payload.bus.retries, 0);
  });

  it("the way in which Windows reads a port works with serialport's binding", async () => {
    const { path } = await createLine().plugIn();
    const port = await SerialPort.binding.open({ path, baudRate: 9600 });
    const withoutPoller = { read: port.read.bind(port), write: port.write.bind(port), close: port.close.bind(port) };
    const heard = [];
    const connection = connectPort(withoutPoller, { data: (chunk) => heard.push(chunk), lost: assert.fail }, 1);
    afterwards(() => connection.close());
    connection.write(bytes(FRAMES.readKB[0]));
    await eventually('the reply', () => hex(Buffer.concat(heard)) === FRAMES.readKB[1]);
  });
});
