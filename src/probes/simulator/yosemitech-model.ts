import type { TwinReply } from './probe';
import type { Water } from './water';
import { Wiper, type WiperRegisters } from './wiper';
import { littleFloats, StartableProbe } from './yosemitech';

const START = 0x2500;
const STOP = 0x2e00;
/** What a brush in front of the window does to an optical value. */
const OPTICAL = ['turbidity', 'chlorophyll', 'algae', 'cod'];
const BRUSH_FACTOR = 6;

export interface YosemitechModel {
  kindCode: string;
  /** Seconds from a start to its first value, and between values. */
  warmup: number;
  refresh: number;
  /** What it measures beside the temperature. */
  quantities: readonly string[];
  /** Where it keeps K and B, by quantity. */
  calibrations: Readonly<Partial<Record<string, number>>>;
  hasStart: boolean;
  wiper?: WiperRegisters;
  /** The bytes at each register. `flag` is the word that contains the brush's flag byte. */
  blocks(values: Water, flag: Buffer): Partial<Record<number, Buffer>>;
  /** Adds to a solution what follows from it. */
  complete?(water: Water): Water;
}

/** A Yosemitech probe that an entry in a table describes. While it warms up, only its temperature is right. */
export class YosemitechModelProbe extends StartableProbe {
  protected readonly kindCode: string;
  protected readonly versions = [1, 0, 1, 0];
  protected readonly refresh: number;
  readonly wiper?: Wiper;
  /** Old firmware takes start and stop with quantity 0, and waits for a start after a power cut. */
  hasOldFirmware = false;
  private raw?: number[];

  constructor(
    address: number,
    readonly type: string,
    private readonly model: YosemitechModel,
  ) {
    super(address, {}, 1.5);
    this.kindCode = model.kindCode;
    this.refresh = model.refresh;
    this.flash.clear();
    for (const register of Object.values(model.calibrations))
      if (register) this.flash.set(register, littleFloats(1, 0));
    if (!model.wiper) return;
    this.wiper = new Wiper(model.wiper);
    this.hasFault = false;
  }

  water(): Water {
    return this.truths('temperature', ...this.model.quantities);
  }

  override dip(water: Water, atOnce = false): void {
    super.dip(this.model.complete?.(water) ?? water, atOnce);
  }

  override powerUp(): void {
    super.powerUp();
    this.isMeasuring = !(this.hasOldFirmware && this.model.hasStart);
    this.wiper?.powerUp();
  }

  protected override read(register: number, quantity: number): TwinReply {
    if (register !== START && register !== STOP) return super.read(register, quantity);
    if (!this.model.hasStart || quantity !== (this.hasOldFirmware ? 0 : 1)) return undefined;
    if (register === START) this.start();
    else this.isMeasuring = false;
    return Buffer.from(quantity === 0 ? [3, 0] : [3, 2, 0, 0]);
  }

  protected override block(register: number): Buffer | undefined {
    const flag = Buffer.from([this.hasFault ? 0xff : 0, 0]);
    return super.block(register) ?? this.wiper?.block(register) ?? this.model.blocks(this.values(), flag)[register];
  }

  protected override write(register: number, data: Buffer): boolean {
    return this.wiper?.write(register, data) || super.write(register, data);
  }

  protected values(): Water {
    const { quantities, calibrations, warmup } = this.model;
    // With the brush out of position it stops measuring, and the last values stay.
    if (!this.raw || !this.hasFault) this.raw = this.refreshed(() => this.measure());
    const [temperature, ...raw] = this.isMeasuring ? this.raw : this.raw.map(() => 0);
    const isEarly = this.isMeasuring && this.age < warmup;
    const values = quantities.map((name, index) => {
      const register = calibrations[name];
      if (register === undefined) return [name, isEarly ? 0 : raw[index]] as const;
      return [name, isEarly ? this.earlyZero(register) : this.calibrated(register, raw[index])] as const;
    });
    return { temperature, ...Object.fromEntries(values) };
  }

  private measure(): number[] {
    const brush = (name: string): number => (this.wiper?.isWiping && OPTICAL.includes(name) ? BRUSH_FACTOR : 1);
    return [this.temperature(), ...this.model.quantities.map((name) => brush(name) * this.sense(name, 0.0003, 0.0003))];
  }
}
