import * as fs from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../../common/errors';
import { Lock } from '../../common/lock';
import { compress, type DayFile, listDayFiles, move, remove, unlessAbsent } from './day-files';
import { DAY, EXTENSIONS, folderName, type Layout, startOfDay } from './format';
import { NodeHistory } from './node-history';
import { Predecessors } from './predecessors';
import type { Part } from './query';

/** The history leaves free the smaller of these two, for calibration records, alarms and the rest of the computer. */
const RESERVE = { bytes: 200_000_000, share: 0.1 };

/** What the bus of a node says about its history. */
export interface Storage {
  days: number;
  /** Why nothing may be written now. */
  refusal(): string | undefined;
  warn(text: string): void;
}

interface Entry {
  history: NodeHistory;
  storage: Storage;
  problem?: string;
}

/** The histories of all nodes in one storage folder: writes them, compresses them and removes the old days. */
export class History {
  readonly root: string;
  private readonly entries = new Map<string, Entry>();
  private readonly writing = new Lock();
  private readonly tidying = new Lock();
  private readonly predecessors = new Predecessors();
  private urgentWrites = 0;
  /** The day and the open files at the last tidying. */
  private tidied?: string;
  private hasTidyProblem = false;

  constructor(storageDir: string) {
    this.root = join(storageDir, 'history');
  }

  of(nodeId: string, isSimulated: boolean, storage: Storage): NodeHistory {
    const folder = join(this.root, folderName(nodeId, isSimulated));
    const entry = this.entries.get(folder) ?? { history: new NodeHistory(folder), storage };
    entry.storage = storage;
    this.entries.set(folder, entry);
    return entry.history;
  }

  /** All readings of a node, with those that its probe gave to nodes that are gone. */
  async partsOf(node: NodeHistory, present: Layout, isDeployed: (folder: string) => boolean): Promise<Part[]> {
    return node.parts([...(await this.predecessors.of(node.folder, present, isDeployed)).values()].flat());
  }

  /** Moves those files to the folder of `node`, which is in another storage folder. Resolves with whether there were any. */
  moveTo(
    { node, refusal }: { node: NodeHistory; refusal?: string },
    present: Layout,
    isDeployed: (folder: string) => boolean,
  ): Promise<boolean> {
    return this.tidying.run(async () => {
      const own = join(this.root, basename(node.folder));
      const folders = [own, ...(await this.predecessors.of(own, present, isDeployed)).keys()];
      let hasMoved = false;
      // The node's own files go last, because they show which folders are its predecessors.
      for (const folder of folders.reverse()) {
        for (const file of await listDayFiles(folder)) {
          const lack = refusal ?? (await lackOfSpace(dirname(node.folder)));
          if (lack) throw new Error(lack);
          await move(file, join(dirname(node.folder), basename(folder)));
          hasMoved = true;
        }
        await fs.rmdir(folder).catch(() => undefined);
      }
      return hasMoved;
    });
  }

  /** Forgets the nodes that are gone, once their readings are written. */
  keepOnly(deployed: ReadonlySet<NodeHistory>): void {
    for (const [folder, { history }] of this.entries) {
      if (!deployed.has(history) && !history.hasUnwritten) this.entries.delete(folder);
    }
  }

  /** Why its readings are not being stored, if they are not. */
  problemOf({ folder }: NodeHistory): string | undefined {
    return this.entries.get(folder)?.problem;
  }

  /** Never rejects. `isUrgent` is for a deploy or a stop: it leaves the flushing to the operating system. */
  async write(isUrgent = false): Promise<void> {
    if (isUrgent) this.urgentWrites++;
    await this.writing.run(() => this.writeAll());
    if (isUrgent) this.urgentWrites--;
  }

  /** Never rejects. It does nothing unless a day or a file has ended since the last time. */
  tidy(): Promise<void> {
    return this.tidying.run(async () => {
      const active = [...this.entries.values()].filter(({ storage }) => storage.days > 0);
      if (active.length === 0 || active.some(({ storage }) => storage.refusal() !== undefined)) return;
      const today = startOfDay(Date.now());
      await this.writing.run(() => Promise.resolve(this.entries.forEach(({ history }) => history.closeUnless(today))));
      const state = JSON.stringify([today, active.map(({ storage, history }) => [storage.days, history.openPaths])]);
      if (state === this.tidied) return;
      this.tidied = state;
      const failure = await this.tidyAll(today, Math.max(...active.map(({ storage }) => storage.days))).catch(
        messageOf,
      );
      if (failure && !this.hasTidyProblem) {
        active[0].storage.warn(`STORAGE: old files of the history could not be compressed or removed (${failure}).`);
      }
      this.hasTidyProblem = failure !== undefined;
    });
  }

  private async writeAll(): Promise<void> {
    const entries = [...this.entries.values()].filter(({ history }) => history.hasUnwritten || history.waitsForClock);
    const diskProblem = entries.length > 0 ? await lackOfSpace(this.root) : undefined;
    for (const entry of entries) {
      const { history, storage } = entry;
      let cause = storage.refusal() ?? diskProblem;
      cause ??= await history
        .write(() => this.urgentWrites === 0)
        .then(
          () => undefined,
          (error: unknown) => `writing failed (${messageOf(error)}). Check the disk and its permissions.`,
        );
      if (cause !== undefined) await history.limitMemory();
      else if (history.waitsForClock) cause = "this computer's clock is not set.";
      this.setProblem(entry, cause && `Readings are not being stored in the history: ${cause}`);
    }
  }

  private setProblem(entry: Entry, problem: string | undefined): void {
    const isNews = problem !== undefined && [...this.entries.values()].every((each) => each.problem === undefined);
    entry.problem = problem;
    if (isNews) entry.storage.warn(`STORAGE: ${problem}`);
  }

  /** Resolves with the first failure. `defaultDays` is for the folders of nodes that are gone. */
  private async tidyAll(today: number, defaultDays: number): Promise<string | undefined> {
    const folders = new Map<string, DayFile[]>();
    const stored = new Set<number>();
    let failure: string | undefined;
    const note = (error: unknown): undefined => void (failure ??= messageOf(error));
    for (const name of (await unlessAbsent(fs.readdir(this.root))) ?? []) {
      const folder = join(this.root, name);
      const files = (await listDayFiles(folder).catch(note)) ?? [];
      for (const { start } of files) stored.add(startOfDay(start));
      folders.set(folder, files);
    }

    // A day expires only when the clock says so and enough later days are stored. So a wrong clock deletes nothing.
    const pastDays = [...stored].filter((day) => day < today).sort((a, b) => b - a);
    const unfinished: DayFile[] = [];
    for (const [folder, files] of folders) {
      const days = this.entries.get(folder)?.storage.days || defaultDays;
      const keptFrom = Math.min(today - days * DAY, pastDays.at(days - 1) ?? -Infinity);
      for (const file of files) {
        if (file.start < keptFrom) await remove(file).catch(note);
        else if (file.extensions.includes(EXTENSIONS.open)) unfinished.push(file);
      }
      const isGone = !this.entries.has(folder) && files.length > 0 && files.every(({ start }) => start < keptFrom);
      if (isGone) await fs.rmdir(folder).catch(() => undefined);
    }
    for (const file of unfinished) {
      if (!this.entries.get(dirname(file.path))?.history.openPaths.includes(file.path))
        await compress(file).catch(note);
    }
    return failure;
  }
}

async function lackOfSpace(path: string): Promise<string | undefined> {
  const disk = await fs.statfs(path).catch(() => undefined);
  // The folder may not exist yet.
  if (!disk) return dirname(path) === path ? undefined : lackOfSpace(dirname(path));
  const [free, total] = [disk.bavail * disk.bsize, disk.blocks * disk.bsize];
  const reserve = Math.min(RESERVE.bytes, RESERVE.share * total);
  if (free >= reserve) return undefined;
  return `the disk has less than ${Math.ceil(reserve / 1e6)} MB free. Free some space, or lower the bus's historyDays.`;
}
