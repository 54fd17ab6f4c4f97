import { mean } from '../../common/numbers';
import type { TwinReply, Variant } from './probe';
import { electrodePotential, type Water } from './water';
import { littleFloats, YosemitechProbe } from './yosemitech';

const FIRST_VALUE_AFTER = 4.5;
const BUFFERS = [4, 6.86, 9.18];
const FACTORY = [6.86, -6.72, 0.04, 6.86, -6.56, -1.04];
const [DONE, NO_MATCH, TOO_FEW, OUT_OF_RANGE] = [0, 1, 2, 4];

/** The manual does not say what K1 to K6 mean. Here K1 moves the reading at pH 6.86, and K2 scales the slope. */
export class PhProbe extends YosemitechProbe {
  readonly type = 'ph';
  protected readonly versions = [1, 1, 1, 7];
  protected readonly refresh = 1.8;
  private readonly measuresOrp = this.variant.measures === 'orp';
  protected readonly kindCode = this.measuresOrp ? '44' : '43';
  protected override readonly serialPad = this.measuresOrp ? 'D' : '\0';
  private points: number[] = [];
  private status = DONE;

  constructor(address: number, variant: Variant) {
    super(address, variant, 2);
    this.flash.set(0x3400, littleFloats(1, 0)).set(0x2900, littleFloats(...FACTORY));
  }

  water(): Water {
    return this.truths('temperature', this.measuresOrp ? 'orp' : 'ph');
  }

  override powerUp(): void {
    super.powerUp();
    this.points = [];
  }

  protected override read(register: number, quantity: number): TwinReply {
    // The manual's reply has byte count 0x0C before 24 bytes.
    if (register === 0x2900 && quantity === 12) return Buffer.concat([Buffer.from([3, 0x0c]), this.stored(0x2900)]);
    return super.read(register, quantity);
  }

  protected override block(register: number): Buffer | undefined {
    if (register === 0x0e00) return Buffer.from([this.status, 0]);
    if (![0x2800, 0x1200, 0x2400].includes(register)) return super.block(register);
    if (this.age < FIRST_VALUE_AFTER) {
      if (register === 0x2800) return littleFloats(this.earlyZero(0x1100));
      return littleFloats(register === 0x1200 && this.measuresOrp ? this.earlyZero(0x3400) : 0);
    }
    const [temperature, electrode, orp] = this.refreshed(() => [
      this.temperature(),
      this.electrode(),
      this.sense('orp', 0, 0.1),
    ]);
    if (register === 0x2400) return littleFloats(temperature);
    if (register === 0x2800) return littleFloats(this.calibrated(0x1100, this.toPh(electrode)));
    return littleFloats(this.measuresOrp ? this.calibrated(0x3400, orp) : electrodePotential(electrode));
  }

  protected override write(register: number, data: Buffer): boolean {
    if (register !== 0x2300 || data.length !== 4) return super.write(register, data);
    this.status = this.takePoint(data.readFloatLE());
    if (this.status !== TOO_FEW) this.points = [];
    return true;
  }

  /** The pH that the electrode shows with the factory's coefficients. */
  private electrode(): number {
    return this.sense('ph', 0, 0.001);
  }

  private toPh(electrode: number): number {
    const coefficients = this.stored(0x2900);
    const slope = coefficients.readFloatLE(4) / Math.fround(FACTORY[1]);
    return coefficients.readFloatLE(0) + slope * (electrode - Math.fround(FACTORY[0]));
  }

  private takePoint(buffer: number): number {
    const place = BUFFERS.findIndex((standard) => Math.abs(standard - buffer) < 0.005);
    if (place === 0) this.points = [];
    if (place !== this.points.length || Math.abs(this.electrode() - buffer) > 2) return NO_MATCH;
    if (this.points.push(this.electrode()) < BUFFERS.length) return TOO_FEW;

    const slope = (BUFFERS[2] - BUFFERS[0]) / (this.points[2] - this.points[0]);
    if (!(slope > 0.7 && slope < 1.4)) return OUT_OF_RANGE;
    const neutral = mean(BUFFERS) + slope * (FACTORY[0] - mean(this.points));
    this.flash.set(0x2900, littleFloats(neutral, slope * FACTORY[1], ...FACTORY.slice(2)));
    return DONE;
  }
}
