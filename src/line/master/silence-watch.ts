import type { Request } from '../modbus/requests';
import { now } from '../../common/time';
import type { Health } from './health';

const SILENT_AFTER = 5000;
const ENOUGH_WITNESSES = 8;
const RENEW_EVERY = 2500;
const RENEW_UNPROVEN_EVERY = 60_000;

/**
 * Tells a gateway that has gone silent from probes that have died. The connection looks the same in both cases, so it
 * is blamed only when the addresses that used to answer have all been asked and not one byte has come.
 */
export class SilenceWatch {
  isSilent = false;
  private since?: number;
  private renewedAt = -Infinity;
  private readonly unanswered = new Set<number>();

  constructor(private readonly healths: ReadonlyMap<number, Health>) {}

  heard(): void {
    this.isSilent = false;
    this.since = undefined;
    if (this.unanswered.size > 0) this.unanswered.clear();
  }

  heardNothing(address: number, sentAt: number): void {
    this.since ??= sentAt;
    if (this.healths.get(address)?.hasAnswered) this.unanswered.add(address);
    const isProven = this.unanswered.size >= ENOUGH_WITNESSES || (this.unanswered.size > 0 && !this.nextWitness());
    if (isProven && now() - this.since >= SILENT_AFTER) this.isSilent = true;
  }

  /** A question to an address that ought to answer, while the silence is unexplained. */
  nextWitness(): Request | undefined {
    if (this.since === undefined || this.isSilent) return undefined;
    for (const [address, { knownQuestion, trouble }] of this.healths) {
      if (knownQuestion && !trouble && !this.unanswered.has(address)) return knownQuestion;
    }
    return undefined;
  }

  /** Whether to try a new connection now. One that has never carried a reply gets one too, but seldom. */
  takeRenewal(): boolean {
    if (this.since === undefined) return false;
    if (now() - Math.max(this.since, this.renewedAt) < (this.isSilent ? RENEW_EVERY : RENEW_UNPROVEN_EVERY))
      return false;
    this.renewedAt = now();
    return true;
  }
}
