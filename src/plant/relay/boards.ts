import { readCoils, readRegisters, type Request, writeCoil, writeRegister } from '../../line/modbus/requests';

/** The requests that one make of relay board understands. `channel` counts from 1. */
export interface Board {
  read(address: number, channel: number): Request;
  /** Undefined if no such board would give this reply. */
  decode(data: Buffer): boolean | undefined;
  /** A board with a timer lets go by itself after `seconds`. */
  on(address: number, channel: number, seconds: number): Request;
  off(address: number, channel: number): Request;
  timer?: {
    longest: number;
    /** Times in seconds that may end a timer which `off` leaves running, in the order to try them. */
    shortest: readonly number[];
  };
}

const WAVESHARE_TIMED_ON = 0x0200;
const ELETECHSUP = { off: 0x0200, timedOn: 0x0600 };

const coil: Board = {
  read: (address, channel) => readCoils(address, channel - 1, 1),
  decode: ([bits]) => (bits & 1) === 1,
  on: (address, channel) => writeCoil(address, channel - 1, true),
  off: (address, channel) => writeCoil(address, channel - 1, false),
};

const waveshare: Board = {
  ...coil,
  on: (address, channel, seconds) => writeCoil(address, WAVESHARE_TIMED_ON + channel - 1, Math.round(10 * seconds)),
  timer: { longest: 3276, shortest: [0.1] },
};

const eletechsup: Board = {
  read: (address, channel) => readRegisters(address, channel, 1),
  decode: (data) => [false, true].at(data.readUInt16BE()),
  on: (address, channel, seconds) => writeRegister(address, channel, ELETECHSUP.timedOn + seconds),
  off: (address, channel) => writeRegister(address, channel, ELETECHSUP.off),
  // A time of 0 is known to end the timer of one model.
  timer: { longest: 255, shortest: [0, 1] },
};

export const BOARDS = { waveshare, eletechsup, coil } as const;
