import { isMirrored, READ_HOLDING, readRegisters, type Request } from '../modbus/requests';
import { now } from '../support/time';
import type { ModbusMaster } from './master';
import type { RequestOptions, Turn } from './job';

/** One address on a bus, for the length of one turn. This is all that a device sees of the bus. */
export class Endpoint {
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

  at(address: number): Endpoint {
    return new Endpoint(this.master, address, this.turn);
  }

  send(request: Request, options?: RequestOptions): Promise<Buffer> {
    return this.master.request(request, this.turn, options);
  }

  read(register: number, count: number, functionCode = READ_HOLDING): Promise<Buffer> {
    return this.send(readRegisters(this.address, register, count, functionCode));
  }

  /** Whether a plain exchange must come first, to show if the adapter echoes: else its echo would pass for the reply. */
  needsEchoTest(request: Request): boolean {
    return isMirrored(request) && !this.master.knowsEcho;
  }
}
