// All of this is asynchronous: a slow SD card must delay the history alone.
import * as fs from 'node:fs/promises';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants, gunzipSync, gzipSync } from 'node:zlib';
import { systemCodeOf } from '../../common/errors';
import { isRecord } from '../../common/fields';
import { FORMAT } from '../../common/files';
import { checksumLine, EXTENSIONS, isLayout, parseFileName, parseLayout, parseRows } from './format';
import { summarise, type Summary } from './steps';

/** A file is read as a whole, so a day with more than this gets further files. */
export const LARGEST_FILE = 2_000_000;
const CHECKSUM_BYTES = checksumLine(Buffer.alloc(0)).length;

/** The readings of one node with one layout, in order and within one UTC day. */
export interface DayFile {
  /** Without an extension. */
  path: string;
  /** The time of its first row. */
  start: number;
  extensions: string[];
}

export async function unlessAbsent<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (systemCodeOf(error) === 'ENOENT' || systemCodeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Oldest first. */
export async function listDayFiles(folder: string): Promise<DayFile[]> {
  const files = new Map<string, DayFile>();
  for (const entry of ((await unlessAbsent(fs.readdir(folder))) ?? []).sort()) {
    const parsed = parseFileName(entry);
    if (!parsed) continue;
    const file = files.get(parsed.name) ?? { path: join(folder, parsed.name), start: parsed.start, extensions: [] };
    file.extensions.push(parsed.extension);
    files.set(parsed.name, file);
  }
  return [...files.values()];
}

/** Throws if the file is damaged. `bytes` limits how much of a file that is still being written is read. */
export async function readText({ path, extensions }: DayFile, bytes?: number): Promise<string> {
  // It may have been compressed, or have expired, since it was listed.
  const open = extensions.includes(EXTENSIONS.open) && (await unlessAbsent(fs.readFile(path + EXTENSIONS.open)));
  if (open) return open.toString('utf8', 0, bytes);
  const compressed = await unlessAbsent(fs.readFile(path + EXTENSIONS.compressed));
  if (!compressed) return '';
  const whole = await promisify(brotliDecompress)(compressed, {
    maxOutputLength: 2 * LARGEST_FILE,
    chunkSize: 262_144,
  });
  const content = whole.subarray(0, -CHECKSUM_BYTES);
  if (!checksumLine(content).equals(whole.subarray(-CHECKSUM_BYTES))) throw new Error('its checksum is wrong');
  return content.toString('utf8', 0, bytes);
}

/** Undefined if it is missing or damaged. The rows can then stand in for it. */
export async function readSummary({ path, extensions }: DayFile): Promise<Summary | undefined> {
  if (!extensions.includes(EXTENSIONS.summary)) return undefined;
  try {
    const summary: unknown = JSON.parse(gunzipSync(await fs.readFile(path + EXTENSIONS.summary)).toString());
    const isWhole = isRecord(summary) && summary.format === FORMAT && isLayout(summary.layout);
    return isWhole && Array.isArray(summary.hours) ? (summary as unknown as Summary) : undefined;
  } catch {
    return undefined;
  }
}

/** Some network file systems cannot flush. */
export async function flushToDisk(handle: fs.FileHandle): Promise<void> {
  await handle.sync().catch((error: unknown) => {
    if (!['EINVAL', 'ENOTSUP', 'ENOSYS', 'EPERM'].includes(systemCodeOf(error) ?? '')) throw error;
  });
}

/** Makes the names of new files survive a power cut, where the system allows it. */
export async function flushFolder(folder: string): Promise<void> {
  const handle = await fs.open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

async function writeWhole(path: string, content: Buffer): Promise<void> {
  const draft = `${path}.draft`;
  try {
    const handle = await fs.open(draft, 'w');
    await handle
      .writeFile(content)
      .then(() => flushToDisk(handle))
      .finally(() => handle.close());
    await fs.rename(draft, path);
  } finally {
    await fs.rm(draft, { force: true });
  }
}

/** The open file is removed last, so a power cut at any moment loses nothing. One that cannot be read is left as it is. */
export async function compress({ path }: DayFile, quality: number = constants.BROTLI_MAX_QUALITY): Promise<void> {
  if ((await fs.stat(path + EXTENSIONS.open)).size > 1.5 * LARGEST_FILE) return;
  const content = await fs.readFile(path + EXTENSIONS.open);
  const text = content.toString();
  const layout = parseLayout(text);
  if (!layout) return;
  const summary = await summarise(layout, await parseRows(text, layout));
  const params = { [constants.BROTLI_PARAM_QUALITY]: quality, [constants.BROTLI_PARAM_SIZE_HINT]: content.length };
  const compressed = await promisify(brotliCompress)(Buffer.concat([content, checksumLine(content)]), { params });
  await writeWhole(path + EXTENSIONS.compressed, compressed);
  await writeWhole(path + EXTENSIONS.summary, gzipSync(JSON.stringify({ format: FORMAT, ...summary })));
  await flushFolder(join(path, '..'));
  await fs.rm(path + EXTENSIONS.open);
}

export async function remove({ path, extensions }: DayFile): Promise<void> {
  for (const extension of extensions) await fs.rm(path + extension, { force: true });
}

/** Into another folder, which may be on another disk. */
export async function move({ path, extensions }: DayFile, folder: string): Promise<void> {
  await fs.mkdir(folder, { recursive: true });
  for (const extension of extensions) {
    const [from, to] = [path + extension, join(folder, basename(path) + extension)];
    await fs.rename(from, to).catch(async () => {
      await writeWhole(to, await fs.readFile(from));
      await flushFolder(folder);
      await fs.rm(from);
    });
  }
}
