import { hasGoodCrc } from '../modbus/crc';
import { WqError } from '../support/errors';
import { now } from '../support/time';

/** Notices replies that nobody asked for. */
export class ReplyAudit {
  private readonly surplusAt = new Map<number, number>();

  constructor(private readonly placeOf: (address: number) => string) {}

  unasked(bytes: Buffer): void {
    if (hasGoodCrc(bytes)) this.surplusAt.set(bytes[0], now());
  }

  confirm(address: number, since: number, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if ((this.surplusAt.get(address) ?? -Infinity) < since) return Promise.resolve();
    const detail = `more replies came from ${this.placeOf(address)} than were asked for. Check for two probes at one address.`;
    return Promise.reject(new WqError('BAD_REPLY', detail));
  }
}
