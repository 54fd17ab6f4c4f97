import { quote, WqError } from '../../common/errors';
import { isRecord } from '../../common/fields';
import type { Document } from '../../common/files';
import type { Coefficients } from '../devices/device';
import { reject, requireUsable, sameFloats } from './coefficients';
import { changeIn, latestChange, type RecordedChange } from './recorded-change';
import { type CalibrationRequest, calibrationsOf, type ProbeDescription } from './request';
import { type Adjustment, changesAnything, scaleOf, type Transaction } from './transaction';

/** Why this record cannot be undone, as far as that can be told without asking the probe. */
export function obstacleToUndo(record: Document, probe: ProbeDescription): WqError | undefined {
  const refusal = (reason: string, detail: string): WqError => new WqError('CALIBRATION_REJECTED', detail, { reason });
  if (record.command === 'setCapCoefficients') {
    return refusal(
      'cannot-undo',
      'the latest change set the cap coefficients, and the earlier ones cannot be read from the probe. Send them with setCapCoefficients.',
    );
  }
  if (record.serial !== undefined && probe.serial !== undefined && record.serial !== probe.serial) {
    return refusal('other-probe', `the latest change was made to another probe, ${quote(record.serial)}.`);
  }
  if (record.declined !== undefined) {
    return refusal(
      'cannot-undo',
      'before the latest change it was not known which correction this probe needs, so there is none to go back to. Calibrate it again.',
    );
  }
  return undefined;
}

function nothingToUndo(detail: string): WqError {
  return new WqError('BAD_INPUT', detail, { reason: 'nothing-to-undo' });
}

/** K and B are written apart from K1 to K6, so a write that broke off may have left some old and some new. */
function isLeftBy({ before, after }: RecordedChange, present: Coefficients): boolean {
  return (
    [before, after].some(({ k, b }) => sameFloats([k, b], [present.k, present.b])) &&
    [before, after].some(({ coefficients }) => sameFloats(coefficients, present.coefficients))
  );
}

/** Without a `quantity`, it undoes all of the probe's latest change. `recordId` is the change that the user means. */
export async function undo(
  transaction: Transaction,
  request: CalibrationRequest,
  probe: ProbeDescription,
  { quantity, recordId }: { quantity?: string; recordId?: string },
): Promise<Document> {
  const { record, followsUndo } = (await transaction.log.find(latestChange(quantity))) ?? {};
  if (!record) throw nothingToUndo('there is nothing to undo. No change is recorded, or all have already been undone.');
  // A command that arrives twice must not go back two steps.
  if (followsUndo && recordId === undefined) {
    throw nothingToUndo(
      `the latest change has already been undone. To undo the one before it too, add record: ${quote(record.id)}.`,
    );
  }
  const obstacle = obstacleToUndo(record, probe);
  if (obstacle) throw obstacle;
  if (recordId !== undefined && recordId !== record.id) {
    reject(`record ${quote(recordId)} is not the latest change. Nothing was undone.`, { reason: 'changed-since' });
  }

  const adjustments: Adjustment[] = [];
  for (const calibration of calibrationsOf(request.driver)) {
    const change = changeIn(record, calibration.quantity);
    if (!change || (quantity ?? calibration.quantity) !== calibration.quantity) continue;
    const present = await transaction.read(calibration);
    const scale = isRecord(record.scales) ? record.scales[calibration.quantity] : undefined;
    const isRedefined = scale !== undefined && scale !== scaleOf(calibration);
    if (!isLeftBy(change, present) || isRedefined || transaction.stored.unclaimed([calibration]).length > 0) {
      reject(
        `the calibration of ${calibration.quantity} is no longer what the latest recorded change left. ` +
          'Another program or a change of the settings has altered it, or this is another probe. Nothing was undone.',
        { reason: 'changed-since' },
      );
    }
    requireUsable(change.before);
    adjustments.push({ calibration, before: present, after: change.before });
  }
  if (adjustments.length === 0) {
    reject(`the latest change, of ${quote(record.quantity)}, cannot be undone with this node's settings.`, {
      reason: 'cannot-undo',
    });
  }
  if (record.outcome !== 'done' && !adjustments.some(changesAnything)) {
    throw nothingToUndo('the latest change failed and was not written, so there is nothing to undo.');
  }
  const result = await transaction.adjust(request, adjustments, { undoes: record.id });
  return { quantity: adjustments[0].calibration.quantity, ...result };
}
