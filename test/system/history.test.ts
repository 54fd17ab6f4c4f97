import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeSimulatedPast } from '../../src/plant/history/simulated-past';
import { eventually, runFlow } from '../support/real-node-red';

const HOUR = 3_600_000;

describe('the history of a running station', () => {
  const storageDir = mkdtempSync(join(tmpdir(), 'water-quality-history-'));
  const nodes = (interval) => [
    { id: 'bus', type: 'wq-bus', transport: 'simulator', storageDir },
    {
      id: 'ntu',
      type: 'wq-jumo-turbidity',
      name: 'Tänk 1',
      bus: 'bus',
      address: 5,
      interval,
      warmup: 0,
      wires: [['out']],
    },
  ];
  let red, readings;
  const get = (path) => fetch(`${red.url}/water-quality/${path}`);
  const json = async (path) => (await get(path)).json();

  before(async () => {
    red = await runFlow(nodes(0.3));
    await eventually('readings', () => red.heard.filter(({ quality }) => quality).length >= 3);
    await red.stop();
    readings = red.heard.filter(({ quality }) => quality);
    red = await runFlow(nodes(0));
  });
  after(async () => {
    await red?.stop();
    rmSync(storageDir, { recursive: true, force: true });
  });

  it('has every reading after an orderly stop', async () => {
    const stored = (await json('probes/ntu/readings?format=json')).readings;
    assert.deepEqual(
      stored.slice(0, readings.length).map((row) => [Date.parse(row.time), row.quality, row['turbidity (NTU)']]),
      readings.map(({ timestamp, quality, payload }) => [timestamp, quality, Number(payload.turbidity.toPrecision(6))]),
    );
  });

  it('gives a CSV for a German spreadsheet, and a chart, of a simulated past', async () => {
    const from = Math.floor(Date.now() / HOUR) * HOUR - 50 * HOUR;
    const past = { ...readings[0], nodeId: 'ntu', from, to: from + 2 * HOUR, interval: 60_000 };
    await writeSimulatedPast(storageDir, { ...past, valuesAt: (time) => ({ turbidity: time === from ? 7.5 : 1.5 }) });

    const range = `from=${new Date(from).toISOString()}&to=${from + 3 * HOUR}`;
    const response = await get(`probes/ntu/readings?${range}&step=3600&separator=;`);
    assert.match(response.headers.get('content-type'), /^text\/csv/);
    assert.match(response.headers.get('content-disposition'), /simulated-readings-Tank-1-[-\d]+\.csv/);
    const [heading, first, ...others] = (await response.text()).trim().split('\r\n');
    const cell = (name) => first.split(';')[heading.split(';').indexOf(`"turbidity ${name} (NTU)"`)];
    assert.deepEqual(
      [first.split(';')[1], ...['min', 'mean', 'max'].map(cell), others.length],
      ['60', '1,5', '1,6', '7,5', 1],
    );

    const { probes } = await json(`history?quantity=turbidity&span=${60 * HOUR}`);
    assert.deepEqual([probes.length, probes[0].curves.length, probes[0].curves[0].points[0].good[2]], [1, 1, 7.5]);
  });

  it('refuses what it cannot understand', async () => {
    for (const query of ['from=yesterday', 'step=0', 'format=xls', 'separator=x', 'from=2&to=1']) {
      assert.equal((await get(`probes/ntu/readings?${query}`)).status, 400, query);
    }
    assert.equal((await get('probes/nobody/readings')).status, 404);
  });
});
