import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { embedNodeRed } from '../embedded';
import { sharedNow, SILENCE, type Step, STEPS } from '../wire';
import { ALTERNATIVES_TIMEOUT, type Contender } from './contender';

interface Client {
  connectRTUBuffered(path: string, options: { baudRate: number }): Promise<void>;
  setTimeout(ms: number): void;
  setID(address: number): void;
  readHoldingRegisters(register: number, count: number): Promise<{ buffer: Buffer }>;
  writeRegister(register: number, value: number): Promise<unknown>;
  writeRegisters(register: number, values: number[]): Promise<unknown>;
}

/** A careful sequential loop, inside Node-RED: it keeps the silence, sends a message for each value, and wastes nothing else. */
export const modbusSerial: Contender = async ({ paths, kinds, pace, modules }, onReading) => {
  const red = await embedNodeRed((msg) => onReading(msg.address as number, msg.value as number));
  await red.deploy([{ id: 'loop', type: 'source', wires: [['sink']] }]);
  const client = new (createRequire(join(modules, 'index.js'))('modbus-serial') as new () => Client)();
  await client.connectRTUBuffered(paths[0], { baudRate: 9600 });
  client.setTimeout(ALTERNATIVES_TIMEOUT);
  let quietUntil = 0;

  async function exchange(address: number, { functionCode, register, words, value, pauseAfter }: Step): Promise<void> {
    while (sharedNow() < quietUntil) await delay(Math.ceil(quietUntil - sharedNow()));
    client.setID(address);
    if (typeof words === 'number') {
      const { buffer } = await client.readHoldingRegisters(register, words);
      if (value) red.emit('loop', { address, value: value.factor * buffer[`readFloat${value.order}`](value.offset) });
    } else {
      await (functionCode === 6 ? client.writeRegister(register, words[0]) : client.writeRegisters(register, words));
    }
    quietUntil = sharedNow() + (pauseAfter ?? SILENCE);
  }

  async function round(): Promise<void> {
    for (const [index, kind] of kinds.entries()) {
      try {
        for (const step of STEPS[kind]) await exchange(index + 1, step);
      } catch {
        // A probe that times out is left until the next round.
      }
    }
  }

  async function forever(): Promise<void> {
    for (;;) await round();
  }

  if (pace === 'saturated') void forever();
  return { readOnce: () => void round() };
};
