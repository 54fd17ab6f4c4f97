import type { TwinReply, Variant } from './probe';
import type { Water } from './water';
import { littleFloats, StartableProbe } from './yosemitech';

const FIRST_VALUE_AFTER = 8;

export class OxygenProbe extends StartableProbe {
  readonly type = 'oxygen';
  protected readonly kindCode = '01';
  protected readonly versions = [2, 0, 5, 7];
  protected readonly refresh = 1.6;
  cap?: Buffer;

  constructor(address: number, variant: Variant) {
    super(address, variant, 3);
  }

  water(): Water {
    return this.truths('temperature', 'saturation');
  }

  override powerUp(): void {
    this.isMeasuring = false;
  }

  protected override read(register: number, quantity: number): TwinReply {
    if (quantity > 1 || (register !== 0x2500 && register !== 0x2e00)) return super.read(register, quantity);
    if (register === 0x2500) this.start();
    else this.isMeasuring = false;
    return Buffer.from(quantity === 0 ? [3, 0] : [3, 2, 0, 0]);
  }

  protected override block(register: number): Buffer | undefined {
    if (register !== 0x2600) return super.block(register);
    if (!this.isMeasuring) return littleFloats(0, this.calibrated(0x1100, 0));
    if (this.age < FIRST_VALUE_AFTER) return littleFloats(0, this.earlyZero(0x1100));
    const [temperature, percent] = this.refreshed(() => [this.temperature(), this.sense('saturation', 0.0003)]);
    const raw = this.variant.scale === 'percent' ? percent : percent / 100;
    return littleFloats(temperature, this.calibrated(0x1100, raw));
  }

  protected override write(register: number, data: Buffer): boolean {
    if (register !== 0x2700 || data.length !== 32) return super.write(register, data);
    this.cap = Buffer.from(data);
    return true;
  }
}
