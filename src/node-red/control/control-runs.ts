import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, systemCodeOf } from '../../common/errors';
import { appendLine, FORMAT } from '../../common/files';
import { now, Timer } from '../../common/time';
import type { Run } from '../../plant/control/types';
import type { NodeStateFile } from '../node-state';
import { queueWrite } from '../write-queue';

const DAY = 86_400_000;
const WRITE_AFTER = 600_000;
const DAYS_KEPT = 400;
/** While nothing can be written. */
const MOST_WAITING = 10_000;
/** Pieces of one run, which are timed by two clocks, may be this many ms apart. */
const JITTER = 20;

/** When a control's output was on, for the charts. It has one file for each day. */
export class RunHistory {
  private waiting: Run[] = [];
  private lastDay?: string;
  private isFailing = false;
  private readonly flush = (): void => this.write();
  private readonly timer = new Timer(() => queueWrite(this.flush));
  private isTimerSet = false;

  constructor(
    private readonly stateFile: () => NodeStateFile,
    private readonly warn: (text: string) => void,
  ) {}

  /** The output has been on for the last `duration` ms. */
  add(duration: number): void {
    append(this.waiting, { from: Math.round(Date.now() - duration), to: Date.now() }, JITTER);
    if (this.waiting.length > MOST_WAITING) this.waiting.shift();
    if (!this.isTimerSet) this.timer.set(now() + WRITE_AFTER);
    this.isTimerSet = true;
  }

  async between(from: number, to: number, gap: number): Promise<Run[]> {
    const { folder } = this;
    // Taken first, for they may be written while the files are read.
    const waiting = this.waiting.map((run) => ({ ...run }));
    const runs: Run[] = [];
    const take = (found: Run[]): void => {
      for (const run of found.sort((one, other) => one.from - other.from)) {
        if (run.to <= from || run.from >= to) continue;
        append(runs, { from: Math.max(run.from, from), to: Math.min(run.to, to) }, Math.max(gap, JITTER));
      }
    };
    for (const name of folder ? await daysIn(folder) : []) {
      const start = Date.parse(name.slice(0, 10));
      // A run is in the file of the day on which it began.
      if (folder && start < to && start + 2 * DAY > from) take(await runsIn(join(folder, name)));
    }
    take(waiting);
    return runs;
  }

  close(done: () => void): void {
    this.timer.clear();
    if (this.waiting.length === 0) return done();
    queueWrite(() => {
      this.write();
      done();
    });
  }

  private get folder(): string | undefined {
    return runsFolderOf(this.stateFile());
  }

  private write(): void {
    const { folder } = this;
    this.isTimerSet = false;
    if (!folder || this.stateFile().refusal !== undefined) return;
    try {
      while (this.waiting.length > 0) {
        const day = dayOf(this.waiting[0]);
        const runs = this.waiting.filter((run) => dayOf(run) === day).map(({ from, to }) => [from, to]);
        appendLine(join(folder, `${day}.jsonl`), { runs });
        this.waiting = this.waiting.filter((run) => dayOf(run) !== day);
        if (day !== this.lastDay) void removeOldDays(folder).catch((error: unknown) => this.warn(messageOf(error)));
        this.lastDay = day;
      }
      this.isFailing = false;
    } catch (error) {
      if (!this.isFailing) this.warn(`${messageOf(error)} The charts may lack some of this control's runs.`);
      this.isFailing = true;
    }
  }
}

export function runsFolderOf({ path }: NodeStateFile): string | undefined {
  return path?.replace(/\.json$/, '-runs');
}

function dayOf({ from }: Run): string {
  return new Date(from).toISOString().slice(0, 10);
}

function append(runs: Run[], run: Run, gap: number): void {
  const last = runs.at(-1);
  if (last && run.from >= last.from && run.from - last.to <= gap) last.to = Math.max(last.to, run.to);
  else runs.push(run);
}

async function daysIn(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).filter((name) => /^\d{4}-\d\d-\d\d\.jsonl$/.test(name)).sort();
  } catch (error) {
    if (systemCodeOf(error) === 'ENOENT') return [];
    throw error;
  }
}

/** By their number and not their age, so that a wrong clock cannot remove them all. */
async function removeOldDays(folder: string): Promise<void> {
  for (const name of (await daysIn(folder)).slice(0, -DAYS_KEPT)) await rm(join(folder, name), { force: true });
}

/** A damaged line or file loses only itself. */
async function runsIn(path: string): Promise<Run[]> {
  const text = await readFile(path, 'utf8').catch(() => '');
  return text.split('\n').flatMap((line) => {
    try {
      const { format, runs } = JSON.parse(line) as { format: unknown; runs: [number, number][] };
      const whole = format === FORMAT ? runs.filter((run) => run.length === 2 && run.every(Number.isFinite)) : [];
      return whole.map(([from, to]) => ({ from, to }));
    } catch {
      return [];
    }
  });
}
