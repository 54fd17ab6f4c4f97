import { join } from 'node:path';
import { DeployedProbes } from './deployed-probes';
import { changedAt, listFiles, readBytes, replaceFile } from '../../common/files';
import { EXTENSIONS, type Kind } from './formats';
import type { Store } from './store';

const KINDS = Object.keys(EXTENSIONS) as Kind[];

export function isEmpty(store: Store): boolean {
  const { directory } = store;
  if (directory === undefined) return true;
  if (store.readUnsaved('roster', []) || store.options.index?.rosterOf(directory).length) return false;
  return KINDS.every((kind) => listFiles(join(directory, kind)).length === 0);
}

/** Brings along what a bus has stored when it is given another folder. The old folder is left as it is. */
export function relocate(from: Store, to: Store, busId: string): void {
  if (from.directory === undefined || to.directory === undefined) return;
  to.requireWritable();
  for (const kind of KINDS.filter((each) => each !== 'roster')) {
    for (const name of listFiles(join(from.directory, kind)).filter((each) => each.endsWith(EXTENSIONS[kind]))) {
      const [source, copy] = [join(from.directory, kind, name), join(to.directory, kind, name)];
      const bytes = (changedAt(source) ?? 0) > (changedAt(copy) ?? 0) && readBytes(source);
      if (bytes) replaceFile(copy, bytes);
    }
  }
  const { entries, failure } = DeployedProbes.in(from).roster;
  if (failure !== undefined) throw failure as Error;
  // Release 1.1 did not number its entries. Those of this bus were in use last.
  const copies = entries.map((entry) => ({ ...entry, changed: entry.changed ?? Number(entry.bus === busId) }));
  DeployedProbes.in(to).watch.reload(copies).save();
}
