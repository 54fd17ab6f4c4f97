import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, quote, systemCodeOf, WqError } from '../support/errors';
import { isRecord } from '../support/fields';
import { decodeText } from '../support/text';

// These files are small and seldom written. Synchronous calls keep a change in one piece: nothing can come between.

export const FORMAT = 1;

export type Document = Record<string, unknown>;

export function readBytes(path: string): Buffer | undefined {
  try {
    return fs.readFileSync(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(systemCodeOf(error) ?? '')) return undefined;
    throw new WqError('STORAGE', `cannot read ${path} (${messageOf(error)}). Check its permissions and the disk.`);
  }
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

export function describeNewerFormat(format: unknown): string {
  return `has format ${quote(format)}, and this release reads format ${FORMAT}. Upgrade node-red-contrib-water-quality.`;
}

/** Undefined only if there is no such file. */
export function readDocument<T>(
  path: string,
  isWhole: (document: Document) => document is Document & T,
): T | undefined {
  const bytes = readBytes(path);
  if (!bytes) return undefined;
  const document = parseDocument(path, bytes);
  if (document && isWhole(document)) return document;
  throw new WqError('STORAGE', `${path} is damaged, and is kept as it is. Repair it, or move it away to start afresh.`);
}

/** After a crash the file is the old one or the new one, never a mix. */
export function writeDocument(path: string, content: object): void {
  writing(path, () => {
    const draft = `${path}.draft`;
    withFile(draft, 'w', (fd) => fs.writeFileSync(fd, `${JSON.stringify({ format: FORMAT, ...content }, null, 2)}\n`));
    fs.renameSync(draft, path);
  });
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
    throw new WqError('STORAGE', `cannot write ${path} (${messageOf(error)}). Check for a full or read-only disk.`);
  }
}

function syncDirectories(directory: string, firstCreated: string | undefined): void {
  // Windows cannot open a directory, and needs no such step.
  if (process.platform === 'win32') return;
  withFile(directory, 'r', () => undefined);
  if (firstCreated !== undefined)
    syncDirectories(dirname(directory), directory === firstCreated ? undefined : firstCreated);
}

function withFile(path: string, flags: string, use: (fd: number) => void): void {
  const fd = fs.openSync(path, flags);
  try {
    use(fd);
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}
