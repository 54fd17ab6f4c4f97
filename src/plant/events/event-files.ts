import { readFile, stat } from 'node:fs/promises';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isRecord } from '../../common/fields';
import { appendLine, FORMAT, listFiles, readBytes } from '../../common/files';
import { EVENT_KINDS, type EventKind, type LoggedEvent } from './event';

const FILE_SIZE = 256 * 1024;
const FILES_PER_SERIES = 16;
const FILE_NAME = /^([a-z]+)-(\d+)\.jsonl$/;
const OPTIONAL_TEXTS = ['state', 'operator', 'probe', 'quantity'] as const;

/** Each series has its own room on disk, so that one cannot push out another. */
export type Series = EventKind | 'repeated';

export interface StoredEvent extends LoggedEvent {
  /** Counts up within one run of Node-RED. It orders the events of one millisecond. */
  order: number;
}

/** The files of the event log in one folder. They are numbered, not dated, so a wrong clock removes nothing. */
export class EventFiles {
  /** By path, the times in a file of that size. */
  private readonly spans = new Map<string, { size: number; first: number; last: number }>();

  constructor(readonly directory: string) {}

  get isEmpty(): boolean {
    return this.list().length === 0;
  }

  append(series: Series, event: StoredEvent): void {
    const files = this.list([series]);
    const newest = files.at(-1);
    const isFull = !newest || statSync(newest.path).size >= FILE_SIZE;
    const number = String((newest?.number ?? 0) + Number(isFull)).padStart(6, '0');
    appendLine(join(this.directory, `${series}-${number}.jsonl`), event);
    for (const { path } of files.slice(0, Number(isFull) - FILES_PER_SERIES)) {
      rmSync(path, { force: true });
      this.spans.delete(path);
    }
  }

  /** The event that was written last, whatever its time. */
  last(series: Series): StoredEvent | undefined {
    const newest = this.list([series]).at(-1);
    return newest && parseEvents(String(readBytes(newest.path) ?? '')).at(-1);
  }

  /** The events of each file that may have some between these times. Other work goes on between two files. */
  async *read(
    series: readonly Series[],
    { from, to }: { from: number; to: number },
    failed: (path: string, error: unknown) => void,
  ): AsyncGenerator<StoredEvent[]> {
    for (const { path } of this.list(series)) {
      try {
        const [{ size }, span] = [await stat(path), this.spans.get(path)];
        if (span?.size === size && (span.last < from || span.first > to)) continue;
        const events = parseEvents(await readFile(path, 'utf8'));
        const times = events.map(({ time }) => Date.parse(time)).sort((a, b) => a - b);
        this.spans.set(path, { size, first: times.at(0) ?? Infinity, last: times.at(-1) ?? -Infinity });
        yield events;
      } catch (error) {
        failed(path, error);
      }
    }
  }

  private list(series?: readonly string[]): { path: string; number: number }[] {
    return listFiles(this.directory).flatMap((name) => {
      const match = FILE_NAME.exec(name);
      const isWanted = match && (series?.includes(match[1]) ?? true);
      return isWanted ? { path: join(this.directory, name), number: Number(match[2]) } : [];
    });
  }
}

/** A torn or damaged line costs only itself. */
function parseEvents(text: string): StoredEvent[] {
  return text.split('\n').flatMap((line) => {
    try {
      return (line && toEvent(JSON.parse(line))) || [];
    } catch {
      return [];
    }
  });
}

function toEvent(line: unknown): StoredEvent | undefined {
  if (!isRecord(line) || line.format !== FORMAT) return undefined;
  const { time, source, name, text, skipped, order } = line;
  const kind = EVENT_KINDS.find((each) => each === line.kind);
  const hasTexts = typeof source === 'string' && typeof name === 'string' && typeof text === 'string';
  if (!kind || !hasTexts || typeof time !== 'string' || Number.isNaN(Date.parse(time))) return undefined;
  const event: StoredEvent = { time, kind, source, name, text, order: Number(order) || 0 };
  for (const key of OPTIONAL_TEXTS) if (typeof line[key] === 'string') event[key] = line[key];
  if (typeof skipped === 'number') event.skipped = skipped;
  return event;
}
