import { now } from '../../common/time';
import { type TwinReply, readAnswer, SimulatedProbe } from './probe';

export function littleFloats(...values: number[]): Buffer {
  const data = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => data.writeFloatLE(value, 4 * index));
  return data;
}

/** It ignores what it does not know: no exception ever comes. */
export abstract class YosemitechProbe extends SimulatedProbe {
  protected abstract readonly kindCode: string;
  protected abstract readonly versions: number[];
  /** Seconds between new values; between them it repeats the old one. */
  protected abstract readonly refresh: number;
  /** Blocks that are written and read back as they are, by register. */
  readonly flash = new Map<number, Buffer>([[0x1100, littleFloats(1, 0)]]);
  serialTail = `14010${String(this.address).padStart(3, '0')}`;
  /** Whether the zeros of its first seconds pass through K and B. On real probes that is unknown. */
  calibratesEarlyZeros = true;
  protected readonly serialPad: string = '\0';
  private latest?: { at: number; values: number[] };

  get serial(): string {
    return `YL${this.kindCode}${this.serialTail}`;
  }

  override hears(address: number): boolean {
    return address === 0xff || super.hears(address);
  }

  answer(functionCode: number, register: number, quantity: number, pdu: Buffer): TwinReply {
    if (functionCode === 3) return this.read(register, quantity);
    const data = pdu.subarray(6);
    const isWrite = functionCode === 16 && data.length === 2 * quantity;
    return isWrite && this.write(register, data) ? pdu.subarray(0, 5) : undefined;
  }

  protected read(register: number, quantity: number): TwinReply {
    const block = this.block(register);
    return block && quantity > 0 && 2 * quantity <= block.length
      ? readAnswer(3, block.subarray(0, 2 * quantity))
      : undefined;
  }

  protected block(register: number): Buffer | undefined {
    if (register === 0x0700) return Buffer.from(this.versions);
    if (register === 0x0900) return Buffer.from(this.serialPad + this.serial + this.serialPad, 'latin1');
    if (register === 0x3000) return Buffer.from([this.address, 0]);
    return this.flash.get(register);
  }

  protected write(register: number, data: Buffer): boolean {
    if (register === 0x3000 && data.length === 2 && data[0] >= 1 && data[0] <= 247) this.address = data[0];
    else if (this.flash.get(register)?.length === data.length) this.flash.set(register, Buffer.from(data));
    else return false;
    return true;
  }

  protected stored(register: number): Buffer {
    return this.flash.get(register) ?? Buffer.alloc(0);
  }

  /** K · raw + B, with the K and B that are kept at `register`. */
  protected calibrated(register: number, raw: number): number {
    const kAndB = this.stored(register);
    return kAndB.readFloatLE(0) * raw + kAndB.readFloatLE(4);
  }

  protected earlyZero(register: number): number {
    return this.calibratesEarlyZeros ? this.calibrated(register, 0) : 0;
  }

  protected refreshed(measure: () => number[]): number[] {
    if (!this.latest || now() - this.latest.at >= 1000 * this.refresh) this.latest = { at: now(), values: measure() };
    return this.latest.values;
  }
}

/** A probe with a start and a stop. A stopped one has a raw value of 0. */
export abstract class StartableProbe extends YosemitechProbe {
  isMeasuring = true;

  protected start(): void {
    if (!this.isMeasuring) this.startedAt = now();
    this.isMeasuring = true;
  }
}
