import type { Endpoint } from '../master/endpoint';
import type { CalibrationSpec, FlashBlock, Coefficients } from '../devices/device';
import { shortestFloat32 } from '../support/numbers';
import { sameFloats } from './coefficients';
import type { ProbeFiles } from './probe-files';
import { writeVerified } from './flash';
import type { Document } from '../storage/files';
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
  constructor(
    readonly endpoint: Endpoint,
    readonly files: ProbeFiles,
  ) {}

  async read(calibration: CalibrationSpec): Promise<Coefficients> {
    const { flash, buffers } = calibration;
    if (!flash) {
      this.files.corrections.reload();
      return this.files.corrections.stored(calibration);
    }
    const [k, b] = await flash.read(this.endpoint);
    return buffers ? { k, b, coefficients: await buffers.coefficients.read(this.endpoint) } : { k, b };
  }

  /** Records and makes the adjustments. The first one is the node's own quantity. */
  async adjust(
    request: CalibrationRequest,
    wanted: readonly Adjustment[],
    details: Document = {},
  ): Promise<BeforeAndAfter> {
    const adjustments = wanted.map((adjustment) => ({ ...adjustment, after: asStored(adjustment.after) }));
    const result = { before: summarise(adjustments, 'before'), after: summarise(adjustments, 'after') };
    const record = { quantity: wanted[0].calibration.quantity, ...details, ...result };
    if (adjustments.some(changesAnything)) {
      const writes = adjustments.flatMap(flashWrites).length;
      if (writes > 0) this.files.ledger.requireRoom(writes);
      await this.files.change(request, record, async () => {
        for (const adjustment of adjustments) await this.write(adjustment);
      });
    } else if ('points' in details) {
      // Someone measured a standard, which is worth a record even if nothing had to change.
      this.files.record(request, 'done', record);
    }
    return result;
  }

  /** Writes only what differs. */
  async write(adjustment: Adjustment): Promise<void> {
    const { calibration, after } = adjustment;
    if (!calibration.flash) return this.files.corrections.save(calibration, after);
    for (const [block, values] of flashWrites(adjustment))
      await writeVerified(this.files.ledger, this.endpoint, block, values);
  }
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

function asStored({ k, b, coefficients }: Coefficients): Coefficients {
  return {
    k: shortestFloat32(k),
    b: shortestFloat32(b),
    ...(coefficients && { coefficients: coefficients.map(shortestFloat32) }),
  };
}

function summarise([own, ...others]: readonly Adjustment[], side: 'before' | 'after'): Document {
  return { ...own[side], ...Object.fromEntries(others.map((other) => [other.calibration.quantity, other[side]])) };
}
