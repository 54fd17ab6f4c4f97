import { now } from '../../common/time';
import { Immersion, type Tank, type Water } from './water';

/** The settings of the node that asks for a probe, so that it gets one that fits. */
export type Variant = Readonly<Partial<Record<string, string>>>;

export const ILLEGAL_FUNCTION = 1;
export const ILLEGAL_ADDRESS = 2;
export const ILLEGAL_VALUE = 3;

/** A reply's PDU, an exception code, or silence. */
export type TwinReply = Buffer | number | undefined;

export function readAnswer(functionCode: number, data: Buffer): Buffer {
  return Buffer.concat([Buffer.from([functionCode, data.length]), data]);
}

/** A probe as its manual describes it. These are written apart from devices/, so that a wrong register shows. */
export abstract class SimulatedProbe {
  abstract readonly type: string;
  offline = false;
  /** The sensing part's own error, which a calibration has to undo: it feels gain · truth + offset. */
  gain = 1;
  offset = 0;
  /** An error for one quantity alone, in place of that. */
  readonly errors = new Map<string, { gain: number; offset: number }>();
  /** Only on a probe that can report a fault: a brush out of position, or a status word. */
  hasFault?: boolean;
  /** The most seconds that it takes to settle after a start. A node with a short warm-up gets a quick probe. */
  longestWarmup = Infinity;
  /** Off for tests that need exact values. */
  isNoisy = true;
  readonly immersion: Immersion;
  /** It has been on for a long time when the simulation begins. */
  protected startedAt = -Infinity;
  private seed: number;

  constructor(
    public address: number,
    protected readonly variant: Variant,
    timeConstant: number,
    tank?: Tank,
  ) {
    this.immersion = new Immersion(timeConstant, tank);
    this.seed = 7919 * address;
  }

  /** The true values that it measures, by payload name. */
  abstract water(): Water;

  abstract answer(functionCode: number, register: number, quantity: number, pdu: Buffer): TwinReply;

  /** Puts it in a solution, given by the names of water(). */
  dip(water: Water, atOnce = false): void {
    this.immersion.move(water, atOnce);
  }

  /** A turbidity counts too, since real probes read a little below 0 in clear water. */
  mayBeNegative(name: string): boolean {
    return ['temperature', 'orp', 'turbidity'].includes(name);
  }

  errorOf(name: string): { gain: number; offset: number } {
    return this.errors.get(name) ?? (name === 'temperature' ? { gain: 1, offset: 0 } : this);
  }

  hears(address: number): boolean {
    return address === this.address;
  }

  powerUp(): void {
    this.startedAt = now();
  }

  /** Seconds since its start; infinite once it has settled. */
  protected get age(): number {
    const age = (now() - this.startedAt) / 1000;
    return age < this.longestWarmup ? age : Infinity;
  }

  protected truths(...names: string[]): Water {
    return Object.fromEntries(names.map((name) => [name, this.immersion.truth(name)]));
  }

  protected temperature(): number {
    return this.sense('temperature', 0, 0.005);
  }

  protected sense(name: string, relativeNoise: number, absoluteNoise = 0, value = this.immersion.felt(name)): number {
    const { gain, offset } = this.errorOf(name);
    return gain * value + offset + this.noise(Math.abs(value) * relativeNoise + absoluteNoise);
  }

  private noise(amplitude: number): number {
    this.seed = (this.seed * 48271) % 0x7fffffff;
    return this.isNoisy ? amplitude * (this.seed / 0x40000000 - 1) : 0;
  }
}
