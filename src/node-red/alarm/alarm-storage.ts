import type { Node, NodeAPI } from 'node-red';
import { messageOf } from '../../common/errors';
import { isRecord } from '../../common/fields';
import { type Document, FORMAT } from '../../common/files';
import { now, Timer } from '../../common/time';
import { isSavedAlarm, LOST, packAlarm, restoreAlarm, type SavedAlarm } from '../../plant/alarm/saved-alarm';
import type { AlarmSettings } from '../../plant/alarm/settings';
import { asDuration } from '../../plant/incoming/saved-monitor';
import { NodeStateFile } from '../node-state';
import { queueWrite } from '../write-queue';

const RETRY_AFTER = 10_000;

/** By node id, what each alarm left at its last deploy. It needs neither a disk nor the system clock. */
export type Handovers = Map<string, { packed: Document; at: number; written?: string }>;

/** Keeps one alarm's state: in memory for a deploy, and in a file for a restart. */
export class AlarmStorage {
  private file: NodeStateFile;
  /** The `summary` of what was written last. */
  private written?: string;
  private isFailing = false;
  /** The state came from storage, and no write has been tried since. */
  private isUnverified = false;
  private isClosed = false;
  private readonly flush = (): void => this.write(this.alarm.save());
  private readonly retry = new Timer(() => queueWrite(this.flush));

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly settings: AlarmSettings,
    private readonly handovers: Handovers,
    private readonly alarm: { save(): SavedAlarm; distrust(): void },
  ) {
    this.file = this.findFile();
  }

  load(): SavedAlarm {
    const handover = this.handovers.get(this.node.id);
    if (handover) {
      this.written = handover.written;
      return restoreAlarm(handover.packed, this.settings, { duration: now() - handover.at, isRestart: false });
    }
    this.isUnverified = true;
    return this.loadAfterRestart();
  }

  /** Writes only if more has changed than the counts of time, which spares an SD card. */
  save(): void {
    if (this.summary(this.alarm.save()) !== this.written) queueWrite(this.flush);
  }

  /** After a deploy, which may have moved the buses' folder. */
  relocate(): void {
    this.file = this.findFile();
    this.save();
  }

  /** The file stays, for a node that was only disabled or is put back. */
  close(isRemoved: boolean, done: () => void): void {
    this.isClosed = true;
    this.retry.clear();
    queueWrite(() => {
      const saved = this.alarm.save();
      this.write(saved);
      const written = this.isFailing ? undefined : this.written;
      if (isRemoved) this.handovers.delete(this.node.id);
      else this.handovers.set(this.node.id, { packed: packAlarm(saved, this.settings), at: now(), written });
      done();
    });
  }

  private findFile(): NodeStateFile {
    return new NodeStateFile(this.RED, this.node, 'alarms', this.settings.storageDir);
  }

  private summary(saved: SavedAlarm): string {
    const withoutCounts = { ...saved, delays: undefined, silentFor: undefined, pausedFor: undefined, pause: undefined };
    return JSON.stringify([this.file.path, packAlarm(withoutCounts, this.settings), saved.pause !== undefined]);
  }

  private loadAfterRestart(): SavedAlarm {
    let inFile: Document | undefined;
    try {
      inFile = this.file.read(isSavedAlarm);
    } catch (error) {
      this.node.warn(`${messageOf(error)} The alarm is on until a good value comes.`);
      return LOST;
    }
    const inContext = this.readContext();
    const savedAt = (packed?: Document): number => (packed ? (asDuration(packed.savedAt) ?? 0) : -1);
    const packed = savedAt(inContext) > savedAt(inFile) ? inContext : inFile;
    if (!packed) return {};
    if (packed.format !== FORMAT) return LOST;
    const duration = Date.now() - (asDuration(packed.savedAt) ?? Date.now());
    return restoreAlarm(packed, this.settings, { duration, isRestart: true });
  }

  private write(saved: SavedAlarm): void {
    const packed = { savedAt: Date.now(), ...packAlarm(saved, this.settings) };
    const { isUnverified } = this;
    this.isUnverified = false;
    this.written = this.summary(saved);
    try {
      this.file.write(packed);
      this.isFailing = false;
      this.retry.clear();
      if (this.readContext()) this.writeContext(undefined);
    } catch (error) {
      if (!this.isFailing) this.node.warn(`${messageOf(error)} The alarm works, but may lose its state in a restart.`);
      this.isFailing = true;
      this.writeContext({ format: FORMAT, ...packed });
      if (this.isClosed) return;
      this.retry.set(now() + RETRY_AFTER);
      // A file that cannot be written may have missed the alarm going on.
      if (isUnverified) this.alarm.distrust();
    }
  }

  /** Release 1.1 kept the state in the global context. It is still used while the file cannot be written. */
  private get contextKey(): string {
    return `waterQualityAlarms[${JSON.stringify(this.node.id)}]`;
  }

  private readContext(): Document | undefined {
    try {
      const packed = this.node.context().global.get(this.contextKey);
      return isRecord(packed) ? packed : undefined;
    } catch {
      // A context store without a cache throws unless it is given a callback.
      return undefined;
    }
  }

  private writeContext(packed: Document | undefined): void {
    try {
      this.node.context().global.set(this.contextKey, packed);
    } catch (error) {
      this.node.debug(`The global context cannot keep the alarm's state: ${messageOf(error)}`);
    }
  }
}
