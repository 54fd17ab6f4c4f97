import * as fs from 'node:fs/promises';
import { join } from 'node:path';
import { Lock } from '../../common/lock';
import { EARLIEST_TIME, now } from '../../common/time';
import type { Reading } from '../../probes/sensors/reading';
import {
  type DayFile,
  flushFolder,
  flushToDisk,
  LARGEST_FILE,
  listDayFiles,
  readSummary,
  readText,
  unlessAbsent,
} from './day-files';
import { cellsText, EXTENSIONS, headerText, type Layout, newFileName, rowText, startOfDay } from './format';
import type { Part } from './query';

/** Readings that stay in memory while they cannot be written. */
const MOST_WAITING = 2000;

/** Rows that belong in one file. */
interface Run {
  layout: Layout;
  start: number;
  last: number;
  /** Those that are yet to be written. */
  rows: string[];
  /** Roughly, with those. */
  size: number;
  /** Without an extension, and how much of it is written. */
  file?: { path: string; bytes: number };
}

/** The readings of one sensor node: collects them in memory, and appends them to its files. */
export class NodeHistory {
  /** The last one takes the new rows. */
  private runs: Run[] = [];
  /** Readings from before the clock was set, with their time on the monotonic clock. */
  private undated: { at: number; layout: Layout; cells: string }[] = [];
  private readonly lock = new Lock();

  constructor(readonly folder: string) {}

  get hasUnwritten(): boolean {
    return this.runs.some(({ rows }) => rows.length > 0);
  }

  get waitsForClock(): boolean {
    return this.undated.length > 0;
  }

  /** `layout` must be the same object for as long as it is the same layout. */
  add(reading: Pick<Reading, 'timestamp' | 'quality' | 'flags' | 'payload'>, layout: Layout): void {
    const { timestamp } = reading;
    const cells = cellsText(reading, layout);
    if (timestamp < EARLIEST_TIME) {
      if (this.undated.push({ at: now(), layout, cells }) > MOST_WAITING) this.undated.shift();
      return;
    }
    if (this.waitsForClock) {
      for (const each of this.undated) this.addRow(Math.round(timestamp - (now() - each.at)), each.cells, each.layout);
      this.undated = [];
    }
    this.addRow(timestamp, cells, layout);
  }

  /** What fails stays in memory for the next attempt. */
  write(isDurable: () => boolean): Promise<void> {
    return this.lock.run(async () => {
      for (const run of [...this.runs]) {
        if (run.rows.length > 0) await this.append(run, isDurable);
        if (run !== this.runs.at(-1) && run.rows.length === 0) this.runs.splice(this.runs.indexOf(run), 1);
      }
    });
  }

  /** Drops the oldest readings that could not be written, so that memory does not fill up. */
  limitMemory(): Promise<void> {
    return this.lock.run(() => {
      let room = MOST_WAITING;
      for (const { rows } of this.runs.toReversed()) {
        rows.splice(0, rows.length - room);
        room -= rows.length;
      }
      this.runs = this.runs.filter((run) => run.rows.length > 0 || run === this.runs.at(-1));
      return Promise.resolve();
    });
  }

  /** Lets go of a file whose day is over, even if the node has gone silent. */
  closeUnless(day: number): void {
    if (!this.hasUnwritten) this.runs = this.runs.filter(({ start }) => startOfDay(start) === day);
  }

  /** Without an extension. Any other file will never be written again. */
  get openPaths(): string[] {
    return this.runs.flatMap(({ file }) => file?.path ?? []);
  }

  /** Everything up to this moment, written or not, together with `earlier` files from other folders. */
  parts(earlier: readonly DayFile[] = []): Promise<Part[]> {
    return this.lock.run(async () => {
      const files = [...earlier, ...(await listDayFiles(this.folder))];
      const written = new Map(this.runs.map(({ file }) => [file?.path, file?.bytes]));
      const onDisk = files.map((file) => ({
        name: file.path,
        start: file.start,
        text: () => readText(file, written.get(file.path)),
        summary: () => readSummary(file),
      }));
      const inMemory = this.runs
        .filter(({ rows }) => rows.length > 0)
        .map(({ layout, rows }) => {
          const text = headerText(layout) + rows.join('');
          return { name: 'memory', start: timeOf(rows[0]), text: () => Promise.resolve(text) };
        });
      return [...onDisk, ...inMemory].sort((a, b) => a.start - b.start);
    });
  }

  private addRow(time: number, cells: string, layout: Layout): void {
    let run = this.runs.at(-1);
    if (
      run?.layout !== layout ||
      time < run.last ||
      startOfDay(time) !== startOfDay(run.start) ||
      run.size > LARGEST_FILE
    ) {
      this.runs.push((run = { layout, start: time, last: time, rows: [], size: 0 }));
    }
    const row = rowText(time, cells);
    run.rows.push(row);
    run.last = time;
    run.size += row.length;
  }

  private async append(run: Run, isDurable: () => boolean): Promise<void> {
    const { handle, file } = await this.open(run);
    try {
      const [count, isNew] = [run.rows.length, file.bytes === 0];
      const bytes = Buffer.from((isNew ? headerText(run.layout) : '') + run.rows.join(''));
      // Writing at a position makes a second attempt replace what a failed one left.
      for (let done = 0; done < bytes.length;) {
        done += (await handle.write(bytes, done, bytes.length - done, file.bytes + done)).bytesWritten;
      }
      if (isDurable()) await flushToDisk(handle);
      if (isDurable() && isNew) await flushFolder(this.folder);
      file.bytes += bytes.length;
      run.rows.splice(0, count);
    } finally {
      await handle.close();
    }
  }

  /** Begins a new file if there is none, or if somebody has removed or shortened it. */
  private async open(run: Run): Promise<{ handle: fs.FileHandle; file: NonNullable<Run['file']> }> {
    const handle = run.file && (await unlessAbsent(fs.open(run.file.path + EXTENSIONS.open, 'r+')));
    if (handle && run.file) {
      const stat = await handle.stat().catch(() => undefined);
      if (stat && stat.size >= run.file.bytes) return { handle, file: run.file };
      await handle.close();
    }
    await fs.mkdir(this.folder, { recursive: true });
    run.file = { path: join(this.folder, newFileName(timeOf(run.rows[0]))), bytes: 0 };
    return { handle: await fs.open(run.file.path + EXTENSIONS.open, 'wx'), file: run.file };
  }
}

function timeOf(row: string): number {
  return Date.parse(row.slice(0, row.indexOf(',')));
}
