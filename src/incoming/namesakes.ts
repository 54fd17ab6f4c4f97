import { now } from '../support/time';
import type { ReceivedReading } from './received-reading';

/** Notices two probes that take turns under one name. A probe that replaces another does not. */
export class Namesakes {
  private current?: string;
  private serial?: string;
  private readonly heardAt = new Map<string, number>();

  /** A probe that returns after more than `within` seconds was swapped back in. */
  constructor(private readonly within: number) {}

  areTakingTurns({ sensor }: ReceivedReading): boolean {
    // A probe that fails to give its serial number once is not another probe.
    this.serial = sensor.serial ?? this.serial;
    const identity = JSON.stringify([sensor.type, sensor.model, sensor.address, this.serial]);
    for (const [other, time] of this.heardAt) if (now() - time > 1000 * this.within) this.heardAt.delete(other);
    const hasReturned = identity !== this.current && this.heardAt.has(identity);
    this.current = identity;
    this.heardAt.set(identity, now());
    return hasReturned;
  }
}
