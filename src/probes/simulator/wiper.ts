import { now } from '../../common/time';

const WIPE_TIME = 15_000;
const FACTORY_INTERVAL = 30;

export interface WiperRegisters {
  wipe: number;
  interval: number;
}

/** A Yosemitech brush. It moves only when told to: the wipes at its own interval are not simulated. */
export class Wiper {
  /** Minutes. */
  interval = FACTORY_INTERVAL;
  wipes = 0;
  /** Some probes wipe without a reply, and old ones lack the command. */
  obeys: 'fully' | 'silently' | 'never' = 'fully';
  private wipedAt = -Infinity;

  constructor(private readonly registers: WiperRegisters) {}

  get isWiping(): boolean {
    return now() - this.wipedAt < WIPE_TIME;
  }

  powerUp(): void {
    this.interval = FACTORY_INTERVAL;
    this.wipedAt = -Infinity;
  }

  block(register: number): Buffer | undefined {
    return register === this.registers.interval ? Buffer.from([this.interval & 0xff, this.interval >> 8]) : undefined;
  }

  /** Whether a reply follows. */
  write(register: number, data: Buffer): boolean {
    if (register === this.registers.interval && data.length === 2) {
      this.interval = data.readUInt16LE();
      return true;
    }
    if (register !== this.registers.wipe || data.length > 0 || this.obeys === 'never') return false;
    this.wipes++;
    this.wipedAt = now();
    return this.obeys === 'fully';
  }
}
