import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { WqError } from '../../common/errors';
import { appendLine, changedAt, listFiles, readDocument, writeDocument } from '../../common/files';
import type { Document } from '../../common/files';
import { type Contents, EXTENSIONS, IS_WHOLE, isKey, type Key, type Kind } from './formats';

/** By path, what could not be written. It outlasts a deploy, though not a restart. */
const unsaved = new Map<string, object>();

/** The folder in which a bus keeps its files. */
export class Store {
  /** `refusal` says why nothing may be written there. Without a directory nothing is read either. */
  constructor(
    readonly directory: string | undefined,
    readonly warn: (error: unknown) => void,
    readonly refusal?: string,
  ) {}

  requireWritable(): void {
    if (this.refusal !== undefined) throw new WqError('STORAGE', this.refusal);
  }

  path(kind: Kind, key: Key): string {
    if (this.directory === undefined) throw new WqError('STORAGE', this.refusal ?? 'there is no folder to store in.');
    const folder = join(this.directory, kind);
    if (kind === 'roster') return join(folder, `probes.${EXTENSIONS[kind]}`);
    // Keys hold text from users and probes. The readable part is made safe, and the hash keeps keys apart.
    const readable = key
      .join('-')
      .replace(/[^A-Za-z0-9-]+/g, '_')
      .slice(0, 80);
    const hash = createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 12);
    return join(folder, `${readable}-${hash}.${EXTENSIONS[kind]}`);
  }

  has(kind: Kind, key: Key): boolean {
    return this.directory !== undefined && changedAt(this.path(kind, key)) !== undefined;
  }

  read<K extends keyof Contents>(kind: K, key: Key): Contents[K] | undefined {
    if (this.directory === undefined) return undefined;
    const path = this.path(kind, key);
    return (structuredClone(unsaved.get(path)) ?? readDocument(path, IS_WHOLE[kind])) as Contents[K] | undefined;
  }

  /** All whole files of a kind. A damaged one is reported when its own probe needs it. */
  readAll<K extends keyof Contents>(kind: K): (Contents[K] & { probe: Key })[] {
    if (this.directory === undefined) return [];
    const folder = join(this.directory, kind);
    const onDisk = listFiles(folder).map((name) => join(folder, name));
    const paths = new Set([...onDisk, ...[...unsaved.keys()].filter((path) => path.startsWith(join(folder, '/')))]);
    return [...paths].flatMap((path) => {
      try {
        const document =
          path.endsWith('.json') && ((unsaved.get(path) as Document) ?? readDocument(path, IS_WHOLE[kind]));
        return document && isKey(document.probe) ? [document as unknown as Contents[K] & { probe: Key }] : [];
      } catch {
        return [];
      }
    });
  }

  write<K extends keyof Contents>(kind: K, key: Key, content: Contents[K]): void {
    this.requireWritable();
    const path = this.path(kind, key);
    // Throws if the file is damaged, so that it is never overwritten.
    readDocument(path, IS_WHOLE[kind]);
    writeDocument(path, named(key, content));
    unsaved.delete(path);
  }

  /** Writes, or else remembers. Returns whether it is on disk. */
  keep<K extends keyof Contents>(kind: K, key: Key, content: Contents[K]): boolean {
    if (this.directory === undefined) return false;
    const path = this.path(kind, key);
    unsaved.set(path, structuredClone(named(key, content)));
    if (this.refusal === undefined) this.attempt(() => this.write(kind, key, content));
    return !unsaved.has(path);
  }

  append(key: Key, record: Document): void {
    this.requireWritable();
    appendLine(this.path('records', key), record);
  }

  /** For what is worth keeping, but not worth failing for. */
  attempt<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      this.warn(error);
      return undefined;
    }
  }
}

function named(key: Key, content: object): object {
  return key.length > 0 ? { probe: key, ...content } : content;
}
