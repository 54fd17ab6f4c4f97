import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Node } from 'node-red';
import { messageOf, WqError } from '../../common/errors';
import { now, Timer } from '../../common/time';
import type { Control } from '../../plant/control/control';
import { isSavedControl, type SavedControl } from '../../plant/control/saved-control';
import { asDuration, asString } from '../../plant/incoming/saved-monitor';
import { runsFolderOf } from './control-runs';
import type { NodeStateFile } from '../node-state';
import { queueWrite } from '../write-queue';

const [STATES, NOTES, DEFAULT_FOLDER] = ['controls', 'control-folders', 'water-quality'];
const RETRY_AFTER = 10_000;
/** The daily count ages only by the time that is stored, so a crash should not lose much of it. */
const REFRESH_AFTER = 3_600_000;

/** What a control leaves at a deploy. It needs neither a disk nor the system clock. */
export interface Handover {
  saved: SavedControl;
  /** On the monotonic clock. */
  at: number;
  series: string;
}

/** Keeps one control's state: in a file for a restart. */
export class ControlStorage {
  file: NodeStateFile;
  /** In the default folder, it names any other folder that was written to last. */
  private readonly note: NodeStateFile;
  private notedFolder?: string;
  /** Names one unbroken line of states. A file with another name knows something that this control does not. */
  private series: string = randomUUID();
  private isFileKnown = false;
  /** The `essentials` of what was written last. */
  private written?: string;
  private problem?: string;
  private isClosed = false;
  private readonly flush = (): void => this.write();
  private readonly timer = new Timer(() => this.saveNow());

  constructor(
    private readonly node: Node,
    private readonly control: Control,
    private readonly findFile: (subfolder: string, folder?: string) => NodeStateFile,
    handover: Pick<Handover, 'series'> | undefined,
  ) {
    this.file = findFile(STATES);
    this.note = findFile(NOTES, DEFAULT_FOLDER);
    if (handover) this.series = handover.series;
    this.notedFolder = this.readNote();
    // The folder may have been changed while Node-RED was stopped, and that must not release a lock.
    const former = findFile(STATES, this.notedFolder ?? DEFAULT_FOLDER);
    if (!handover && former.path !== this.file.path) this.read(former, true);
    this.read(this.file, !handover && former.path === this.file.path);
  }

  /** Writes only if more has changed than the counts of time, which spares an SD card. */
  save(): void {
    if (this.essentials() !== this.written) this.saveNow();
  }

  saveNow(): void {
    queueWrite(this.flush);
  }

  /** After a deploy, which may have moved the buses' folder. */
  relocate(): void {
    const file = this.findFile(STATES);
    if (file.path === this.file.path) return;
    this.file = file;
    this.isFileKnown = false;
    this.saveNow();
  }

  /** The state stays, for a node that was only disabled or is put back. */
  close(done: (handover: Handover) => void): void {
    this.isClosed = true;
    this.timer.clear();
    queueWrite(() => {
      this.write();
      done({ saved: this.control.save(), at: now(), series: this.series });
    });
  }

  private essentials(): string {
    const { mode, modeEnd, limits, rules } = this.control;
    const isPaused = rules.input.kind === 'pause';
    return JSON.stringify([mode, String(modeEnd), limits.lock, rules.regulator.isDemanding, isPaused]);
  }

  private readNote(): string | undefined {
    try {
      return asString(this.note.read(({ folder }) => typeof folder === 'string')?.folder);
    } catch (error) {
      this.node.warn(messageOf(error));
      return undefined;
    }
  }

  private writeNote(): void {
    const folder = this.file.directory;
    if (folder === (this.notedFolder ?? this.note.directory) || this.note.refusal !== undefined) return;
    this.notedFolder = folder;
    try {
      this.note.write({ folder });
    } catch (error) {
      this.node.warn(messageOf(error));
    }
  }

  /** Without `isOnlySource`, the control has its state from elsewhere, and a file that cannot be read costs nothing. */
  private read(file: NodeStateFile, isOnlySource: boolean): void {
    try {
      const stored = file.read(isSavedControl);
      if (!stored && (this.notedFolder !== undefined || existsSync(runsFolderOf(file) ?? ''))) {
        throw new WqError('STORAGE', `${file.path} is missing, although this control has run before.`);
      }
      this.isFileKnown = file === this.file;
      if (!stored || stored.series === this.series) return;
      this.series = asString(stored.series) ?? this.series;
      const duration = Date.now() - (asDuration(stored.savedAt) ?? Date.now());
      this.control.restore(stored as unknown as SavedControl, { duration, isRestart: true });
    } catch (error) {
      if (!isOnlySource) return;
      this.node.warn(messageOf(error));
      this.control.loseState(detailOf(error));
    }
  }

  private write(): void {
    // A volume that was missing may be back, with the real state on it.
    if (!this.isFileKnown) this.read(this.file, false);
    const saved = this.control.save();
    this.written = this.essentials();
    try {
      this.file.write({ savedAt: Date.now(), series: this.series, ...saved });
      this.isFileKnown = true;
      this.problem = undefined;
      this.writeNote();
    } catch (error) {
      if (this.problem === undefined) this.node.warn(messageOf(error));
      this.problem = detailOf(error);
    }
    if (this.isClosed) return;
    const { problem } = this;
    const isCounting = saved.daily.length > 0 || saved.reserved > 0 || saved.isDemanding;
    this.timer.set(now() + (problem !== undefined ? RETRY_AFTER : isCounting ? REFRESH_AFTER : Infinity));
    this.control.stored(problem === undefined ? saved : { problem });
  }
}

function detailOf(error: unknown): string {
  return (error instanceof WqError ? error.detail : messageOf(error)).replace(/\.$/, '');
}
