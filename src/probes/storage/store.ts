import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { WqError } from '../../common/errors';
import {
  appendLine,
  changedAt,
  listFiles,
  readDocument,
  setAside,
  writeDocument,
  safeFileName,
} from '../../common/files';
import type { Document } from '../../common/files';
import type { FolderIndex } from './folder-index';
import { FolderLock } from './folder-lock';
import { type Contents, EXTENSIONS, IS_WHOLE, isKey, type Key, type Kind } from './formats';

/** By path, what could not be written yet. It outlasts a deploy, though not a restart. */
const unsaved = new Map<string, { kind: keyof Contents; document: object }>();

export interface StoreOptions {
  /** Why nothing may ever be written there. */
  refusal?: string;
  /** What Node-RED's user directory remembers of the folder. */
  index?: FolderIndex;
}

/** The folder in which a bus keeps its files. */
export class Store {
  /** Without a directory nothing is read or written. */
  constructor(
    readonly directory: string | undefined,
    readonly warn: (error: unknown) => void,
    readonly options: StoreOptions = {},
  ) {}

  /** The folder is gone, as when a volume did not mount. A file that is absent then proves nothing. */
  get isMissing(): boolean {
    return this.directory !== undefined && (this.options.index?.isMissing(this.directory) ?? false);
  }

  /** It is missing, and nothing is known of what it contained. */
  get isUnknown(): boolean {
    return this.directory !== undefined && (this.options.index?.isUnknown(this.directory) ?? false);
  }

  /** Another Node-RED uses the folder. */
  get isLocked(): boolean {
    return this.options.refusal === undefined && !this.isMissing && this.refusal !== undefined;
  }

  /** Why nothing is written there now. */
  get refusal(): string | undefined {
    if (this.options.refusal !== undefined || this.directory === undefined) return this.options.refusal;
    if (!this.isMissing) {
      // Everything asks this before it writes.
      this.options.index?.noteUse(this.directory);
      return FolderLock.on(this.directory).refusal;
    }
    const otherwise = this.isUnknown
      ? 'If the folder is new, create it.'
      : 'If its files are lost for good, create an empty subfolder named records in it.';
    return `the storageDir ${this.directory} is missing or empty. Check that its volume is mounted. ${otherwise}`;
  }

  /** For what a person has ordered. That may start a missing folder anew, for the index still knows what was in it. */
  requireWritable(): void {
    const { refusal } = this;
    if (refusal === undefined || (this.options.refusal === undefined && this.isMissing && !this.isUnknown)) return;
    throw new WqError('STORAGE', refusal);
  }

  path(kind: Kind, key: Key): string {
    if (this.directory === undefined)
      throw new WqError('STORAGE', this.options.refusal ?? 'there is no folder to store in.');
    const folder = join(this.directory, kind);
    if (kind === 'roster') return join(folder, `probes.${EXTENSIONS[kind]}`);
    return join(folder, `${safeFileName(key.join('-'), JSON.stringify(key))}.${EXTENSIONS[kind]}`);
  }

  has(kind: Kind, key: Key): boolean {
    return this.directory !== undefined && changedAt(this.path(kind, key)) !== undefined;
  }

  hasFolder(kind: Kind): boolean {
    return this.directory !== undefined && existsSync(join(this.directory, kind));
  }

  read<K extends keyof Contents>(kind: K, key: Key): Contents[K] | undefined {
    return this.readUnsaved(kind, key) ?? this.readFromDisk(kind, key);
  }

  readUnsaved<K extends keyof Contents>(kind: K, key: Key): Contents[K] | undefined {
    if (this.directory === undefined) return undefined;
    return structuredClone(unsaved.get(this.path(kind, key))?.document) as Contents[K] | undefined;
  }

  readFromDisk<K extends keyof Contents>(kind: K, key: Key): Contents[K] | undefined {
    if (this.directory === undefined) return undefined;
    return readDocument(this.path(kind, key), IS_WHOLE[kind]) as Contents[K] | undefined;
  }

  isUnreadable(kind: keyof Contents, key: Key): boolean {
    try {
      this.readFromDisk(kind, key);
      return false;
    } catch {
      return true;
    }
  }

  /** Renames a file that cannot be read, so that it is kept and a new one can be written. */
  setAsideIfUnreadable(kind: keyof Contents, key: Key): void {
    if (this.refusal === undefined && this.isUnreadable(kind, key)) this.attempt(() => setAside(this.path(kind, key)));
  }

  /** All whole files of a kind. A damaged one is reported when its own probe needs it. */
  readAll<K extends keyof Contents>(kind: K, except: readonly Key[] = []): (Contents[K] & { probe: Key })[] {
    if (this.directory === undefined) return [];
    const folder = join(this.directory, kind);
    const onDisk = listFiles(folder).map((name) => join(folder, name));
    const paths = new Set([...onDisk, ...[...unsaved.keys()].filter((path) => path.startsWith(join(folder, '/')))]);
    for (const key of except) paths.delete(this.path(kind, key));
    return [...paths].flatMap((path) => {
      try {
        const document =
          path.endsWith('.json') && ((unsaved.get(path)?.document as Document) ?? readDocument(path, IS_WHOLE[kind]));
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
    const hasFailed = unsaved.has(path);
    unsaved.set(path, { kind, document: structuredClone(named(key, content)) });
    try {
      if (this.refusal === undefined) this.write(kind, key, content);
    } catch (error) {
      if (!hasFailed) this.warn(error);
    }
    return !unsaved.has(path);
  }

  /** Whether something waits to be written, and ever can be. */
  get hasUnsaved(): boolean {
    return this.options.refusal === undefined && [...unsaved.keys()].some((path) => this.contains(path));
  }

  /** Tries again what `keep` could not write. Each failure was reported then. */
  retry(): void {
    for (const [path, { kind, document }] of unsaved) {
      if (!this.contains(path) || this.refusal !== undefined) continue;
      try {
        readDocument(path, IS_WHOLE[kind]);
        writeDocument(path, document);
        unsaved.delete(path);
      } catch {
        // It stays in memory for the next attempt.
      }
    }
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

  private contains(path: string): boolean {
    return dirname(dirname(path)) === this.directory;
  }
}

function named(key: Key, content: object): object {
  return key.length > 0 ? { probe: key, ...content } : content;
}
