import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, WqError } from '../../common/errors';
import { EARLIEST_TIME, now } from '../../common/time';
import { EVENT_KINDS, type LoggedEvent, type NewEvent } from './event';
import { EventFiles, type Series, type StoredEvent } from './event-files';
import { EventLimiter } from './event-limiter';
import { type EventQuery, EventSelection } from './event-query';

const SUBFOLDER = 'events';
const CHECK_EVERY = 10_000;
const MOST_UNSAVED = 5000;
const LONGEST_NAME = 200;
const LONGEST_TEXT = 2500;

export interface EventFolder {
  readonly directory: string | undefined;
  /** Why nothing may be written there now. */
  readonly refusal?: string;
}

export interface FoundEvents {
  events: LoggedEvent[];
  hasMore: boolean;
  problem?: string;
}

/** The station's events. They wait in memory until they can be written, and no method throws. */
export class EventLog {
  private folder?: EventFolder;
  /** By folder: the present one, and those that may have earlier events. */
  private readonly files = new Map<string, EventFiles>();
  private readonly limiter = new EventLimiter<StoredEvent>((event, isRepeated) => this.enqueue(event, isRepeated));
  private readonly unsaved: { series: Series; event: StoredEvent }[] = [];
  /** Those that came while the clock was not set, each with its monotonic time. */
  private readonly undated = new Map<number, { at: number; stored?: [StoredEvent, boolean] }>();
  private order = 0;
  private problem?: string;
  private isCopying = false;
  private nextWrite?: NodeJS.Timeout;
  private readonly checks = setInterval(() => this.check(), CHECK_EVERY).unref();

  constructor(private readonly warn: (text: string) => void) {}

  /** From now on events are written in `folder`. Those in the `others` are still found. */
  async useFolder(folder: EventFolder, others: readonly (string | undefined)[] = []): Promise<void> {
    const former = this.current;
    this.folder = folder;
    for (const directory of [folder.directory, ...others]) {
      if (directory && !this.files.has(directory))
        this.files.set(directory, new EventFiles(join(directory, SUBFOLDER)));
    }
    const { current } = this;
    try {
      this.isCopying = Boolean(former && current?.isEmpty && !former.isEmpty && folder.refusal === undefined);
      if (this.isCopying && former && current) await cp(former.directory, current.directory, { recursive: true });
    } catch (error) {
      this.warn(`STORAGE: the event log could not be copied to its new folder. ${messageOf(error)}`);
    }
    this.isCopying = false;
    this.writeSoon();
  }

  add({ kind, source, name, text, state, operator, probe, quantity }: NewEvent, time = Date.now()): void {
    const order = ++this.order;
    if (time < EARLIEST_TIME && this.undated.size < MOST_UNSAVED)
      this.undated.set(order, { at: now() + time - Date.now() });
    this.limiter.add({
      time: new Date(time).toISOString(),
      kind,
      source,
      // A flow's JSON may give a node a number as its name.
      name: String(name).slice(0, LONGEST_NAME),
      text: text.slice(0, LONGEST_TEXT),
      state,
      operator: operator?.slice(0, LONGEST_NAME) || undefined,
      probe,
      quantity,
      order,
    });
  }

  /** The event of this kind that was written last. */
  lastStored(series: Series): LoggedEvent | undefined {
    try {
      return this.current?.last(series);
    } catch {
      return undefined;
    }
  }

  async find(query: EventQuery): Promise<FoundEvents> {
    const selection = new EventSelection(query);
    selection.add([...this.unsaved.map(({ event }) => event), ...this.limiter.delayed]);
    const series = [...(query.kinds ?? EVENT_KINDS), 'repeated'] as const;
    let unreadable: string | undefined;
    const failed = (path: string, error: unknown): void => {
      unreadable = `Some events are missing, because ${path} cannot be read (${messageOf(error)}).`;
    };
    for (const files of this.files.values()) {
      try {
        for await (const events of files.read(series, query, failed)) selection.add(events);
      } catch (error) {
        failed(files.directory, error);
      }
    }
    return { ...(await selection.result()), problem: this.problem ?? unreadable };
  }

  /** Writes all that is waiting, at once. */
  close(): void {
    this.limiter.releaseAll();
    this.dateAgain();
    while (this.writeOne());
    clearInterval(this.checks);
    clearTimeout(this.nextWrite);
  }

  private get current(): EventFiles | undefined {
    return this.files.get(this.folder?.directory ?? '');
  }

  private check(): void {
    this.limiter.releaseDue();
    this.dateAgain();
    this.writeSoon();
  }

  /** Once the clock is set, what happened before is recorded again with its real time. */
  private dateAgain(): void {
    if (Date.now() < EARLIEST_TIME) return;
    for (const [order, { at, stored }] of this.undated) {
      if (!stored) continue;
      this.undated.delete(order);
      this.enqueue({ ...stored[0], time: new Date(Date.now() - (now() - at)).toISOString() }, stored[1]);
    }
  }

  private enqueue(event: StoredEvent, isRepeated: boolean): void {
    const undated = this.undated.get(event.order);
    if (undated) undated.stored = [event, isRepeated];
    this.unsaved.push({ series: isRepeated ? 'repeated' : event.kind, event });
    if (this.unsaved.length > MOST_UNSAVED) {
      const repeated = this.unsaved.findIndex(({ series }) => series === 'repeated');
      this.unsaved.splice(Math.max(repeated, 0), 1);
    }
    if (this.problem === undefined) this.writeSoon();
  }

  /** One event at a time, so that a burst does not block Node-RED. */
  private writeSoon(): void {
    if (this.nextWrite || this.unsaved.length === 0) return;
    this.nextWrite = setTimeout(() => {
      this.nextWrite = undefined;
      if (!this.isCopying && this.writeOne()) this.writeSoon();
    });
  }

  private writeOne(): boolean {
    const { folder, current } = this;
    const next = this.unsaved.at(0);
    if (!next || !folder) return false;
    try {
      const { refusal } = folder;
      if (refusal !== undefined || !current) throw new WqError('STORAGE', refusal ?? 'there is no folder to store in.');
      current.append(next.series, next.event);
    } catch (error) {
      const problem = `Events are kept in memory only, so a restart would lose them. ${messageOf(error)}`;
      if (this.problem === undefined) this.warn(problem);
      this.problem = problem;
      return false;
    }
    this.unsaved.shift();
    this.problem = undefined;
    return true;
  }
}
