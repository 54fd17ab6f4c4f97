import { now } from '../../common/time';
import { ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, readAnswer, SimulatedProbe, type TwinReply } from './probe';
import type { Water } from './water';

export type BoardModel = 'waveshare' | 'eletechsup' | 'coil';

const CHANNELS = 64;

/** One relay. Its times are on the monotonic clock. */
class SimulatedRelay {
  onSince = -Infinity;
  onUntil = -Infinity;
  timerEndsAt = -Infinity;
  /** Milliseconds for which it was energised before `onSince`. */
  private earlier = 0;

  get isOn(): boolean {
    return now() < this.onUntil;
  }

  get onTime(): number {
    return this.earlier + (this.onSince === -Infinity ? 0 : Math.min(now(), this.onUntil) - this.onSince);
  }

  /** A time that has come switches it off. */
  keepOnUntil(time: number): void {
    if (!this.isOn && time <= now()) return;
    if (!this.isOn) [this.earlier, this.onSince] = [this.onTime, now()];
    this.onUntil = time;
  }
}

/** A relay board as its manual describes it. Where the manual is silent, `repeat` and `off` choose what it does. */
export class SimulatedBoard extends SimulatedProbe {
  /** What a timed command does while a timer runs. */
  repeat: 'restarts' | 'ignored' | 'adds' = 'restarts';
  /** What `off` does while a timer runs: ends it, switches off and lets it run on unseen, or nothing. */
  off: 'cancels' | 'leavesTimer' | 'ignored' = 'cancels';
  /** Eletechsup's timed command with a time of 0. */
  zeroTime: 'endsTimer' | 'ignored' | 'latches' = 'endsTimer';
  /** As when its relays are linked to its inputs: it confirms each command, and ignores it. */
  ignoresCommands = false;
  private readonly relays = Array.from({ length: CHANNELS }, () => new SimulatedRelay());

  constructor(
    readonly type: BoardModel,
    address: number,
  ) {
    super(address, {}, 1);
  }

  water(): Water {
    return {};
  }

  /** `channel` counts from 1. */
  isOn(channel: number): boolean {
    return this.relays[channel - 1].isOn;
  }

  /** All the milliseconds for which a relay has been energised. */
  onTime(channel: number): number {
    return this.relays[channel - 1].onTime;
  }

  /** As another master would, without a timer. */
  force(channel: number, isOn: boolean): void {
    const relay = this.relays[channel - 1];
    relay.keepOnUntil(isOn ? Infinity : now());
    relay.timerEndsAt = -Infinity;
  }

  override powerUp(): void {
    for (let channel = 1; channel <= CHANNELS; channel++) this.force(channel, false);
  }

  answer(functionCode: number, register: number, word: number, pdu: Buffer): TwinReply {
    if (this.type === 'eletechsup') return this.answerWithRegisters(functionCode, register, word, pdu);
    if (functionCode === 1) return this.readCoils(register, word);
    if (functionCode !== 5) return ILLEGAL_FUNCTION;
    const isTimed = this.type === 'waveshare' && register >> 8 === 2;
    const relay = this.relays.at(isTimed ? register & 0xff : register);
    if (!relay) return ILLEGAL_ADDRESS;
    if (isTimed ? word > 0x7fff : word !== 0 && word !== 0xff00) return ILLEGAL_VALUE;
    this.obey(relay, isTimed ? 100 * word : word === 0 ? 'off' : 'on');
    return pdu;
  }

  private readCoils(first: number, count: number): TwinReply {
    if (count < 1 || first + count > CHANNELS) return ILLEGAL_ADDRESS;
    const bits = Buffer.alloc(Math.ceil(count / 8));
    for (let index = 0; index < count; index++) bits[index >> 3] |= Number(this.isOn(first + index + 1)) << (index & 7);
    return readAnswer(1, bits);
  }

  /** It is silent at a bad command. */
  private answerWithRegisters(functionCode: number, register: number, word: number, pdu: Buffer): TwinReply {
    const count = functionCode === 3 ? word : 1;
    if (register < 1 || register + count - 1 > CHANNELS) return undefined;
    if (functionCode === 3) {
      const states = this.relays.slice(register - 1, register - 1 + count).flatMap(({ isOn }) => [0, Number(isOn)]);
      return readAnswer(3, Buffer.from(states));
    }
    const order = word === 0x0100 ? 'on' : word === 0x0200 ? 'off' : word >> 8 === 6 ? 1000 * (word & 0xff) : undefined;
    if (functionCode !== 6 || order === undefined) return undefined;
    this.obey(this.relays[register - 1], order);
    return pdu;
  }

  /** A number is a time in milliseconds. */
  private obey(relay: SimulatedRelay, order: 'on' | 'off' | number): void {
    const isTiming = now() < relay.timerEndsAt;
    if (this.ignoresCommands || (order === 0 && this.zeroTime === 'ignored')) return;
    if (order === 'off') {
      if (isTiming && this.off === 'ignored') return;
      if (this.off === 'cancels') relay.timerEndsAt = -Infinity;
      return relay.keepOnUntil(now());
    }
    if (order === 'on' || (order === 0 && this.zeroTime === 'latches')) {
      relay.timerEndsAt = -Infinity;
      return relay.keepOnUntil(Infinity);
    }
    if (order === 0 || !isTiming || this.repeat === 'restarts') relay.timerEndsAt = now() + order;
    else if (this.repeat === 'adds') relay.timerEndsAt += order;
    relay.keepOnUntil(relay.timerEndsAt);
  }
}
