import type { Endpoint } from '../master/endpoint';
import type { FlashBlock } from '../devices/device';
import { hasCode, WqError } from '../support/errors';
import { sameFloats } from './coefficients';
import type { FlashLedger } from '../storage/flash-ledger';

/** Counts a write and sends it once. Resolves with whether the probe confirmed it; if not, it may still have happened. */
export async function writeOnce(ledger: FlashLedger, write: () => Promise<void>): Promise<boolean> {
  ledger.countWrite();
  try {
    await write();
    return true;
  } catch (error) {
    if (hasCode(error, 'TIMEOUT', 'BAD_REPLY')) return false;
    throw error;
  }
}

/** Runs the reading that shows what a write did. If it fails, the user must hear that the write may have happened. */
export async function afterWrite<T>(read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION', 'BUS_DOWN')) throw error;
    throw new WqError(
      'VERIFY_FAILED',
      `the write may or may not have happened, for it could not be checked. ${error.message}`,
    );
  }
}

export async function writeVerified(
  ledger: FlashLedger,
  endpoint: Endpoint,
  block: FlashBlock,
  values: readonly number[],
): Promise<void> {
  const wasConfirmed = await writeOnce(ledger, () => block.write(endpoint, values));
  const held = await afterWrite(() => block.read(endpoint));
  if (sameFloats(held, values)) return;
  const advice = wasConfirmed
    ? 'Its flash may be worn or protected.'
    : 'The write got no reply; send the command again.';
  throw new WqError('VERIFY_FAILED', `wrote ${values.join(', ')}, but the probe holds ${held.join(', ')}. ${advice}`);
}
