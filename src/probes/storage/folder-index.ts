import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { isRecord } from '../../common/fields';
import { type Document, readDocument, setAside, writeDocument } from '../../common/files';
import { FolderLock, LOCK_FILE } from './folder-lock';
import { EXTENSIONS, IS_WHOLE, type RosterEntry } from './formats';

const FILE = 'water-quality-folders.json';
const PROBES_FOLDERS = Object.keys(EXTENSIONS);
const OTHER_FOLDERS = ['alarms', 'controls', 'events', 'history'];

interface IndexFile {
  /** By the id of each bus, the folder that it used last. */
  buses: Record<string, string>;
  /** By the path of each folder that has been used, a copy of its roster, which may be empty. */
  rosters: Record<string, RosterEntry[]>;
}

function isWhole({ buses, rosters }: Document): boolean {
  return (
    isRecord(buses) &&
    isRecord(rosters) &&
    Object.values(buses).every((folder) => typeof folder === 'string') &&
    Object.values(rosters).every((probes) => IS_WHOLE.roster({ probes }))
  );
}

function hasDoubt({ unclaimed }: RosterEntry): boolean {
  return unclaimed.length > 0;
}

/** By user directory, the index and its text on disk. Where it cannot be written, it still outlasts a deploy. */
const loaded = new Map<string | undefined, { content: IndexFile; onDisk?: string }>();

/** What the user directory remembers of the other folders. Only that can show that one is missing or out of date. */
export class FolderIndex {
  private readonly path?: string;
  private readonly isWritable: boolean;
  private hasWarned = false;

  constructor(
    private readonly userDir: string | undefined,
    private readonly defaultFolder: string | undefined,
    readOnly: boolean,
    private readonly warn: (error: unknown) => void,
  ) {
    this.path = userDir && join(userDir, FILE);
    this.isWritable = Boolean(userDir) && !readOnly;
  }

  folderOf(busId: string): string | undefined {
    const { buses } = this.load().content;
    return Object.hasOwn(buses, busId) ? resolve(this.userDir ?? '', buses[busId]) : undefined;
  }

  /** It is written with the next roster, so a station that stores nothing gets no file. */
  setFolder(busId: string, folder: string | undefined): void {
    const { content, onDisk } = this.load();
    if (folder !== undefined) content.buses[busId] = this.nameOf(folder);
    if (onDisk !== undefined) this.save();
  }

  /** A default folder with corrections and no subfolder for a roster is one of release 1.0, and not the copied one. */
  rosterOf(folder: string | undefined): readonly RosterEntry[] {
    if (folder === undefined) return [];
    const entries = this.load().content.rosters[this.nameOf(folder)] ?? [];
    const has = (kind: string): boolean => existsSync(join(folder, kind));
    const isAnother = folder === this.defaultFolder && !entries.some(hasDoubt) && has('corrections') && !has('roster');
    return isAnother ? [] : entries;
  }

  /** The default folder cannot be missing, so it needs a copy only to say whose its corrections are. */
  remember(folder: string | undefined, entries: RosterEntry[]): void {
    if (folder === undefined) return;
    const { rosters } = this.load().content;
    const isNeeded = folder !== this.defaultFolder || entries.some((entry) => entry.corrections ?? hasDoubt(entry));
    const name = this.nameOf(folder);
    if (isNeeded || name in rosters) rosters[name] = JSON.parse(JSON.stringify(entries)) as RosterEntry[];
    this.save();
  }

  /** Makes a storageDir, with its lock as a sign that it is there, and remembers it whatever it will contain. */
  noteUse(folder: string): void {
    if (!this.isWritable || folder === this.defaultFolder || this.knows(folder)) return;
    try {
      mkdirSync(folder, { recursive: true });
    } catch {
      // Whatever wants to write there will say so.
      return;
    }
    if (FolderLock.on(folder).refusal === undefined && existsSync(join(folder, LOCK_FILE))) this.remember(folder, []);
  }

  isMissing(folder: string): boolean {
    if (folder === this.defaultFolder || !this.knows(folder)) return this.isUnknown(folder);
    const signs = this.rosterOf(folder).length > 0 ? PROBES_FOLDERS : [LOCK_FILE, ...OTHER_FOLDERS, ...PROBES_FOLDERS];
    return !signs.some((name) => existsSync(join(folder, name)));
  }

  /** Where no index can be kept, a folder that does not exist cannot be told from one that is missing. */
  isUnknown(folder: string): boolean {
    return !this.isWritable && folder !== this.defaultFolder && !this.knows(folder) && !existsSync(folder);
  }

  private knows(folder: string): boolean {
    return this.nameOf(folder) in this.load().content.rosters;
  }

  /** A user directory may be moved or copied, and the folders in it go along. */
  private nameOf(folder: string): string {
    const start = this.userDir && resolve(this.userDir) + sep;
    return start && folder.startsWith(start) ? `./${folder.slice(start.length)}` : folder;
  }

  private load(): { content: IndexFile; onDisk?: string } {
    const known = loaded.get(this.path);
    if (known) return known;
    const file = this.read();
    const content = { buses: file?.buses ?? {}, rosters: file?.rosters ?? {} };
    const state = { content, onDisk: file && JSON.stringify(content) };
    loaded.set(this.path, state);
    return state;
  }

  private read(): IndexFile | undefined {
    const { path } = this;
    if (!path) return undefined;
    try {
      return readDocument(path, isWhole) as IndexFile | undefined;
    } catch {
      this.warn(`STORAGE: ${path} cannot be read. It contains only copies, and is made again from the folders.`);
      this.write(() => setAside(path));
      return undefined;
    }
  }

  private save(): void {
    const { path } = this;
    const state = this.load();
    const text = JSON.stringify(state.content);
    if (path && text !== state.onDisk && this.write(() => writeDocument(path, state.content))) state.onDisk = text;
  }

  private write(action: () => void): boolean {
    try {
      if (this.isWritable) action();
      return this.isWritable;
    } catch (error) {
      if (!this.hasWarned) this.warn(error);
      this.hasWarned = true;
      return false;
    }
  }
}
