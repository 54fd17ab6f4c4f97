import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePorts, type ServerProcess, startServer } from './server-process';

export type Point = Record<string, string | number>;

interface Answer {
  error?: string;
  results?: { error?: string; series?: { columns: string[]; values: (string | number | null)[][] }[] }[];
}

/** An InfluxDB 1 on free loopback ports, for the tests and the benchmark. Its data outlasts a stop. */
export class Influx {
  readonly url: string;
  process?: ServerProcess;
  private readonly folder = mkdtempSync(join(tmpdir(), 'water-quality-influx-'));

  static async create(): Promise<Influx> {
    const [port, backupPort] = await freePorts(2);
    return new Influx(port, backupPort).start();
  }

  private constructor(port: number, backupPort: number) {
    this.url = `http://127.0.0.1:${port}`;
    const path = (name: string): string => JSON.stringify(join(this.folder, name));
    const config = [
      // Debian's build and the maker's spell this differently.
      'reporting-enabled = false\nreporting-disabled = true',
      `bind-address = "127.0.0.1:${backupPort}"`,
      `[meta]\ndir = ${path('meta')}`,
      `[data]\ndir = ${path('data')}\nwal-dir = ${path('wal')}\nquery-log-enabled = false`,
      '[monitor]\nstore-enabled = false',
      `[http]\nbind-address = "127.0.0.1:${port}"\nlog-enabled = false`,
    ];
    writeFileSync(join(this.folder, 'influxdb.conf'), `${config.join('\n')}\n`);
  }

  async start(): Promise<this> {
    const args = ['run', '-config', join(this.folder, 'influxdb.conf')];
    this.process = await startServer('influxd', args, /Listening for signals/);
    return this;
  }

  async stop(): Promise<void> {
    await this.process?.stop();
  }

  async remove(): Promise<void> {
    await this.process?.stop('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Times are text, exact to the ns. Empty columns are left out. */
  async query(statement: string, database = 'water'): Promise<Point[]> {
    const body = new URLSearchParams({ q: statement, db: database });
    const response = await fetch(`${this.url}/query`, { method: 'POST', body, signal: AbortSignal.timeout(60_000) });
    const { error, results: [result] = [] } = (await response.json()) as Answer;
    const problem = error ?? result.error;
    if (problem && !problem.startsWith('database not found')) throw new Error(`${statement}: ${problem}`);
    return (result?.series ?? []).flatMap(({ columns, values }) =>
      values.map((row) => Object.fromEntries(row.flatMap((cell, at) => (cell === null ? [] : [[columns[at], cell]])))),
    );
  }
}
