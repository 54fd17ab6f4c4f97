import type { Calibratable } from '../devices/device';
import { Lock } from '../support/lock';
import type { Coefficients } from './coefficients';
import { Dossier } from './dossier';
import type { Order, Subject } from './subject';
import { changesAnything, Workbench } from './workbench';

type Visitor = Pick<Order, 'profile' | 'probeId' | 'signal'>;

/** Gives one task at a time the right to read and change a probe's calibration. */
export class Workshop {
  /** Set while a buffer sequence is rightly under way, so that it is not taken for a broken-off one. */
  isMidSequence = false;
  private readonly lock = new Lock();
  private current?: Dossier;
  private reportedLedger?: Dossier;

  constructor(readonly subject: Subject) {}

  /** Of the probe that was last seen at this address. */
  get dossier(): Dossier {
    const { key } = this.subject;
    if (this.current?.key !== key) this.current = new Dossier(this.subject, key);
    return this.current;
  }

  /** Whether a buffer sequence was broken off, by a cancel or a crash, and may have left the probe half calibrated. */
  get needsRepair(): boolean {
    return this.unfinished() !== undefined;
  }

  work<T>({ profile, probeId, signal }: Visitor, task: (bench: Workbench) => Promise<T>): Promise<T> {
    return this.lock.run(async () => {
      signal.throwIfAborted();
      const link = this.subject.commandLink(signal);
      await this.subject.identify(link, probeId);
      const bench = new Workbench(link, this.dossier);
      const saved = this.unfinished();
      const buffered = [profile, ...(profile.siblings?.() ?? [])].find(({ calibration }) => calibration.buffers);
      if (saved && buffered) await putBack(bench, buffered.calibration, saved);
      return task(bench);
    });
  }

  repair(visitor: Visitor): Promise<void> {
    return this.work(visitor, () => Promise.resolve());
  }

  private unfinished(): Coefficients | undefined {
    const { dossier } = this;
    if (this.isMidSequence) return undefined;
    try {
      return dossier.ledger.unfinished;
    } catch (error) {
      // A damaged ledger stops every write, but the probe can still be read.
      if (this.reportedLedger !== dossier) this.subject.store.warn(error);
      this.reportedLedger = dossier;
      return undefined;
    }
  }
}

async function putBack(bench: Workbench, calibration: Calibratable, saved: Coefficients): Promise<void> {
  const adjustment = { calibration, before: await bench.read(calibration), after: saved };
  if (changesAnything(adjustment)) {
    const details = { quantity: calibration.quantity, before: adjustment.before, after: saved };
    bench.dossier.ledger.requireRoom(1);
    await bench.dossier.change({ command: 'rollback' }, details, () => bench.write(adjustment));
  }
  bench.dossier.ledger.setUnfinished(undefined);
}
