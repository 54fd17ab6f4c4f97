import type { BufferProcedure } from '../devices/device';
import { WqError } from '../support/errors';
import { type Coefficients, reject, sameFloats } from './coefficients';
import type { Entry } from './dossier';
import { type Point, pointFrom, requirePlausiblePoint } from './fit';
import { afterWrite, writeOnce } from './flash';
import { type Method, showPoints, type Step } from './method';
import type { Document } from './store/files';
import type { Order } from './subject';
import type { BeforeAndAfter, Workbench } from './workbench';
import type { Workshop } from './workshop';

// Bottles say 4.01, and a buffer's pH moves a little with temperature.
const BUFFER_TOLERANCE = 0.1;
// Beside the points: K and B, or putting the coefficients back.
const FURTHER_WRITES = 2;
const ANY_BUFFERS = 'For other buffers, or fewer, use method "linear".';

/** The probe's own procedure. It has to write as it goes, so the old coefficients go to disk first. */
export class BufferMethod implements Method {
  readonly name = 'buffers';
  readonly points: Point[] = [];
  isSpoilt = false;
  private begun?: { before: Coefficients; entry: Entry };
  private allConfirmed = true;

  constructor(
    private readonly workshop: Workshop,
    private readonly procedure: BufferProcedure,
  ) {}

  admit({ reference, more }: Step): void {
    const { buffers } = this.procedure;
    const sequence = buffers.map((buffer) => buffer.toFixed(2)).join(', ');
    if (Math.abs(reference - this.nextBuffer) > BUFFER_TOLERANCE) {
      reject(
        `the probe takes the buffers ${sequence} in that order, so ${this.nextBuffer.toFixed(2)} is next, not ${reference}. ${ANY_BUFFERS}`,
      );
    }
    if (!more && !this.isAtLastBuffer) {
      reject(
        `the probe cannot finish with fewer than three points (${sequence}). Send this one with more: true. ${ANY_BUFFERS}`,
      );
    }
  }

  async take(
    bench: Workbench,
    { order, reference }: Step,
    measured: number,
  ): Promise<(BeforeAndAfter & Document) | undefined> {
    const { calibration } = order.profile;
    const { link, dossier } = bench;
    const before = this.begun?.before ?? (await bench.read(calibration));
    const point = pointFrom(reference, measured, before);
    if (!order.force) requirePlausiblePoint(point, this.points, calibration);
    const [buffer, isLast] = [this.nextBuffer, this.isAtLastBuffer];
    const earlierStatus = await this.procedure.readStatus(link);
    const { entry } = (this.begun ??= this.begin(bench, order, before));

    this.isSpoilt = true;
    this.points.push(point);
    // A point that is sent twice counts twice. If its reply is lost, the status at the end shows whether it arrived.
    if (!(await writeOnce(dossier.ledger, () => this.procedure.writePoint(link, buffer)))) this.allConfirmed = false;
    const status = await afterWrite(() => this.procedure.readStatus(link));
    // Before the last point, a failure that was already there is an earlier calibration's.
    if (isLast ? status.state !== 'done' : status.state === 'failed' && status.text !== earlierStatus.text) {
      reject(
        `the probe reports "${status.text}". Use fresh buffers, rinse between them, and start again with the first.`,
      );
    }
    if (!isLast) {
      this.isSpoilt = false;
      return undefined;
    }

    const fitted = await afterWrite(() => bench.read(calibration));
    if (!this.allConfirmed && earlierStatus.state === 'done' && sameFloats(fitted.coefficients, before.coefficients)) {
      throw new WqError(
        'VERIFY_FAILED',
        'a point got no reply, and nothing shows that the probe took it. Start again.',
      );
    }
    // The old K and B made up for the old coefficients, and would now spoil the new ones.
    const after = { ...fitted, k: 1, b: 0 };
    await bench.write({ calibration, before: fitted, after });
    dossier.ledger.setUnfinished(undefined);
    this.workshop.isMidSequence = false;
    const result = { points: showPoints(this.points, calibration), before: { ...before }, after, status: status.text };
    entry.close('done', { ...result, operator: order.operator, note: order.note });
    return result;
  }

  async abandon(order: Order, error: unknown): Promise<void> {
    if (!this.begun) return;
    this.begun.entry.fail(error, { points: showPoints(this.points, order.profile.calibration) });
    this.workshop.isMidSequence = false;
    // If the probe cannot be reached now, the ledger sees to it before the probe's next reading.
    const { signal } = this.workshop.subject;
    if (!signal.aborted) await this.workshop.repair({ ...order, signal });
  }

  private get nextBuffer(): number {
    return this.procedure.buffers[this.points.length];
  }

  private get isAtLastBuffer(): boolean {
    return this.points.length === this.procedure.buffers.length - 1;
  }

  private begin({ dossier }: Workbench, order: Order, before: Coefficients): { before: Coefficients; entry: Entry } {
    const { quantity, unit } = order.profile.calibration;
    if (!before.coefficients?.every(Number.isFinite))
      reject('its K1 to K6 are not numbers. Send resetCalibration first.');
    dossier.ledger.requireRoom(this.procedure.buffers.length + FURTHER_WRITES);
    dossier.ledger.setUnfinished(before);
    const entry = dossier.open(order, { quantity, method: this.name, unit, before });
    this.workshop.isMidSequence = true;
    return { before, entry };
  }
}
