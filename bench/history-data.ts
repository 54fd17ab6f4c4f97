/** A conductivity probe read every 10 s. It has five values, with the noise of the simulator's. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Influx } from '../scripts/influx-process';
import { significant } from '../src/common/numbers';
import { compress, listDayFiles } from '../src/plant/history/day-files';
import { DAY, type Layout } from '../src/plant/history/format';
import { NodeHistory } from '../src/plant/history/node-history';
import type { Row } from './row';

export const YEAR = 365;
const INTERVAL = 10_000;
const READINGS_PER_WRITE = 5;
const MEASURED_DAYS = 3;

const UNITS = { temperature: '°C', conductivity: 'mS/cm', tds: 'mg/L', salinity: 'PSU', resistivity: 'Ω·cm' };
const LAYOUT: Layout = { identity: 'bench', probe: 'bench', columns: Object.entries(UNITS), freshFor: 30_000 };

let seed = 1;
function noise(): number {
  seed = (seed * 48271) % 0x7fffffff;
  return seed / 0x40000000 - 1;
}

function readingAt(time: number): Parameters<NodeHistory['add']>[0] {
  const wave = (seconds: number): number => Math.sin((2 * Math.PI * time) / (1000 * seconds));
  const conductivity = significant((0.702 + 0.015 * wave(5400)) * (1 + 0.0003 * noise()));
  const derived = { tds: 640 * conductivity, salinity: 0.49 * conductivity, resistivity: 1000 / conductivity };
  const payload = { temperature: 17.5 + 0.8 * wave(3600) + 0.005 * noise(), conductivity, ...derived };
  return { timestamp: time + Math.round(40 + 3 * noise()), quality: 'good', flags: [], payload };
}

/** It compresses with little effort, or a year would take minutes. InfluxDB gets only the value that is charted. */
export async function writeDays(folder: string, from: number, to: number, influx: Influx): Promise<void> {
  await influx.query('CREATE DATABASE water');
  for (let day = from; day < to; day += DAY) {
    const history = new NodeHistory(folder);
    let body = '';
    for (let time = day; time < day + DAY; time += INTERVAL) {
      const reading = readingAt(time);
      history.add(reading, LAYOUT);
      body += `water conductivity=${reading.payload.conductivity} ${reading.timestamp}\n`;
    }
    const sent = fetch(`${influx.url}/write?db=water&precision=ms`, { method: 'POST', body });
    await history.write(() => false);
    if (!(await sent).ok) throw new Error('InfluxDB refused a day.');
  }
  for (const file of await listDayFiles(folder)) await compress(file, 1);
}

function bytesSentToDisk(): number {
  return Number(/^write_bytes: (\d+)/m.exec(readFileSync('/proc/self/io', 'utf8'))?.[1]);
}

/** Writes a few days as a station does, and scales them up to a year. */
export async function measureDisk(folder: string, from: number): Promise<Row> {
  const history = new NodeHistory(folder);
  const sentBefore = bytesSentToDisk();
  const count = (MEASURED_DAYS * DAY) / INTERVAL;
  for (let index = 1; index <= count; index++) {
    history.add(readingAt(from + (index - 1) * INTERVAL), LAYOUT);
    if (index % READINGS_PER_WRITE === 0) await history.write(() => true);
  }
  const cpuBefore = process.cpuUsage();
  for (const file of await listDayFiles(folder)) await compress(file);
  const { user, system } = process.cpuUsage(cpuBefore);
  const sent = (bytesSentToDisk() - sentBefore) / MEASURED_DAYS;
  const used = readdirSync(folder).reduce((sum, name) => sum + 512 * statSync(join(folder, name)).blocks, 0);
  const year = (used / MEASURED_DAYS) * YEAR;
  return {
    work: "Disk for that probe's year",
    target: 'under 40 MB',
    figures: [
      `${(year / 1e6).toFixed(1)} MB, from ${MEASURED_DAYS} days; ${(sent / 1e6).toFixed(1)} MB written each day; ` +
        `compressing takes ${((user + system) / 1000 / count).toFixed(2)} ms for each reading`,
    ],
    isMet: year < 40e6,
  };
}
