import { WqError } from '../../common/errors';
import { parseDocument, readBytes } from '../../common/files';
import type { Document } from '../../common/files';
import type { Key } from './formats';
import type { Store } from './store';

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
    this.newestUnder(this.keys[0], 1, true);
    this.revision++;
    this.store.append(this.keys[0], record);
  }

  newest(limit: number, quietly = false): Document[] {
    const lists = this.keys.map((key) => this.newestUnder(key, limit, quietly)).filter(({ length }) => length > 0);
    // Within one file the order is certain, whatever the clock did.
    if (lists.length < 2) return lists.flat();
    const timeOf = ({ time }: Document): number => Date.parse(String(time)) || 0;
    return lists
      .flat()
      .sort((a, b) => timeOf(b) - timeOf(a))
      .slice(0, limit);
  }

  private newestUnder(key: Key, limit: number, quietly: boolean): Document[] {
    const path = this.store.path('records', key);
    const bytes = readBytes(path) ?? Buffer.alloc(0);
    const records = new Map<unknown, Document>();
    let damaged = 0;
    for (let end = bytes.length; end > 0 && records.size < limit;) {
      const start = bytes.lastIndexOf('\n', end - 1) + 1;
      const line = bytes.subarray(start, end);
      end = start - 1;
      if (line.toString().trim() === '') continue;
      const record = parseDocument(path, line);
      if (typeof record?.id !== 'string') damaged++;
      else if (!records.has(record.id)) records.set(record.id, this.withOutcome(record));
    }
    if (damaged > 0 && !quietly) {
      this.store.warn(
        new WqError('STORAGE', `${path} has damaged lines (${damaged}). They are kept, and passed over.`),
      );
    }
    return [...records.values()];
  }

  private withOutcome(record: Document): Document {
    return record.outcome === 'started' && record.id !== this.runningId
      ? { ...record, outcome: 'interrupted' }
      : record;
  }
}
