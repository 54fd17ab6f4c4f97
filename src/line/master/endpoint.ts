import { isRefusal } from '../modbus/exceptions';
import { isMirrored, READ_HOLDING, readRegisters, type Request } from '../modbus/requests';
import { hasCode } from '../../common/errors';
import { now } from '../../common/time';
import type { Places } from './failures';
import type { ModbusMaster } from './master';
import type { RequestOptions, Turn } from './job';

/** One address on a bus, for the length of one turn. This is all that a device sees of the bus. */
export class Endpoint {
  private unconfirmedSince?: number;

  constructor(
    private readonly master: ModbusMaster,
    readonly address: number,
    private readonly turn: Turn,
  ) {}

  /** An endpoint for a command, which goes before the timed readings. */
  static urgent(master: ModbusMaster, address: number, signal: AbortSignal): Endpoint {
    return new Endpoint(master, address, { since: now(), signal, routine: false, isUrgent: () => true });
  }

  get signal(): AbortSignal {
    return this.turn.signal;
  }

  get places(): Places {
    return this.master.placesOf(this.address);
  }

  hasAnsweredSince(time: number): boolean {
    return this.master.health(this.address).lastAnswerAt >= time;
  }

  at(address: number): Endpoint {
    return new Endpoint(this.master, address, this.turn);
  }

  send(request: Request, options?: RequestOptions): Promise<Buffer> {
    this.unconfirmedSince ??= now();
    return this.master.request(request, this.turn, options);
  }

  /** One short attempt at a question that the device may not know. Silence and refusal give undefined, and do not count as faults. */
  async askOptional(request: Request): Promise<Buffer | undefined> {
    try {
      return await this.send(request, { attempts: 1, mayBeIgnored: true, timeout: this.master.shortTimeout });
    } catch (error) {
      if (isRefusal(error) || hasCode(error, 'TIMEOUT')) return undefined;
      throw error;
    }
  }

  /**
   * Call after the reads of one sample, before their data become values. Rejects with BAD_REPLY if a reply that nobody
   * asked for may be among them. It may wait briefly, while the line serves other probes.
   */
  confirmReplies(): Promise<void> {
    const since = this.unconfirmedSince;
    this.unconfirmedSince = undefined;
    return since === undefined ? Promise.resolve() : this.master.confirmReplies(this.address, since, this.signal);
  }

  read(register: number, count: number, functionCode = READ_HOLDING): Promise<Buffer> {
    return this.send(readRegisters(this.address, register, count, functionCode));
  }

  /** Whether a plain exchange must come first, to show if the adapter echoes: else its echo would pass for the reply. */
  needsEchoTest(request: Request): boolean {
    return isMirrored(request) && !this.master.knowsEcho;
  }
}
