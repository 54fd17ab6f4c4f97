import { untilUnlocked } from '../../common/files';
import type { FlashBlock } from '../devices/device';
import type { Endpoint } from '../../line/master/endpoint';
import { isStillWorking } from '../../line/modbus/exceptions';
import type { FlashLedger } from '../storage/flash-ledger';
import { hasCode, WqError } from '../../common/errors';
import { now, sleepUntil } from '../../common/time';
import { sameFloats } from './coefficients';

/** The probe that is written, and the count of its writes. */
export interface Flash {
  readonly endpoint: Endpoint;
  readonly ledger: FlashLedger;
}

const WORKING_TIME = 1000;
/** A gateway may answer from its cache for a while, and a probe may still be at work. */
const PAUSES_BEFORE_READING_AGAIN = [1000, 3000];

/** Counts a write and sends it once. Resolves with whether the probe confirmed it; if not, it may still have happened. */
export async function writeOnce({ endpoint, ledger }: Flash, write: () => Promise<void>): Promise<boolean> {
  await untilUnlocked(() => ledger.countWrite());
  try {
    await write();
    return true;
  } catch (error) {
    if (isStillWorking(error)) await sleepUntil(now() + WORKING_TIME, endpoint.signal);
    else if (!hasCode(error, 'TIMEOUT', 'BAD_REPLY')) throw error;
    return false;
  }
}

/**
 * Reads what a write did, and again after a pause while that is not what was expected. If it cannot be read, the user
 * must hear that the write may have happened.
 */
export async function readBack<T>(
  endpoint: Endpoint,
  read: () => Promise<T>,
  isExpected: (found: T) => boolean = () => true,
): Promise<T> {
  const pauses = [...PAUSES_BEFORE_READING_AGAIN];
  for (;;) {
    const pause = pauses.shift();
    try {
      const found = await read();
      await endpoint.confirmReplies();
      if (isExpected(found) || pause === undefined) return found;
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION', 'BUS_DOWN')) throw error;
      if (error.code !== 'EXCEPTION' || pause === undefined) {
        const detail = `the write may or may not have happened, because it could not be checked. ${error.message}`;
        throw new WqError('VERIFY_FAILED', detail, { places: error.data.places });
      }
    }
    await sleepUntil(now() + pause, endpoint.signal);
  }
}

export async function writeVerified(flash: Flash, block: FlashBlock, values: readonly number[]): Promise<void> {
  const { endpoint } = flash;
  const isWritten = (stored: number[]): boolean => sameFloats(stored, values);
  const wasConfirmed = await writeOnce(flash, () => block.write(endpoint, values));
  const found = await readBack(endpoint, () => block.read(endpoint), isWritten);
  if (isWritten(found)) return;
  const advice = wasConfirmed
    ? 'Its flash may be worn or protected, or a gateway answers from its cache: turn that off.'
    : 'The write got no reply that confirms it; send the command again.';
  throw new WqError('VERIFY_FAILED', `wrote ${values.join(', ')}, but the probe has ${found.join(', ')}. ${advice}`);
}
