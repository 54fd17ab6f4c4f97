import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { floats } from '../support/bytes';
import { useCleanup } from '../support/cleanup';
import { eventually, runFlow } from '../support/real-node-red';
import { startGateway, STATION, stationNodes, stationProbes } from '../support/wired-probes';

describe('through an Ethernet gateway', () => {
  const afterwards = useCleanup();
  const run = async (nodes) => {
    const red = await runFlow(nodes);
    afterwards(() => red.stop());
    return red;
  };
  const start = async (transport, nodes, probes = stationProbes(), prepare?) => {
    const gateway = await startGateway(transport, probes);
    afterwards(() => gateway.close());
    prepare?.(gateway);
    return { gateway, red: await run([gateway.bus, ...nodes]) };
  };
  const readsAllSix = async (red) => {
    for (const { type, water } of STATION) {
      const { payload, quality } = await red.waitFor(type, (msg) => msg.sensor?.type === type);
      assert.deepEqual([payload, quality], [{ ...payload, ...water }, 'good']);
    }
  };

  for (const transport of ['rtu-tcp', 'modbus-tcp']) {
    it(`${transport}: reads all six, and comes back after a reset and after silence`, async () => {
      const { gateway, red } = await start(transport, stationNodes({ interval: 1 }));
      await readsAllSix(red);
      const recovers = async (cause) => {
        const down = await red.waitFor('BUS_DOWN', ({ error }) =>
          new RegExp(`^BUS_DOWN.*${cause}`).test(error?.message),
        );
        await eventually(
          'a reading',
          () => red.heard.slice(red.heard.indexOf(down)).some(({ quality }) => quality === 'good'),
          10_000,
        );
      };
      gateway.reset();
      await recovers('reset');
      const [answer, silent] = [gateway.answer, gateway.connections];
      gateway.answer = (request, connection) => (connection === silent ? undefined : answer(request));
      await recovers('silent');
    });

    it(`${transport}: a gateway that closes idle connections during the warm-up costs no reading`, async () => {
      const [node] = stationNodes({ interval: 0, warmup: 3 });
      const { gateway, red } = await start(transport, [node], undefined, (gateway) => (gateway.idleLimit = 1000));
      for (const connections of [3, 5]) {
        assert.equal((await red.send('conductivity', {})).quality, 'good');
        await eventually('more idle closes', () => gateway.connections > connections);
      }
      assert.deepEqual(
        red.heard.filter(({ error }) => error),
        [],
      );
      assert.doesNotMatch(red.output(), /\[error\]|\[warn\] \[wq/);
    });
  }

  it('modbus-tcp: reads all six through a gateway that rejects or drops what breaks the standard', async () => {
    const { red } = await start('modbus-tcp', stationNodes(), undefined, (gateway) => {
      const { answer } = gateway;
      gateway.answer = (request) => {
        if (request.readUInt16BE(10) > 0) return answer(request);
        return request[7] === 3 ? gateway.wrap(request, [0x83, 3]) : undefined;
      };
    });
    await readsAllSix(red);
    assert.deepEqual((await red.send('oxygen', { command: 'stop' })).payload, { measuring: false });
  });

  it('modbus-tcp: takes exceptions 10 and 11 for a silent probe, and matches transaction ids', async () => {
    const { gateway, red } = await start('modbus-tcp', stationNodes({ interval: 0 }));
    const { answer } = gateway;
    await red.send('ph', {});
    gateway.answer = (request) => {
      const code = { 5: 10, 6: 11 }[request[6]];
      if (code) return gateway.wrap(request, [request[7] | 0x80, code]);
      const stale = gateway.wrap(request, [3, 4, ...floats('LE', 1.5)]);
      stale[1] ^= 1;
      return Buffer.concat([stale, answer(request)]);
    };
    assert.match((await red.send('jumo-turbidity', {})).error.message, /^TIMEOUT.*exception 10/);
    assert.match((await red.send('ec-controller', {})).error.message, /^TIMEOUT.*exception 11/);
    assert.deepEqual([(await red.send('ph', {})).payload.ph, gateway.connections], [7.6, 1]);
  });

  it('modbus-tcp: reads and calibrates through pymodbus, which comes up after Node-RED', async () => {
    const placeholder = await startGateway('modbus-tcp', []);
    await placeholder.close();
    const nodes = stationNodes();
    const red = await run([placeholder.bus, nodes[0], nodes[5]]);
    await red.waitFor('BUS_DOWN', ({ error }) => /^BUS_DOWN.*refused/.test(error?.message));

    // Debian's python3-pymodbus is installed for Debian's own Python.
    const script = join(__dirname, '..', 'support', 'pymodbus-server.py');
    const server = spawn('/usr/bin/python3', [script, String(placeholder.bus.port)], { stdio: 'inherit' });
    const exited = once(server, 'exit');
    afterwards(() => (server.kill(), exited));
    const reading = (type) => red.waitFor(type, (msg) => msg.quality === 'good' && msg.sensor.type === type);
    const conductivity = await reading('conductivity');
    assert.deepEqual([conductivity.payload.conductivity, conductivity.sensor.serial], [17.625, 'YL0914010022']);
    assert.deepEqual((await reading('ec-controller')).payload, {
      temperature: 20,
      conductivity: 10,
      temperatureSignal: 100,
      signal: 200,
    });
    assert.deepEqual(
      (await red.send('conductivity', { command: 'setCalibration', payload: { k: 1.1 } })).payload.after,
      { k: 1.1, b: 0 },
    );
  });
});
