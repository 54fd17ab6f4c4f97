import type { BufferProcedure, Coefficients } from '../devices/device';
import { WqError } from '../../common/errors';
import { reject, sameFloats } from './coefficients';
import type { OpenRecord } from './calibration-log';
import { type Point, pointFrom, requirePlausiblePoint } from './fit';
import { readBack, writeOnce } from './flash-writes';
import { type Method, type Proposal, showPoints, type Step } from './method';
import { type Document, untilUnlocked } from '../../common/files';
import type { CalibrationRequest } from './request';
import { effectOfPoints } from './tank';
import type { Transaction } from './transaction';
import type { Observation } from './standard';
import type { Calibrator } from './calibrator';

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
  private begun?: { before: Coefficients; record: OpenRecord };
  private details?: Document;
  private allConfirmed = true;

  constructor(
    private readonly calibrator: Calibrator,
    private readonly procedure: BufferProcedure,
  ) {}

  admit({ standard: { nominal: reference }, more }: Step): void {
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

  async propose(transaction: Transaction, { request }: Step, observation: Observation): Promise<Proposal> {
    const { calibration } = request.driver;
    const before = this.begun?.before ?? (await transaction.read(calibration));
    const point = pointFrom(observation, before);
    if (!request.force) requirePlausiblePoint(point, this.points, calibration);
    const all = [...this.points, point];
    const points = showPoints(all, calibration);
    return {
      points: all,
      change: {
        review: { points, before: { ...before }, ...(!this.isAtLastBuffer && { more: true }) },
        effect: effectOfPoints(all),
      },
      take: (details) => this.write(transaction, request, point, before, details),
    };
  }

  private async write(
    transaction: Transaction,
    request: CalibrationRequest,
    point: Point,
    before: Coefficients,
    details: Document,
  ): Promise<Document | undefined> {
    const { calibration } = request.driver;
    const { endpoint, ledger } = transaction;
    const [buffer, isLast] = [this.nextBuffer, this.isAtLastBuffer];
    const earlierStatus = await this.procedure.readStatus(endpoint);
    const { record } = (this.begun ??= await untilUnlocked(() => this.begin(transaction, request, before)));

    this.isSpoilt = true;
    this.points.push(point);
    this.details = details;
    // A point that is sent twice counts twice. If its reply is lost, the status at the end shows whether it arrived.
    if (!(await writeOnce(transaction, () => this.procedure.writePoint(endpoint, buffer)))) this.allConfirmed = false;
    const status = await readBack(
      endpoint,
      () => this.procedure.readStatus(endpoint),
      ({ state }) => !isLast || state === 'done',
    );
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

    const fitted = await readBack(endpoint, () => transaction.read(calibration));
    if (!this.allConfirmed && earlierStatus.state === 'done' && sameFloats(fitted.coefficients, before.coefficients)) {
      throw new WqError(
        'VERIFY_FAILED',
        'a point got no reply, and nothing shows that the probe took it. Start again.',
      );
    }
    // The old K and B made up for the old coefficients, and would now spoil the new ones.
    const after = { ...fitted, k: 1, b: 0 };
    await transaction.write({ calibration, before: fitted, after });
    await untilUnlocked(() => ledger.setUnfinished(undefined));
    this.calibrator.isMidSequence = false;
    const result = { points: showPoints(this.points, calibration), before: { ...before }, after, status: status.text };
    record.close('done', { ...result, ...details, operator: request.operator, note: request.note });
    return result;
  }

  async abandon(request: CalibrationRequest, error: unknown): Promise<boolean> {
    if (!this.begun) return false;
    this.begun.record.fail(error, { points: showPoints(this.points, request.driver.calibration), ...this.details });
    this.calibrator.isMidSequence = false;
    // If the probe cannot be reached now, the ledger sees to it before the probe's next reading.
    const { signal } = this.calibrator.probe;
    if (!signal.aborted) await this.calibrator.repair({ ...request, signal });
    return true;
  }

  get nextBuffer(): number {
    return this.procedure.buffers[this.points.length];
  }

  private get isAtLastBuffer(): boolean {
    return this.points.length === this.procedure.buffers.length - 1;
  }

  private begin(
    { ledger, log }: Transaction,
    request: CalibrationRequest,
    before: Coefficients,
  ): { before: Coefficients; record: OpenRecord } {
    const { quantity, unit } = request.driver.calibration;
    if (!before.coefficients?.every(Number.isFinite))
      reject('its K1 to K6 are not numbers. Send resetCalibration first.');
    ledger.requireRoom(this.procedure.buffers.length + FURTHER_WRITES);
    ledger.setUnfinished(before);
    const record = log.open(request, { quantity, method: this.name, unit, before });
    this.calibrator.isMidSequence = true;
    return { before, record };
  }
}
