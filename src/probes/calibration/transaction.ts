import type { Endpoint } from '../../line/master/endpoint';
import type { CalibrationSpec, FlashBlock, Coefficients } from '../devices/device';
import { shortestFloat32 } from '../../common/numbers';
import { sameFloats } from './coefficients';
import type { CalibrationLog } from './calibration-log';
import type { FlashLedger } from '../storage/flash-ledger';
import type { StoredProbe } from '../storage/stored-probe';
import { writeVerified } from './flash-writes';
import { type Document, untilUnlocked } from '../../common/files';
import type { CalibrationRequest } from './request';

export interface Adjustment {
  calibration: CalibrationSpec;
  before: Coefficients;
  after: Coefficients;
}

export interface BeforeAndAfter {
  before: Document;
  after: Document;
}

/** An identified probe that nobody else is changing: reads and writes its coefficients, wherever they are kept. */
export class Transaction {
  readonly ledger: FlashLedger;

  constructor(
    readonly endpoint: Endpoint,
    readonly stored: StoredProbe,
    readonly log: CalibrationLog,
  ) {
    this.ledger = stored.files.ledger;
  }

  async read(calibration: CalibrationSpec): Promise<Coefficients> {
    const { flash, buffers } = calibration;
    if (!flash) {
      this.stored.corrections.reload();
      return this.stored.corrections.stored(calibration);
    }
    const [k, b] = await flash.read(this.endpoint);
    const coefficients = await buffers?.coefficients.read(this.endpoint);
    await this.endpoint.confirmReplies();
    return { k, b, ...(coefficients && { coefficients }) };
  }

  /** Records and makes the adjustments. The first one is the node's own quantity. */
  async adjust(
    request: CalibrationRequest,
    wanted: readonly Adjustment[],
    details: Document = {},
  ): Promise<BeforeAndAfter> {
    const adjustments = wanted.map((adjustment) => ({ ...adjustment, after: asStored(adjustment.after) }));
    const result = { before: summarise(adjustments, 'before'), after: summarise(adjustments, 'after') };
    const unclaimed = this.stored.unclaimed(wanted.map(({ calibration }) => calibration));
    const declined = [...new Set(unclaimed.map(({ was }) => was))];
    const onHost = wanted.map(({ calibration }) => calibration).filter(({ flash }) => !flash);
    const record = {
      quantity: wanted[0].calibration.quantity,
      ...details,
      ...result,
      ...(onHost.length > 0 && { scales: Object.fromEntries(onHost.map((each) => [each.quantity, scaleOf(each)])) }),
      ...(declined.length > 0 && !('adopted' in details) && { declined }),
    };
    if (adjustments.some(changesAnything) || unclaimed.length > 0) {
      const writes = adjustments.flatMap(flashWrites).length;
      if (writes > 0) this.ledger.requireRoom(writes);
      await this.log.change(request, record, async () => {
        for (const adjustment of adjustments) await this.write(adjustment);
      });
    } else if ('points' in details || 'undoes' in details) {
      // These move the due date, so they need a record even if nothing had to change.
      await untilUnlocked(() => this.log.record(request, 'done', record));
    }
    return result;
  }

  /** Writes only what differs. */
  async write(adjustment: Adjustment): Promise<void> {
    const { calibration, after } = adjustment;
    if (!calibration.flash) return untilUnlocked(() => this.stored.saveCorrection(calibration, after));
    for (const [block, values] of flashWrites(adjustment)) await writeVerified(this, block, values);
  }
}

/** What a correction on the host applies to. Its K and B mean something else once this has changed. */
export function scaleOf({ ownUnit, origin }: CalibrationSpec): string {
  return origin ? `${ownUnit}, ${origin.source}, ${origin.scaling}` : ownUnit;
}

export function changesAnything({ before, after }: Adjustment): boolean {
  return !sameFloats(
    [before.k, before.b, ...(before.coefficients ?? [])],
    [after.k, after.b, ...(after.coefficients ?? [])],
  );
}

function flashWrites({
  calibration: { flash, buffers },
  before,
  after,
}: Adjustment): [FlashBlock, readonly number[]][] {
  const writes: [FlashBlock, readonly number[]][] = [];
  if (buffers && after.coefficients && !sameFloats(before.coefficients, after.coefficients)) {
    writes.push([buffers.coefficients, after.coefficients]);
  }
  if (flash && !sameFloats([before.k, before.b], [after.k, after.b])) writes.push([flash, [after.k, after.b]]);
  return writes;
}

export function asStored({ k, b, coefficients }: Coefficients): Coefficients {
  return {
    k: shortestFloat32(k),
    b: shortestFloat32(b),
    ...(coefficients && { coefficients: coefficients.map(shortestFloat32) }),
  };
}

function summarise([own, ...others]: readonly Adjustment[], side: 'before' | 'after'): Document {
  return { ...own[side], ...Object.fromEntries(others.map((other) => [other.calibration.quantity, other[side]])) };
}
