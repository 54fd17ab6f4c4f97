import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { hasCode, messageOf, quote, systemCodeOf, WqError } from './errors';
import { isRecord } from './fields';
import { decodeText } from './text';
import { now } from './time';

// These files are small and seldom written. Synchronous calls keep a change in one piece: nothing can come between.

/** Of every file, every line of the records, and a backup. It goes up when a field's meaning changes. */
export const FORMAT = 1;

export type Document = Record<string, unknown>;

const ABSENT = ['ENOENT', 'ENOTDIR'];
/** As when a virus scanner or a backup program has the file open. */
const LOCKED = ['EPERM', 'EBUSY', 'EACCES'];
/** Node-RED does nothing else meanwhile, so these milliseconds are few. */
const PAUSES_WHILE_LOCKED = [2, 4, 8];
const [RETRY_FOR, RETRY_EVERY] = [1000, 100];
/** Network and FUSE file systems may have no way to flush. */
const CANNOT_FLUSH = ['EINVAL', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS'];
const CANNOT_FLUSH_A_DIRECTORY = [...CANNOT_FLUSH, 'EISDIR', 'EBADF', 'EPERM', 'EACCES'];

function isOneOf(codes: readonly string[], error: unknown): boolean {
  return codes.includes(systemCodeOf(error) ?? '');
}

function causeOf(error: unknown): { reason?: string } {
  return isOneOf(LOCKED, error) ? { reason: 'locked' } : {};
}

/** Repeats an action for a second while a file is locked, and lets Node-RED work meanwhile. */
export async function untilUnlocked<T>(action: () => T): Promise<T> {
  for (const end = now() + RETRY_FOR; ;) {
    try {
      return action();
    } catch (error) {
      if (!hasCode(error, 'STORAGE') || error.data.reason !== 'locked' || now() >= end) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_EVERY));
  }
}

function reading<T>(path: string, read: () => T): T | undefined {
  try {
    return whileLocked(['EBUSY'], read);
  } catch (error) {
    if (isOneOf(ABSENT, error)) return undefined;
    throw new WqError(
      'STORAGE',
      `cannot read ${path} (${messageOf(error)}). Check its permissions and the disk.`,
      causeOf(error),
    );
  }
}

/** A name may be any text from a user or a probe. The readable part is made safe, and the hash keeps names apart. */
export function safeFileName(readable: string, identity: string = readable): string {
  const hash = createHash('sha256').update(identity).digest('hex').slice(0, 12);
  return `${readable.replace(/[^A-Za-z0-9-]+/g, '_').slice(0, 80)}-${hash}`;
}

export function readBytes(path: string): Buffer | undefined {
  // Most files that are looked for do not exist, and an exception for each would be slow.
  return changedAt(path) === undefined ? undefined : reading(path, () => fs.readFileSync(path));
}

export function listFiles(directory: string): string[] {
  return reading(directory, () => fs.readdirSync(directory).sort()) ?? [];
}

/** Milliseconds since 1970, if there is such a file. */
export function changedAt(path: string): number | undefined {
  return reading(path, () => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs);
}

export function describeNewerFormat(format: unknown): string {
  return `has format ${quote(format)}, and this release reads format ${FORMAT}. Upgrade node-red-contrib-water-quality.`;
}

/** Undefined if the text is damaged. A newer format is an error, for we cannot know what it means. */
export function parseDocument(path: string, bytes: Buffer): Document | undefined {
  let document: unknown;
  try {
    document = JSON.parse(decodeText(bytes));
  } catch {
    return undefined;
  }
  if (!isRecord(document)) return undefined;
  if (typeof document.format === 'number' && document.format > FORMAT) {
    throw new WqError('STORAGE', `${path} ${describeNewerFormat(document.format)}`);
  }
  return document.format === FORMAT ? document : undefined;
}

/** Undefined only if there is no such file. */
export function readDocument(path: string, isWhole: (document: Document) => boolean): Document | undefined {
  const bytes = readBytes(path);
  if (!bytes) return undefined;
  const document = parseDocument(path, bytes);
  if (document && isWhole(document)) return document;
  throw new WqError('STORAGE', `${path} is damaged, and is kept as it is. Repair it, or move it away to start afresh.`);
}

export function writeDocument(path: string, content: object): void {
  replaceFile(path, `${JSON.stringify({ format: FORMAT, ...content }, null, 2)}\n`);
}

/** After a crash the file is the old one or the new one, never a mix. */
export function replaceFile(path: string, content: string | Buffer): void {
  writing(path, () => {
    const draft = `${path}.draft`;
    withFile(draft, 'w', (fd) => fs.writeFileSync(fd, content));
    whileLocked(LOCKED, () => fs.renameSync(draft, path));
  });
}

/** Keeps a damaged file under another name. */
export function setAside(path: string): void {
  writing(path, () => fs.renameSync(path, `${path}.damaged-${Date.now()}`));
}

export function appendLine(path: string, content: object): void {
  writing(path, () =>
    withFile(path, 'a+', (fd) => {
      const { size } = fs.fstatSync(fd);
      const last = Buffer.from('\n');
      if (size > 0) fs.readSync(fd, last, 0, 1, size - 1);
      // A torn last line must not take this one with it.
      const start = last.toString() === '\n' ? '' : '\n';
      fs.writeFileSync(fd, `${start}${JSON.stringify({ format: FORMAT, ...content })}\n`);
    }),
  );
}

function writing(path: string, write: () => void): void {
  try {
    const firstCreated = fs.mkdirSync(dirname(path), { recursive: true });
    write();
    syncDirectories(dirname(path), firstCreated);
  } catch (error) {
    throw new WqError(
      'STORAGE',
      `cannot write ${path} (${messageOf(error)}). Check for a full or read-only disk, or set the bus's storageDir.`,
      causeOf(error),
    );
  }
}

function whileLocked<T>(codes: readonly string[], action: () => T): T {
  for (const pause of PAUSES_WHILE_LOCKED) {
    try {
      return action();
    } catch (error) {
      if (!isOneOf(codes, error)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  return action();
}

function unless(codes: readonly string[], action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!isOneOf(codes, error)) throw error;
  }
}

function syncDirectories(directory: string, firstCreated: string | undefined): void {
  // Windows cannot open a directory, and needs no such step.
  if (process.platform === 'win32') return;
  unless(CANNOT_FLUSH_A_DIRECTORY, () => withFile(directory, 'r', () => undefined));
  if (firstCreated !== undefined)
    syncDirectories(dirname(directory), directory === firstCreated ? undefined : firstCreated);
}

function withFile(path: string, flags: string, use: (fd: number) => void): void {
  const fd = whileLocked(['EBUSY'], () => fs.openSync(path, flags));
  try {
    use(fd);
    unless(CANNOT_FLUSH, () => fs.fsyncSync(fd));
  } finally {
    fs.closeSync(fd);
  }
}
