/** A year of history. Alone: npm run build, then npx tsx bench/history.ts. Linux only, and it needs influxd. */
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Influx } from '../scripts/influx-process';
import { type NodeRedProcess, startNodeRed } from '../scripts/node-red-process';
import type { HistoryResponse } from '../src/node-red/page-api/history-protocol';
import { listDayFiles } from '../src/plant/history/day-files';
import { DAY, folderName, startOfDay } from '../src/plant/history/format';
import { measureDisk, writeDays, YEAR } from './history-data';
import type { Row } from './row';

const TENTH = 36;
const PROBES = Array.from({ length: 10 }, (_, index) => `short-${index}`);
const TICK = 500;

function flowOf(storageDir: string, ids: string[]): object[] {
  const node = (id: string, interval: number): object => {
    return {
      id,
      type: 'wq-conductivity',
      bus: 'bus',
      address: 1,
      interval,
      warmup: 0,
      z: 'tab',
      x: 0,
      y: 0,
      wires: [],
    };
  };
  const bus = { id: 'bus', type: 'wq-bus', transport: 'simulator', storageDir };
  return [{ id: 'tab', type: 'tab' }, bus, node('live', TICK / 1000), ...ids.map((id) => node(id, 0))];
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function median(work: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < 7; run++) times.push(await timed(work));
  return times.sort((a, b) => a - b)[3];
}

async function ask(red: NodeRedProcess, path: string): Promise<Response> {
  const response = await fetch(`${red.url}/water-quality/${path}`);
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  return response;
}

async function chart(red: NodeRedProcess, ids: string[], from: number, to: number): Promise<HistoryResponse> {
  const path = `history?quantity=conductivity&probes=${ids.join()}&from=${from}&to=${to - 1}&points=1000`;
  return (await (await ask(red, path)).json()) as HistoryResponse;
}

async function chartRow(red: NodeRedProcess, influx: Influx, from: number, to: number): Promise<Row> {
  const { step, probes } = await chart(red, ['year'], from, to);
  const statement = `SELECT min(conductivity), mean(conductivity), max(conductivity) FROM water WHERE time >= ${from}ms AND time < ${to}ms GROUP BY time(${step}ms)`;
  const [ours, theirs] = [probes[0].curves[0].points, await influx.query(statement)];
  const isSame =
    ours.length === theirs.length &&
    ours.every(({ good }, at) => good?.[0] === theirs[at].min && good[2] === theirs[at].max);
  const [own, other] = [
    await median(() => chart(red, ['year'], from, to)),
    await median(() => influx.query(statement)),
  ];
  return {
    work: "A year's chart of a probe read every 10 s",
    target: 'no slower than InfluxDB',
    figures: [`${own.toFixed(0)} ms; InfluxDB ${other.toFixed(0)} ms; ${isSame ? 'the same' : 'other'} dips and peaks`],
    isMet: isSame && own <= other,
  };
}

function residentMegabytes({ child }: NodeRedProcess): number {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]) / 1000;
}

async function download(
  red: NodeRedProcess,
  from: number,
  to: number,
): Promise<{ rows: number; memory: number; time: number }> {
  const result = { rows: -1, memory: 0 };
  const watch = setInterval(() => (result.memory = Math.max(result.memory, residentMegabytes(red))), 100);
  const time = await timed(async () => {
    const { body } = await ask(red, `probes/year/readings?from=${from}&to=${to - 1}`);
    for await (const chunk of body as unknown as AsyncIterable<Uint8Array>) {
      for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) result.rows++;
    }
  }).finally(() => clearInterval(watch));
  return { ...result, time };
}

async function downloadRow(red: NodeRedProcess, from: number, to: number): Promise<Row> {
  const short = await download(red, to - TENTH * DAY, to);
  const start = Date.now();
  const year = await download(red, from, to);
  const live = await ask(red, `probes/live/readings?format=json&from=${start}`);
  const times = ((await live.json()) as { readings: { time: string }[] }).readings.map(({ time }) => Date.parse(time));
  const late = Math.max(...times.slice(1).map((time, at) => time - times[at] - TICK));
  return {
    work: "A year's CSV",
    target: 'constant memory; readings keep their timing',
    figures: [
      `${year.rows} rows in ${(year.time / 1000).toFixed(0)} s; Node-RED used ${year.memory.toFixed(0)} MB, and ` +
        `${short.memory.toFixed(0)} MB for ${TENTH} days; readings at most ${late} ms late`,
    ],
    isMet: year.rows === (YEAR * DAY) / 10_000 && year.memory < 1.25 * short.memory && times.length > 2 && late < 50,
  };
}

/** Until the first reading. */
async function start(storageDir: string, ids: string[]): Promise<{ red: NodeRedProcess; time: number }> {
  const begun = performance.now();
  const red = await startNodeRed({ flows: flowOf(storageDir, ids) });
  const hasReading = async (): Promise<boolean> =>
    'reading' in ((await (await ask(red, 'probes/live')).json()) as object);
  while (!(await hasReading())) await delay(20);
  return { red, time: performance.now() - begun };
}

export async function historyRows(): Promise<Row[]> {
  const root = mkdtempSync(join(tmpdir(), 'water-quality-history-'));
  const influx = await Influx.create();
  let red: NodeRedProcess | undefined;
  try {
    const to = startOfDay(Date.now());
    const from = to - YEAR * DAY;
    const folderOf = (storage: string, id: string): string => join(root, storage, 'history', folderName(id, true));
    await writeDays(folderOf('long', 'year'), from, to, influx);
    const recent = (await listDayFiles(folderOf('long', 'year'))).slice(-TENTH).map(({ path }) => path);
    const filter = (path: string): boolean =>
      path === folderOf('long', 'year') || recent.some((each) => path.startsWith(each));
    for (const copy of [folderOf('short', 'year'), ...PROBES.map((id) => folderOf('long', id))]) {
      cpSync(folderOf('long', 'year'), copy, { recursive: true, filter });
    }

    const brief = await start(join(root, 'short'), ['year']);
    await brief.red.stop();
    const long = await start(join(root, 'long'), ['year', ...PROBES]);
    const station = (red = long.red);
    const rows = [await chartRow(station, influx, from, to)];
    await influx.stop();
    const costOf = (ids: string[], days: number): Promise<number> =>
      median(() => chart(station, ids, to - days * DAY, to));
    const one = await costOf(['year'], TENTH);
    const [probes, days] = [(await costOf(PROBES, TENTH)) / one, (await costOf(['year'], 10 * TENTH)) / one];
    const startUp = long.time / brief.time;
    rows.push(await downloadRow(station, from, to), await measureDisk(join(root, 'disk'), from), {
      work: 'History with ten times the probes, or the days',
      target: 'at most ten times the cost; the same start-up',
      figures: [
        `a chart takes ${probes.toFixed(1)} and ${days.toFixed(1)} times as long; start-up ${startUp.toFixed(2)} times`,
      ],
      isMet: probes <= 10 && days <= 10 && startUp < 1.25,
    });
    return rows;
  } finally {
    await red?.stop();
    await influx.remove();
    rmSync(root, { recursive: true, force: true });
  }
}

if (require.main === module) void historyRows().then((rows) => console.log(rows));
