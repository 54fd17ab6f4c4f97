import type { RosterEntry } from './formats';
import type { Newcomer } from './matching';
import type { Store } from './store';
import type { StoredFlags } from './stored-flags';

/** A probe that is in use, as the roster sees it. One without nodes is only being tested from the editor. */
export interface Member extends Newcomer {
  readonly store: Store;
  readonly flags: StoredFlags;
  /** Set once the probe has told its serial number, or that it has none. */
  readonly told?: { serial?: string };
  /** The last `hold` or `release` that it was sent, which outranks a stored hold that turns up later. */
  readonly orderedHold?: boolean;
  /** Every probe of its kind has a serial number, so mere records that were stored without one are another's. */
  readonly alwaysHasSerial: boolean;
  /** Undefined until it has been matched, and again after any change. */
  entry?: RosterEntry;
  /** The edit that brought it left a correction behind, and the log has yet to say so. */
  owesWarning?: boolean;
}
