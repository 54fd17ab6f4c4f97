import { calibrationsOf } from '../calibration/request';
import type { Driver } from '../devices/device';
import type { Measurement } from '../devices/measurement';
import { now } from '../../common/time';

const TOO_QUICK_FOR_A_SWAP = 1000;
// Timers ring a little late, which must not cost a reading's worth of trust.
const SLACK = 500;
const TURNS = 6;

interface Margin {
  absolute: number;
  relative: number;
}

const TEMPERATURE_MARGIN: Margin = { absolute: 0.3, relative: 0 };
const OTHER_MARGIN: Margin = { absolute: 2, relative: 0.02 };

/** A sample that the serial number was read for, and how far each later value may lie from it. */
interface Vouched {
  measurement: Measurement;
  margins: Map<string, number>;
}

function marginsOf({ values }: Measurement, driver: Driver): Vouched['margins'] {
  const margins = new Map<string, Margin>([['temperature', TEMPERATURE_MARGIN]]);
  for (const { quantity, band, scale } of calibrationsOf(driver)) {
    margins.set(quantity, { absolute: 2 * band.absolute * scale, relative: 2 * band.relative });
  }
  return new Map(
    Object.entries(values).map(([name, value]) => {
      const { absolute, relative } = margins.get(name) ?? OTHER_MARGIN;
      return [name, Math.max(absolute, relative * Math.abs(value))];
    }),
  );
}

function continues({ values, flags, restart }: Measurement, { measurement: last, margins }: Vouched): boolean {
  if (restart || flags.size !== last.flags.size) return false;
  for (const flag of flags) if (!last.flags.has(flag)) return false;
  for (const [name, margin] of margins) if (!(Math.abs(values[name] - last.values[name]) <= margin)) return false;
  return true;
}

/**
 * Says when a sample needs the serial number read with it. That takes longer than the sample itself, so it is spared
 * while the values continue those that it was last read for.
 */
export class SwapWatch {
  /** Set when the probe must say who it is before it is asked anything else. */
  isDoubted = false;
  private readAt = -Infinity;
  private sampledAt = -Infinity;
  /** By driver, since nodes on one probe may use different units. */
  private vouched = new WeakMap<Driver, Vouched>();
  private trustedFor: number;

  /** The first stretch is shorter by the address, so that the probes of a full line do not all take their turn at once. */
  constructor(
    private readonly longestTrust: number,
    address: number,
  ) {
    this.trustedFor = longestTrust * (1 - ((address - 1) % TURNS) / TURNS);
  }

  serialWasRead(): void {
    this.isDoubted = false;
    this.readAt = now();
  }

  forgetSamples(): void {
    this.vouched = new WeakMap();
  }

  /** Whether the next sample must begin with the serial number, because the one after it would come too late. */
  isDue(): boolean {
    const time = now();
    const untilNext = time - Math.max(this.sampledAt, this.readAt);
    if (time - this.readAt + untilNext <= this.trustedFor + SLACK) return false;
    this.trustedFor = this.longestTrust;
    return true;
  }

  /** Whether this sample needs it afterwards. */
  needsSerial(measurement: Measurement, driver: Driver): boolean {
    const last = this.vouched.get(driver);
    return last ? !continues(measurement, last) : now() - this.readAt > TOO_QUICK_FOR_A_SWAP;
  }

  /** Call for each sample that is used. */
  accept(measurement: Measurement, driver: Driver, wasSerialRead: boolean): void {
    this.sampledAt = now();
    if (!wasSerialRead && this.vouched.has(driver)) return;
    this.vouched.set(driver, { measurement, margins: marginsOf(measurement, driver) });
  }
}
