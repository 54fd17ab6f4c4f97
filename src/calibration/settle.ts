import type { CalibrationSpec } from '../devices/device';
import type { Measurement } from '../devices/measurement';
import { WqError } from '../support/errors';
import { significant } from '../support/numbers';
import { now, sleepUntil } from '../support/time';
import { Stability, type Verdict } from './stability';

/** The node's eye on the probe during a calibration or a check. */
export interface SampleSource {
  /** Milliseconds between new values. */
  readonly sampleGap: number;
  /** As the node would report it, correction included. */
  sample(signal: AbortSignal): Promise<Measurement>;
  progress(text: string): void;
}

/** Milliseconds. */
export interface SettlingTimes {
  stableFor: number;
  timeout: number;
}

const SHORTEST_PERIOD = 50;

/** Waits for a stable reading, and returns it in the probe's own unit. */
export async function settle(
  sampleSource: SampleSource,
  calibration: CalibrationSpec,
  times: SettlingTimes,
  signal: AbortSignal,
): Promise<number> {
  const { quantity, scale, unit } = calibration;
  // A probe repeats its value between refreshes, so a shorter window could prove nothing.
  const window = Math.max(times.stableFor, 2 * sampleSource.sampleGap);
  const period = Math.max(Math.min(sampleSource.sampleGap || Infinity, window / 4), SHORTEST_PERIOD);
  const stability = new Stability(calibration.band, window);
  const show = (value: number): string => `${significant(value * scale, 4)} ${unit}`;
  let deadline: number | undefined;

  for (;;) {
    const measurement = await sampleSource.sample(signal);
    const time = now();
    // The warm-up is not held against the timeout.
    deadline ??= time + Math.max(times.timeout, window + period);
    if (measurement.flags.has('scale-mismatch')) {
      throw new WqError('BAD_CONFIG', 'the probe reports percent. Set scale to percent before calibrating.');
    }
    let verdict: Verdict | undefined;
    if (measurement.hasFailed) stability.reset();
    else verdict = stability.add(time, measurement.values[quantity] / scale);
    if (verdict?.isStable) return verdict.value;

    const flags = [...measurement.flags].join(', ');
    if (time >= deadline) {
      const seen = verdict
        ? `at ${show(verdict.value)} it showed a drift of ${show(verdict.drift)} in ${Math.round(verdict.span / 1000)} s ` +
          `(${show(verdict.allowedDrift)} is allowed) and noise of ${show(verdict.noise)}`
        : `the reading is bad (${flags})`;
      throw new WqError(
        'UNSTABLE',
        `the reading did not settle in ${times.timeout / 1000} s: ${seen}. Look for bubbles, and let the standard reach the probe's temperature.`,
      );
    }
    sampleSource.progress(
      verdict
        ? `${show(measurement.values[quantity] / scale)}, ${describe(verdict, window)}`
        : `bad reading (${flags})`,
    );
    await sleepUntil(time + period, signal);
  }
}

function describe({ span, drift, allowedDrift }: Verdict, window: number): string {
  if (Math.abs(drift) > allowedDrift) return drift > 0 ? 'still rising' : 'still falling';
  return span >= window ? 'noisy' : `stable ${Math.floor(span / 1000)}/${Math.ceil(window / 1000)} s`;
}
