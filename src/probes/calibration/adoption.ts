import { requireSameUnit } from '../storage/corrections';
import type { Document } from '../../common/files';
import type { Unclaimed } from '../storage/stored-probe';
import { quote, WqError } from '../../common/errors';
import { type CalibrationRequest, calibrationsOf } from './request';
import type { Transaction } from './transaction';

/** As users see it. */
export function showUnclaimed({ from, was, calibration, correction: { k, b, unit } }: Unclaimed): Document {
  return { from, was, quantity: calibration.quantity, k, b, unit };
}

function choose(unclaimed: readonly Unclaimed[], given: string | undefined): Unclaimed[] {
  if (unclaimed.length === 0) {
    throw new WqError('BAD_INPUT', 'no stored correction is unclaimed for this probe, so there is none to adopt.');
  }
  const sources = new Map(unclaimed.map(({ from, was }) => [from, was]));
  const [first] = unclaimed;
  const chosen = given ?? (sources.size === 1 || first.isLikely ? first.from : undefined);
  if (chosen !== undefined && sources.has(chosen)) return unclaimed.filter(({ from }) => from === chosen);
  const choices = [...sources].map(([from, was]) => `${quote(from)} for that of ${was}`).join(', or ');
  const fault = given === undefined ? "several corrections may be this probe's" : `from cannot be ${quote(given)}`;
  throw new WqError('BAD_INPUT', `${fault}. Give from: ${choices}.`);
}

/** Takes over what one former probe had, for all of its quantities unless `onlyOwn`. */
export async function adopt(
  transaction: Transaction,
  request: CalibrationRequest,
  from: string | undefined,
  onlyOwn: boolean,
): Promise<Document> {
  const { driver } = request;
  const { stored } = transaction;
  const calibrations = onlyOwn ? [driver.calibration] : calibrationsOf(driver);
  const unclaimed = from === undefined ? stored.unclaimed(calibrations) : [];
  const chosen = choose(unclaimed.length > 0 ? unclaimed : stored.doubts.adoptable(calibrations), from);
  const adjustments = [];
  for (const { calibration, correction } of chosen) {
    requireSameUnit(correction, calibration);
    const { k, b } = correction;
    adjustments.push({ calibration, before: await transaction.read(calibration), after: { k, b } });
  }
  const adopted = chosen[0].was;
  const result = await transaction.adjust(request, adjustments, { adopted });
  const isComplete = stored.doubts.adoptable(calibrationsOf(driver)).every((left) => left.from !== chosen[0].from);
  stored.doubts.succeed(chosen[0].from, isComplete);
  return { ...result, adopted };
}
