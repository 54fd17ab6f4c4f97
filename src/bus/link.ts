import { isMirrored, READ_HOLDING, readRegisters, type Request } from '../modbus/requests';
import { now } from '../support/time';
import type { Bus } from './bus';
import type { RequestOptions, Turn } from './job';

/** One address on a bus, for the length of one turn. This is all that a device sees of the bus. */
export class Link {
  constructor(
    private readonly bus: Bus,
    readonly address: number,
    private readonly turn: Turn,
  ) {}

  /** A link for a command, which goes before the timed readings. */
  static urgent(bus: Bus, address: number, signal: AbortSignal): Link {
    return new Link(bus, address, { since: now(), signal, routine: false, isUrgent: () => true });
  }

  get signal(): AbortSignal {
    return this.turn.signal;
  }

  at(address: number): Link {
    return new Link(this.bus, address, this.turn);
  }

  send(request: Request, options?: RequestOptions): Promise<Buffer> {
    return this.bus.request(request, this.turn, options);
  }

  read(register: number, count: number, functionCode = READ_HOLDING): Promise<Buffer> {
    return this.send(readRegisters(this.address, register, count, functionCode));
  }

  /** Whether a plain exchange must come first, to show if the adapter echoes: else its echo would pass for the reply. */
  needsEchoTest(request: Request): boolean {
    return isMirrored(request) && !this.bus.knowsEcho;
  }
}
