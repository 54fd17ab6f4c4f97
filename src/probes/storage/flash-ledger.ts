import { WqError } from '../../common/errors';
import { now } from '../../common/time';
import type { Coefficients } from '../devices/device';
import type { FlashFile, Key } from './formats';
import type { Store } from './store';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const LIMITS = [
  { writes: 30, span: HOUR, name: 'an hour' },
  { writes: 100, span: DAY, name: 'a day' },
];

/** What has been done to one probe's flash: the recent writes, and what to put back after a broken-off sequence. */
export class FlashLedger {
  /** Times are on the monotonic clock here, and dates in the file. */
  private content?: FlashFile;

  constructor(
    private readonly store: Store,
    private readonly key: Key,
  ) {}

  get unfinished(): Coefficients | undefined {
    return this.load().unfinished;
  }

  setUnfinished(unfinished: Coefficients | undefined): void {
    this.save({ ...this.load(), unfinished });
  }

  requireRoom(count: number): void {
    for (const { writes, span, name } of LIMITS) {
      const blocking = this.load().writes.at(count - writes - 1);
      if (blocking === undefined || now() - blocking >= span) continue;
      const minutes = Math.ceil((blocking + span - now()) / 60_000);
      throw new WqError(
        'WRITE_LIMIT',
        `its flash takes at most ${writes} writes ${name}. Look for a flow that repeats a write, and try again in ${minutes} min.`,
      );
    }
  }

  /** Call before the write, so that a crash cannot hide it. */
  countWrite(): void {
    this.requireRoom(1);
    const content = this.load();
    this.save({ ...content, writes: [...content.writes.filter((time) => now() - time < DAY), now()] });
  }

  private load(): FlashFile {
    if (this.content) return this.content;
    const { writes = [], unfinished } = this.store.read('flash', this.key) ?? {};
    // A date in the future means that the clock was set back. The write then counts from now, not for a year.
    const times = writes.map((date) => now() - Math.max(0, Date.now() - date)).sort((a, b) => a - b);
    return (this.content = { writes: times, unfinished });
  }

  private save(content: FlashFile): void {
    const writes = content.writes.map((time) => Math.round(Date.now() - (now() - time)));
    this.store.write('flash', this.key, { ...content, writes });
    this.content = content;
  }
}
