import { join } from 'node:path';
import { DeployedProbes } from './deployed-probes';
import { changedAt, listFiles, readBytes, replaceFile } from '../../common/files';
import { EXTENSIONS, type Kind } from './formats';
import { identityIn, sameKey } from './keys';
import type { Store } from './store';

const KINDS = Object.keys(EXTENSIONS) as Kind[];

export function isEmpty(store: Store): boolean {
  const { directory } = store;
  if (directory === undefined) return true;
  return KINDS.every((kind) => listFiles(join(directory, kind)).length === 0) && store.readAll('marks').length === 0;
}

/** Brings along what a bus has stored when it is given another folder. The old folder is left as it is. */
export function relocate(from: Store, to: Store, busId: string): void {
  if (from.directory === undefined || to.directory === undefined) return;
  to.requireWritable();
  const target = DeployedProbes.in(to).roster;
  for (const kind of KINDS.filter((each) => each !== 'roster')) {
    for (const name of listFiles(join(from.directory, kind)).filter((each) => each.endsWith(EXTENSIONS[kind]))) {
      const [source, copy] = [join(from.directory, kind, name), join(to.directory, kind, name)];
      const bytes = (changedAt(source) ?? 0) > (changedAt(copy) ?? 0) && readBytes(source);
      if (bytes) replaceFile(copy, bytes);
    }
  }
  // A hold that the old folder refused is only in memory.
  for (const { probe, ...marks } of from.readAll('marks')) {
    if (identityIn(probe)?.bus === busId) to.keep('marks', probe, marks);
  }
  for (const entry of DeployedProbes.in(from).roster.entries) {
    const listed = target.entries.find(({ keys }) => keys.some((key) => sameKey(key, entry.keys[0])));
    if (listed && entry.bus !== busId) continue;
    if (listed) target.remove(listed);
    target.entries.push(structuredClone(entry));
  }
  target.save();
}
