import { WqError } from '../support/errors';
import { appendLine, type Document, parseDocument, readBytes } from './files';
import type { Store } from './store';

/** One probe's changes and checks. A change is written twice under one id: before it begins, and with its outcome. */
export class Records {
  /** The change that is being made now. Any other that has no outcome was cut off. */
  runningId?: string;
  /** Goes up with each record, for those who keep something worked out from them. */
  revision = 0;

  constructor(
    private readonly store: Store,
    private readonly key: readonly string[],
  ) {}

  append(record: Document): void {
    // Reading the last record first keeps us from adding to the file of a newer release.
    this.newest(1, true);
    this.revision++;
    appendLine(this.store.path('records', this.key), record);
  }

  newest(limit: number, quietly = false): Document[] {
    const path = this.store.path('records', this.key);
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
