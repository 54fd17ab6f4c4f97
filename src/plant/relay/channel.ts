import { WqError } from '../../common/errors';
import { now, sleepUntil } from '../../common/time';
import { Endpoint } from '../../line/master/endpoint';
import type { Request } from '../../line/modbus/requests';
import type { Bus } from '../../probes/sensors/bus';
import { type Board, BOARDS } from './boards';
import type { RelaySettings } from './settings';

// A board may confirm a command a moment before it carries it out.
const SWITCHING_TIME = 150;

export type ChannelSettings = Pick<RelaySettings, 'model' | 'address' | 'channel'>;

/** One relay of a board: switches it, and reads each change back. */
export class Channel {
  readonly board: Board;
  /** Another short timer at each check would keep the relay energised for ever. */
  private hasShortenedTimer = false;

  /** `seen` is told the result of every read. */
  constructor(
    readonly bus: Bus,
    readonly settings: ChannelSettings,
    private readonly seen: (isEnergised: boolean) => void = () => undefined,
  ) {
    this.board = BOARDS[settings.model];
  }

  /** For a change. It goes before all other requests, and always tries the board. */
  forChange(signal: AbortSignal): Endpoint {
    return this.endpoint({ since: -Infinity, signal, routine: false });
  }

  /** For a check or a renewal. It goes before the timed readings, and spares a board that is known to be silent. */
  forUpkeep(signal: AbortSignal): Endpoint {
    return this.endpoint({ since: now(), signal, routine: true });
  }

  async read(endpoint: Endpoint): Promise<boolean> {
    const { address, channel, model } = this.settings;
    const isEnergised = this.board.decode(await endpoint.send(this.board.read(address, channel)));
    await endpoint.confirmReplies();
    endpoint.signal.throwIfAborted();
    if (isEnergised === undefined) {
      throw new WqError('BAD_REPLY', `the reply is neither on nor off. Check that this is a ${model} board.`);
    }
    if (!isEnergised) this.hasShortenedTimer = false;
    this.seen(isEnergised);
    return isEnergised;
  }

  /** Starts the board's timer, without reading back. */
  renew(endpoint: Endpoint, seconds: number): Promise<void> {
    return this.write(endpoint, this.board.on(this.settings.address, this.settings.channel, seconds));
  }

  async energise(endpoint: Endpoint, seconds: number): Promise<void> {
    this.hasShortenedTimer = false;
    await this.renew(endpoint, seconds);
    if (await this.becomes(endpoint, true)) return;
    throw this.notFollowing('is not energised. Check the channel number, and that no input of the board controls it.');
  }

  /** Resolves with whether `off` alone was enough. */
  async release(endpoint: Endpoint): Promise<boolean> {
    const off = this.board.off(this.settings.address, this.settings.channel);
    await this.write(endpoint, off);
    if (await this.becomes(endpoint, false)) return true;

    const shortTimes = this.hasShortenedTimer ? [] : (this.board.timer?.shortest ?? []);
    for (const seconds of shortTimes) {
      await this.renew(endpoint, seconds);
      await sleepUntil(now() + 1000 * seconds, endpoint.signal);
      // In case this board takes a time of 0 for "on".
      await this.write(endpoint, off);
      if (await this.becomes(endpoint, false)) return false;
    }
    this.hasShortenedTimer = true;
    const cause = this.board.timer ? 'The board may not switch off before its timer ends, or an input' : 'An input';
    throw this.notFollowing(`is still energised. ${cause} of the board may control it.`);
  }

  private endpoint(turn: { since: number; signal: AbortSignal; routine: boolean }): Endpoint {
    return new Endpoint(this.bus.master, this.settings.address, { ...turn, isUrgent: () => true });
  }

  private async write(endpoint: Endpoint, request: Request): Promise<void> {
    if (endpoint.needsEchoTest(request)) await this.read(endpoint);
    await endpoint.send(request);
  }

  private async becomes(endpoint: Endpoint, wanted: boolean): Promise<boolean> {
    if ((await this.read(endpoint)) === wanted) return true;
    await sleepUntil(now() + SWITCHING_TIME, endpoint.signal);
    return (await this.read(endpoint)) === wanted;
  }

  private notFollowing(problem: string): WqError {
    return new WqError('VERIFY_FAILED', `relay ${this.settings.channel} ${problem}`);
  }
}

/** Switches a relay off that no node looks after any more. If its line is closed, it is opened for this. */
export async function letGo(bus: Bus, settings: ChannelSettings, signal: AbortSignal): Promise<void> {
  const user = { busChanged: (): void => undefined };
  bus.join(user);
  try {
    const channel = new Channel(bus, settings);
    await channel.release(channel.forChange(signal));
  } finally {
    await bus.leave(user);
  }
}
