import type { TwinReply, Variant } from './probe';
import type { Water } from './water';
import { littleFloats, StartableProbe } from './yosemitech';

/** Seen on a real probe in 0.702 mS/cm: until each second after power-up, this multiple of the true value. */
const SETTLING = [
  [2.3, 0],
  [5.9, 1.388 / 0.702],
  [10.1, 0.892 / 0.702],
];

export class ConductivityProbe extends StartableProbe {
  readonly type = 'conductivity';
  protected readonly kindCode = '09';
  protected readonly versions = [1, 0, 1, 8];
  protected readonly refresh = 2.7;
  isSwitchingRange = false;
  private readonly measures = this.variant.measures ?? 'conductivity';

  constructor(address: number, variant: Variant) {
    super(address, variant, 1.5);
  }

  water(): Water {
    return this.truths('temperature', this.measures);
  }

  override powerUp(): void {
    super.powerUp();
    this.isMeasuring = true;
  }

  protected override read(register: number, quantity: number): TwinReply {
    if (register !== 0x2e00 || quantity !== 1) return super.read(register, quantity);
    this.isMeasuring = false;
    // Byte count 0, and yet two bytes follow.
    return Buffer.from([3, 0, 0x12, 0x34]);
  }

  protected override block(register: number): Buffer | undefined {
    if (register !== 0x2600) return super.block(register);
    const [temperature, raw] = this.refreshed(() => [this.temperature(), this.sense(this.measures, 0.0003)]);
    const settled = this.isMeasuring ? (SETTLING.find(([until]) => this.age < until)?.[1] ?? 1) : 0;
    const isEarly = this.isMeasuring && settled === 0;
    // A real probe's zero is -0.0.
    const value = (isEarly ? this.earlyZero(0x1100) : this.calibrated(0x1100, raw * settled)) || -0;
    return Buffer.concat([littleFloats(temperature, value), Buffer.from([this.isSwitchingRange ? 0xff : 0, 0])]);
  }

  protected override write(register: number, data: Buffer): boolean {
    if (register !== 0x1c00 || data.length > 0) return super.write(register, data);
    this.start();
    return true;
  }
}
