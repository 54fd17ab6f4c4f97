import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { messageOf, systemCodeOf, WqError } from '../../common/errors';
import { type Document, parseDocument } from '../../common/files';
import type { Key } from './formats';
import type { Store } from './store';

const BLOCK_BYTES = 32_768;
/** So many records take about a millisecond to read. */
const RECORDS_PER_TURN = 100;

/** Lets other work run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Milliseconds since 1970, or 0 if the record has no usable time. */
export function timeOf({ time }: Document): number {
  return Date.parse(String(time)) || 0;
}

/** One probe's changes and checks. A change is written twice under one id: before it begins, and with its outcome. */
export class Records {
  /** The change that is being made now. Any other that has no outcome was cut off. */
  runningId?: string;
  /** Goes up with each record, for those who keep something worked out from them. */
  revision = 0;

  /** Records are added under the first key. The others are those that the probe was known by before. */
  constructor(
    private readonly store: Store,
    private readonly keys: readonly Key[],
  ) {}

  append(record: Document): void {
    // Reading the last record first keeps us from adding to the file of a newer release.
    this.last();
    this.revision++;
    this.store.append(this.keys[0], record);
  }

  /** The newest record under the first key. */
  last(): Document | undefined {
    const [record] = this.inFile(this.keys[0]);
    return record;
  }

  /** The newest records. It also warns of damaged lines among them. */
  async list(limit: number): Promise<Document[]> {
    const records: Document[] = [];
    const damaged = new Map<string, number>();
    await this.search((record) => records.push(record) >= limit, {
      onDamage: (path) => damaged.set(path, (damaged.get(path) ?? 0) + 1),
    });
    for (const [path, count] of damaged) {
      this.store.warn(new WqError('STORAGE', `${path} has damaged lines (${count}). They are kept, but skipped.`));
    }
    return records;
  }

  /**
   * Shows the records to `visit`, newest first, until it returns true. A long search lets other work run in between.
   * A short one has called `onEnd` before this returns.
   */
  async search(
    visit: (record: Document) => boolean,
    { onEnd, onDamage }: { onEnd?: () => void; onDamage?: (path: string) => void } = {},
  ): Promise<void> {
    const files = this.keys.map((key) => this.inFile(key, onDamage));
    const heads = files.map((file) => file.next().value);
    for (let count = 1; ; count++) {
      // Within one file the order is certain, whatever the clock did. Between files, the time decides.
      const newest = heads.length === 1 ? 0 : indexOfNewest(heads);
      const record = heads[newest];
      if (!record || visit(record)) return onEnd?.();
      if (count % RECORDS_PER_TURN === 0) await nextTurn();
      heads[newest] = files[newest].next().value;
    }
  }

  private *inFile(key: Key, onDamage?: (path: string) => void): Generator<Document, undefined> {
    const path = this.store.path('records', key);
    const seen = new Set<string>();
    for (const line of linesFromEnd(path)) {
      if (line.toString().trim() === '') continue;
      const record = parseDocument(path, line);
      if (typeof record?.id !== 'string') onDamage?.(path);
      else if (!seen.has(record.id)) {
        seen.add(record.id);
        const wasCutOff = record.outcome === 'started' && record.id !== this.runningId;
        yield wasCutOff ? { ...record, outcome: 'interrupted' } : record;
      }
    }
  }
}

function indexOfNewest(records: readonly (Document | undefined)[]): number {
  const times = records.map((record) => (record ? timeOf(record) : -Infinity));
  return times.indexOf(Math.max(...times));
}

function* linesFromEnd(path: string): Generator<Buffer> {
  /** The end of a line whose start is in an earlier block. */
  let rest: Buffer[] = [];
  let position = Infinity;
  while (position > 0) {
    const { bytes, start } = blockBefore(path, position);
    let unread = bytes;
    for (let at = unread.lastIndexOf('\n'); at >= 0; at = unread.lastIndexOf('\n')) {
      yield Buffer.concat([unread.subarray(at + 1), ...rest]);
      [unread, rest] = [unread.subarray(0, at), []];
    }
    rest.unshift(unread);
    position = start;
  }
  yield Buffer.concat(rest);
}

/** A missing file counts as empty. */
function blockBefore(path: string, position: number): { bytes: Buffer; start: number } {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const end = Math.min(position, fstatSync(fd).size);
    const start = Math.max(0, end - BLOCK_BYTES);
    const bytes = Buffer.alloc(end - start);
    return { bytes: bytes.subarray(0, readSync(fd, bytes, 0, bytes.length, start)), start };
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(systemCodeOf(error) ?? '')) return { bytes: Buffer.alloc(0), start: 0 };
    throw new WqError('STORAGE', `cannot read ${path} (${messageOf(error)}). Check its permissions and the disk.`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
