import { mean } from '../../common/numbers';
import { type Margin, widthAt } from '../../common/quantities';
import { regress } from './regression';

/** A single sample of a stable reading may lie this many bands from the trend. */
export const BANDS_OF_SCATTER = 3;

export interface Verdict {
  isStable: boolean;
  /** Milliseconds of readings that were judged. */
  span: number;
  value: number;
  /** How far the trend moved in that span, and the scatter around it. */
  drift: number;
  noise: number;
  allowedDrift: number;
  /** The width of the band, and the least that these readings would need. */
  width: number;
  neededWidth: number;
}

/** Judges the latest `window` milliseconds of readings. */
export class Stability {
  private samples: { time: number; value: number }[] = [];

  constructor(private readonly window: number) {}

  reset(): void {
    this.samples = [];
  }

  add(time: number, value: number, band: Margin): Verdict {
    const { samples } = this;
    samples.push({ time, value });
    while (samples.length > 3 && time - samples[1].time >= this.window) samples.shift();

    const times = samples.map((sample) => sample.time - samples[0].time);
    const values = samples.map((sample) => sample.value);
    const span = time - samples[0].time;
    const { slope, intercept } = span > 0 ? regress(times, values) : { slope: 0, intercept: value };
    const residuals = values.map((each, index) => Math.abs(each - (intercept + slope * times[index])));
    const noise = Math.sqrt(mean(residuals.map((residual) => residual ** 2)));
    // The later half is nearer to where a settling probe ends up.
    const settled = mean(values.slice(Math.floor(values.length / 2)));
    const width = widthAt(band, settled);
    const drift = slope * span;
    const neededWidth = Math.max(2 * Math.abs(drift), noise, Math.max(...residuals) / BANDS_OF_SCATTER);
    const isStable = neededWidth <= width && samples.length >= 3 && span >= this.window;
    return { isStable, span, value: settled, drift, noise, allowedDrift: width / 2, width, neededWidth };
  }
}
