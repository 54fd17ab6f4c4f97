import type { ReplyFinder } from '../modbus/reply-finder';
import { isMirrored, type Request } from '../modbus/requests';
import { RtuFinder } from '../modbus/rtu-finder';
import { TcpFinder } from '../modbus/tcp-finder';
import type { BusSettings } from './settings';

/** Frames requests for one transport, and learns whether its adapter echoes them. */
export class Framing {
  /** Undefined until an exchange has shown it. */
  echoes?: boolean;
  private transaction = 0;

  constructor(private readonly settings: BusSettings) {
    this.forgetEcho();
  }

  finderFor(request: Request, overdue: readonly Request[]): ReplyFinder {
    if (this.settings.transport !== 'modbus-tcp') return new RtuFinder(request, this.echoes, overdue);
    this.transaction = (this.transaction % 0xffff) + 1;
    return new TcpFinder(request, this.transaction);
  }

  learnEcho(request: Request, finder: ReplyFinder, wasAnswered: boolean): void {
    if (this.settings.echo !== 'auto' || isMirrored(request)) return;
    if (finder.heardEcho) this.echoes = true;
    // Stray bytes before the reply may be a damaged echo, so they cannot unsay an earlier one.
    else if (wasAnswered && (!this.echoes || finder.stray.isEmptyButForPadding())) this.echoes = false;
  }

  /** A new connection may have another adapter behind it. */
  forgetEcho(): void {
    const { transport, echo } = this.settings;
    this.echoes = transport === 'modbus-tcp' ? false : { auto: undefined, on: true, off: false }[echo];
  }
}
