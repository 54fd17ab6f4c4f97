import { randomUUID } from 'node:crypto';
import { hasCode, messageOf } from '../../common/errors';
import { type Document, untilUnlocked } from '../../common/files';
import type { Records } from '../storage/records';
import { announce } from './announcements';
import { lastCalibration } from './due';
import { type Finder, RecordQuery } from './record-query';
import type { CalibrationRequest, CalibratedProbe } from './request';
import { type LatestChange, latestChange } from './recorded-change';

/** A record that has been begun. */
export interface OpenRecord {
  close(outcome: string, details?: Document): void;
  fail(error: unknown, details?: Document): void;
}

type Author = Pick<CalibrationRequest, 'command'> &
  Partial<Pick<CalibrationRequest, 'nodeName' | 'operator' | 'note' | 'force'>>;

export function outcomeOf(error: unknown): string {
  if (hasCode(error, 'CANCELLED')) return 'cancelled';
  return hasCode(error, 'CALIBRATION_REJECTED') ? 'rejected' : 'failed';
}

/** Writes one probe's records, and looks things up in them. */
export class CalibrationLog {
  readonly latestChange: RecordQuery<LatestChange>;
  private closing?: Promise<void>;
  private readonly calibrationTimes = new Map<string, RecordQuery<number>>();

  constructor(
    private readonly probe: CalibratedProbe,
    readonly records: Records,
  ) {
    this.latestChange = new RecordQuery(records, () => latestChange(), probe.store.warn);
  }

  calibratedAt(quantity: string): RecordQuery<number> {
    const query =
      this.calibrationTimes.get(quantity) ??
      new RecordQuery(this.records, () => lastCalibration(quantity), this.probe.store.warn);
    this.calibrationTimes.set(quantity, query);
    return query;
  }

  async find<T>(finder: Finder<T>): Promise<T | undefined> {
    let found: T | undefined;
    await this.records.search((record) => (found = finder(record)) !== undefined);
    return found;
  }

  record(author: Author, outcome: string, details: Document): void {
    const record = { ...this.heading(author), outcome, ...details };
    this.records.append(record);
    this.probe.stored.keepInRoster();
    announce(this.probe, record);
  }

  /** Puts the record on disk before a change. If that fails, the change must not be made. */
  open(author: Author, details: Document): OpenRecord {
    const heading = this.heading(author);
    this.records.append({ ...heading, outcome: 'started', ...details });
    this.records.runningId = heading.id;
    this.probe.stored.keepInRoster();
    const close = (outcome: string, more?: Document): void => {
      this.records.runningId = undefined;
      const record = { ...heading, outcome, ...details, ...more };
      // The change has happened by now, and its first line is on disk: a warning serves better than an error.
      this.closing = untilUnlocked(() => this.records.append(record)).catch(this.probe.store.warn);
      announce(this.probe, record);
    };
    return { close, fail: (error, more) => close(outcomeOf(error), { error: messageOf(error), ...more }) };
  }

  /** Records a change around the work of making it. */
  async change(author: Author, details: Document, make: () => Promise<void>): Promise<void> {
    const entry = await untilUnlocked(() => this.open(author, details));
    try {
      await make();
    } catch (error) {
      // A deploy may cut in after the write and before its check, so "cancelled" would claim too much.
      entry.fail(error, hasCode(error, 'CANCELLED') ? { outcome: 'interrupted' } : {});
      throw error;
    }
    entry.close('done');
    await this.closing;
  }

  private heading({ command, nodeName, operator, note, force }: Author): Document & { id: string } {
    const { serial, ...probe } = this.probe.describe();
    return {
      id: randomUUID(),
      time: new Date().toISOString(),
      command,
      probe: { ...probe, name: nodeName || undefined },
      serial,
      operator,
      note,
      force: force || undefined,
    };
  }
}
