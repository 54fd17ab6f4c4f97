import type { CalibrationSpec, Coefficients, GainAndOffset } from '../devices/device';
import { Lock } from '../support/lock';
import { type DueStatus, dueStatus } from './due';
import { ProbeFiles } from './probe-files';
import { type CalibratedProbe, type CalibrationRequest, calibrationsOf } from './request';
import { changesAnything, Transaction } from './transaction';

type Visitor = Pick<CalibrationRequest, 'driver' | 'probeId' | 'signal'>;

/** Gives one task at a time the right to read and change a probe's calibration. */
export class Calibrator {
  /** Set while a buffer sequence is rightly under way, so that it is not taken for a broken-off one. */
  isMidSequence = false;
  private readonly lock = new Lock();
  private current?: ProbeFiles;
  private reportedLedger?: ProbeFiles;

  constructor(readonly probe: CalibratedProbe) {}

  /** Of the probe that was last seen at this address. */
  get files(): ProbeFiles {
    const { key } = this.probe.stored;
    if (this.current?.key !== key) this.current = new ProbeFiles(this.probe, key);
    return this.current;
  }

  /** Whether a buffer sequence was broken off, by a cancel or a crash, and may have left the probe half calibrated. */
  get needsRepair(): boolean {
    return this.unfinished() !== undefined;
  }

  /** What the host has to apply to a reading, if anything. */
  correctionFor(calibration: CalibrationSpec): GainAndOffset | undefined {
    return calibration.flash ? undefined : this.files.corrections.toApply(calibration);
  }

  /** `interval` is in milliseconds. It is cheap, and does not touch the line. */
  dueStatus({ quantity }: CalibrationSpec, interval: number): DueStatus {
    return dueStatus(this.files.lastCalibrations.of(quantity), interval);
  }

  work<T>({ driver, probeId, signal }: Visitor, task: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.lock.run(async () => {
      signal.throwIfAborted();
      const endpoint = this.probe.commandEndpoint(signal);
      await this.probe.identify(endpoint, probeId, driver);
      const transaction = new Transaction(endpoint, this.files);
      const saved = this.unfinished();
      const buffered = calibrationsOf(driver).find(({ buffers }) => buffers);
      try {
        if (saved && buffered) await putBack(transaction, buffered, saved);
        return await task(transaction);
      } finally {
        this.probe.flashMayHaveChanged?.();
      }
    });
  }

  repair(visitor: Visitor): Promise<void> {
    return this.work(visitor, () => Promise.resolve());
  }

  private unfinished(): Coefficients | undefined {
    const { files } = this;
    if (this.isMidSequence) return undefined;
    try {
      return files.ledger.unfinished;
    } catch (error) {
      // A damaged ledger stops every write, but the probe can still be read.
      if (this.reportedLedger !== files) this.probe.store.warn(error);
      this.reportedLedger = files;
      return undefined;
    }
  }
}

async function putBack(transaction: Transaction, calibration: CalibrationSpec, saved: Coefficients): Promise<void> {
  const adjustment = { calibration, before: await transaction.read(calibration), after: saved };
  if (changesAnything(adjustment)) {
    const details = { quantity: calibration.quantity, before: adjustment.before, after: saved };
    transaction.files.ledger.requireRoom(1);
    await transaction.files.change({ command: 'rollback' }, details, () => transaction.write(adjustment));
  }
  transaction.files.ledger.setUnfinished(undefined);
}
