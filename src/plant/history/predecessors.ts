// A flow that is imported again gets new node ids. The probe's earlier readings stay in the old node's folder.
import * as fs from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { type DayFile, listDayFiles, readSummary, readText, unlessAbsent } from './day-files';
import { isSimulatedFolder, type Layout, parseLayout } from './format';

async function firstLayout(files: readonly DayFile[]): Promise<Layout | undefined> {
  // One file may be damaged.
  for (const file of files.slice(0, 3)) {
    const layout = (await readSummary(file))?.layout ?? parseLayout(await readText(file).catch(() => ''));
    if (layout) return layout;
  }
  return undefined;
}

/** The same probe, read for the same quantities. */
function continues(later: Layout, earlier: Layout): boolean {
  const quantities = ({ columns }: Layout): string => columns.map(([quantity]) => quantity).join();
  return later.identity === earlier.identity && quantities(later) === quantities(earlier);
}

/** Finds the folders of nodes that are gone, and whose last probe is the first probe of another node. */
export class Predecessors {
  /** By the path of a folder's newest file, which is no longer written. */
  private readonly lastLayouts = new Map<string, Layout | undefined>();

  /** By folder, the files from before the node's own. `present` stands in for a node that has no file yet. */
  async of(folder: string, present: Layout, isDeployed: (folder: string) => boolean): Promise<Map<string, DayFile[]>> {
    const root = dirname(folder);
    const gone: { folder: string; files: DayFile[]; last: DayFile }[] = [];
    for (const name of (await unlessAbsent(fs.readdir(root))) ?? []) {
      const other = join(root, name);
      if (other === folder || isDeployed(other) || isSimulatedFolder(name) !== isSimulatedFolder(basename(folder)))
        continue;
      const files = await listDayFiles(other).catch(() => []);
      if (files.length > 0) gone.push({ folder: other, files, last: files[files.length - 1] });
    }

    const found = new Map<string, DayFile[]>();
    if (gone.length === 0) return found;
    const own = await listDayFiles(folder);
    let [layout, begin] = [(await firstLayout(own)) ?? present, own.at(0)?.start ?? Infinity];
    for (const { folder: other, files, last } of gone.sort((a, b) => b.last.start - a.last.start)) {
      if (!this.lastLayouts.has(last.path)) this.lastLayouts.set(last.path, await firstLayout(files.toReversed()));
      const lastLayout = this.lastLayouts.get(last.path);
      const earlier = files.filter(({ start }) => start < begin);
      if (!lastLayout || !continues(layout, lastLayout) || earlier.length === 0) continue;
      found.set(other, earlier);
      [layout, begin] = [(await firstLayout(earlier)) ?? layout, earlier[0].start];
    }
    return found;
  }
}
