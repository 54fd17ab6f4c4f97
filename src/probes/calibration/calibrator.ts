import { untilUnlocked } from '../../common/files';
import type { CalibrationSpec, Coefficients, GainAndOffset } from '../devices/device';
import type { FlashLedger } from '../storage/flash-ledger';
import { Lock } from '../../common/lock';
import { CalibrationLog } from './calibration-log';
import { type DueStatus, dueStatus } from './due';
import { type CalibratedProbe, type CalibrationRequest, calibrationsOf } from './request';
import { changesAnything, Transaction } from './transaction';

type Requester = Pick<CalibrationRequest, 'driver' | 'probeId' | 'signal'>;

/** Gives one task at a time the right to read and change a probe's calibration. */
export class Calibrator {
  /** Set while a buffer sequence is rightly under way, so that it is not taken for a broken-off one. */
  isMidSequence = false;
  private readonly lock = new Lock();
  private current?: CalibrationLog;
  private reportedLedger?: FlashLedger;

  constructor(readonly probe: CalibratedProbe) {}

  /** Of the probe that was last seen at this address. */
  get log(): CalibrationLog {
    const { records } = this.probe.stored.files;
    if (this.current?.records !== records) this.current = new CalibrationLog(this.probe, records);
    return this.current;
  }

  /** Whether a buffer sequence was broken off, by a cancel or a crash, and may have left the probe half calibrated. */
  get needsRepair(): boolean {
    return this.unfinished() !== undefined;
  }

  /** What the host has to apply to a reading, if anything. */
  correctionFor(calibration: CalibrationSpec): GainAndOffset | undefined {
    return calibration.flash ? undefined : this.probe.stored.corrections.toApply(calibration);
  }

  /** `interval` is in milliseconds. It never waits, and says "due" until `log.calibratedAt` is known. */
  dueStatus({ quantity }: CalibrationSpec, interval: number): DueStatus {
    return dueStatus(this.log.calibratedAt(quantity).value, interval);
  }

  work<T>({ driver, probeId, signal }: Requester, task: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.lock.run(async () => {
      signal.throwIfAborted();
      const endpoint = this.probe.commandEndpoint(signal);
      await this.probe.identify(endpoint, probeId, driver);
      const transaction = new Transaction(endpoint, this.probe.stored, this.log);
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

  repair(requester: Requester): Promise<void> {
    return this.work(requester, () => Promise.resolve());
  }

  private unfinished(): Coefficients | undefined {
    const { ledger } = this.probe.stored.files;
    if (this.isMidSequence) return undefined;
    try {
      return ledger.unfinished;
    } catch (error) {
      // A damaged ledger stops every write, but the probe can still be read.
      if (this.reportedLedger !== ledger) this.probe.store.warn(error);
      this.reportedLedger = ledger;
      return undefined;
    }
  }
}

async function putBack(transaction: Transaction, calibration: CalibrationSpec, saved: Coefficients): Promise<void> {
  const adjustment = { calibration, before: await transaction.read(calibration), after: saved };
  if (changesAnything(adjustment)) {
    const details = { quantity: calibration.quantity, before: adjustment.before, after: saved };
    transaction.ledger.requireRoom(1);
    await transaction.log.change({ command: 'rollback' }, details, () => transaction.write(adjustment));
  }
  await untilUnlocked(() => transaction.ledger.setUnfinished(undefined));
}
