import { now } from '../../common/time';
import type { ReceivedReading } from './received-reading';

/** Notices two probes that take turns under one name. A probe that replaces another does not. */
export class DuplicateNameDetector {
  private current?: string;
  private known: (string | undefined)[] = [];
  private readonly heardAt = new Map<string, number>();

  /** A probe that returns after more than `within` seconds was swapped back in. */
  constructor(private readonly within: number) {}

  isDuplicate({ busId, sensor: { type, model, address, serial } }: ReceivedReading): boolean {
    // A reading that leaves something out, such as the serial number, is not another probe's.
    this.known = [busId, type, model, address, serial].map((part, index) => part ?? this.known[index]);
    const identity = JSON.stringify(this.known);
    for (const [other, time] of this.heardAt) if (now() - time > 1000 * this.within) this.heardAt.delete(other);
    const hasReturned = identity !== this.current && this.heardAt.has(identity);
    this.current = identity;
    this.heardAt.set(identity, now());
    return hasReturned;
  }
}
