/** One centre under 1,000 stations, and one station's day offline. Alone: npx tsx bench/stations.ts. Linux only. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Influx } from '../scripts/influx-process';
import { Mosquitto, STATION_PASSWORD } from '../scripts/mosquitto-process';
import { type NodeRedProcess, PACKAGE_ROOT, startNodeRed } from '../scripts/node-red-process';
import type { Row } from './row';
import { type Client, connect, PROBES_PER_STATION, report } from './stations-load';

const STATIONS = Array.from({ length: 1000 }, (_, index) => `station-${index + 1}`);
const INTERVAL = 10_000;
const [WARM_ROUNDS, ROUNDS] = [1, 5];
const DAY = 86_400_000;

interface Centre {
  broker: Mosquitto;
  influx: Influx;
  /** By the program's name. */
  pids: Record<string, number | undefined>;
}

type Afterwards = (undo: () => Promise<unknown>) => void;

export async function stationRows(): Promise<Row[]> {
  const undos: (() => Promise<unknown>)[] = [];
  const afterwards: Afterwards = (undo) => void undos.push(undo);
  try {
    const centre = await startCentre(afterwards);
    return [await thousandStations(centre), await dayOffline(centre, afterwards)];
  } finally {
    for (const undo of undos.reverse()) await undo();
  }
}

async function startCentre(afterwards: Afterwards): Promise<Centre> {
  const influx = await Influx.create();
  afterwards(() => influx.remove());
  const broker = await Mosquitto.centre(STATIONS);
  afterwards(() => broker.remove());
  const example = readFileSync(join(PACKAGE_ROOT, 'examples', '14 InfluxDB centre.json'), 'utf8')
    .replace('"http://localhost:8086"', JSON.stringify(influx.url))
    .replace('"localhost"', JSON.stringify(broker.centreUrl));
  const flows = JSON.parse(example) as object[];
  const red: NodeRedProcess = await startNodeRed({ flows, settings: { mqttReconnectTime: 1000 } });
  afterwards(() => red.stop());
  await until(() => red.output().includes('Connected to broker'), 30_000);
  const pids = { 'Node-RED': red.child.pid, Mosquitto: broker.process?.pid, InfluxDB: influx.process?.pid };
  return { broker, influx, pids };
}

async function thousandStations({ broker, influx, pids }: Centre): Promise<Row> {
  const clients: Client[] = [];
  try {
    for (const name of STATIONS) {
      clients.push(await connect(broker.stationPort, { clientId: name, username: name, password: STATION_PASSWORD }));
    }
    await runRounds(clients, WARM_ROUNDS);
    const [start, before] = [performance.now(), Object.values(pids).map(processorTime)];
    await runRounds(clients, ROUNDS);
    const sent = STATIONS.length * PROBES_PER_STATION * (WARM_ROUNDS + ROUNDS);
    const elapsed = performance.now() - start;
    await until(async () => (await countIn(influx, 'now() - 1h')) === sent, 15_000);
    const shares = Object.values(pids).map((pid, index) => (100 * (processorTime(pid) - before[index])) / elapsed);
    const total = shares.reduce((sum, share) => sum + share);
    const stored = await countIn(influx, 'now() - 1h');
    const each = Object.entries(pids).map(
      ([name, pid], index) => `${name} ${shares[index].toFixed(1)} %, ${memory(pid)}`,
    );
    return {
      work: '1,000 stations of 6 probes, every 10 s, to one centre',
      target: 'every reading stored; under one core',
      figures: [`${stored} of ${sent}; ${total.toFixed(1)} % (${each.join('; ')})`],
      isMet: stored === sent && total < 100,
    };
  } finally {
    await Promise.all(clients.map((client) => client.endAsync(true)));
  }
}

/** The stations are spread evenly over the interval. */
async function runRounds(clients: Client[], rounds: number): Promise<void> {
  const [start, epoch] = [performance.now(), Date.now()];
  const reports = [];
  for (let turn = 0; turn < rounds * clients.length; turn++) {
    const [index, due] = [turn % clients.length, (turn * INTERVAL) / clients.length];
    const wait = start + due - performance.now();
    if (wait > 0) await delay(wait);
    reports.push(report(clients[index], STATIONS[index], epoch + due));
  }
  await Promise.all(reports);
}

async function dayOffline({ broker, influx }: Centre, afterwards: Afterwards): Promise<Row> {
  await broker.stop();
  const station = await Mosquitto.station(broker);
  afterwards(() => station.remove());
  const client = await connect(station.port);
  const first = Date.now() - 2 * DAY;
  const times = Array.from({ length: DAY / INTERVAL }, (_, round) => first + round * INTERVAL);
  // Many at a time, since each confirmation takes a round trip.
  for (let round = 0; round < times.length; round += 100) {
    await Promise.all(times.slice(round, round + 100).map((time) => report(client, STATIONS[0], time)));
  }
  await client.endAsync();
  const used = memory(station.process?.pid);
  await station.stop();
  const disk = station.savedSize;

  await broker.start();
  await station.start();
  const [start, sent] = [performance.now(), times.length * PROBES_PER_STATION];
  const count = (): Promise<number> => countIn(influx, '0', 'now() - 1h');
  await until(async () => (await count()) === sent, 40_000);
  const [seconds, stored] = [(performance.now() - start) / 1000, await count()];
  return {
    work: 'A day offline of one such station',
    target: 'every reading stored',
    figures: [
      `${stored} of ${sent} in ${seconds.toFixed(0)} s; ${(disk / 1e6).toFixed(1)} MB of disk, ${used} of memory`,
    ],
    isMet: stored === sent,
  };
}

async function countIn(influx: Influx, from: string, to = 'now() + 1h'): Promise<number> {
  const [point] = await influx.query(`SELECT count(temperature) FROM water WHERE time > ${from} AND time < ${to}`);
  return Number(point?.count ?? 0);
}

/** Gives up quietly: the figures then show what is missing. */
async function until(isDone: () => boolean | Promise<boolean>, timeout: number): Promise<void> {
  const deadline = performance.now() + timeout;
  do await delay(1000);
  while (!(await isDone()) && performance.now() < deadline);
}

/** Milliseconds in user and system mode, over all threads. */
function processorTime(pid: number | undefined): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13).map(Number);
  return (1000 * (user + system)) / Number(execFileSync('getconf', ['CLK_TCK']).toString());
}

function memory(pid: number | undefined): string {
  const kibibytes = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
  return `${Math.round((kibibytes * 1024) / 1e6)} MB`;
}

if (require.main === module) {
  void stationRows().then((rows) => {
    for (const { work, figures, isMet } of rows) console.log(`${work}: ${figures[0]}${isMet ? '' : ': missed'}`);
    if (rows.some(({ isMet }) => !isMet)) process.exitCode = 1;
  });
}
