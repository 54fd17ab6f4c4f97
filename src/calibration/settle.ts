import type { Calibratable } from '../devices/device';
import type { Findings } from '../devices/findings';
import { WqError } from '../support/errors';
import { significant } from '../support/numbers';
import { now, sleepUntil } from '../support/time';
import { Stability, type Verdict } from './stability';

/** The node's eye on the probe during a calibration or a check. */
export interface Gauge {
  /** Milliseconds between new values. */
  readonly sampleGap: number;
  /** As the node would report it, correction included. */
  sample(signal: AbortSignal): Promise<Findings>;
  progress(text: string): void;
}

/** Milliseconds. */
export interface Patience {
  stableFor: number;
  timeout: number;
}

const SHORTEST_PERIOD = 50;

/** Waits for a stable reading, and returns it in the probe's own unit. */
export async function settle(
  gauge: Gauge,
  calibration: Calibratable,
  patience: Patience,
  signal: AbortSignal,
): Promise<number> {
  const { quantity, scale, unit } = calibration;
  // A probe repeats its value between refreshes, so a shorter window could prove nothing.
  const window = Math.max(patience.stableFor, 2 * gauge.sampleGap);
  const period = Math.max(Math.min(gauge.sampleGap || Infinity, window / 4), SHORTEST_PERIOD);
  const stability = new Stability(calibration.band, window);
  const show = (value: number): string => `${significant(value * scale, 4)} ${unit}`;
  let deadline: number | undefined;

  for (;;) {
    const findings = await gauge.sample(signal);
    const time = now();
    // The warm-up is not held against the timeout.
    deadline ??= time + Math.max(patience.timeout, window + period);
    if (findings.flags.has('scale-mismatch')) {
      throw new WqError('BAD_CONFIG', 'the probe reports percent. Set scale to percent before calibrating.');
    }
    let verdict: Verdict | undefined;
    if (findings.hasFailed) stability.reset();
    else verdict = stability.add(time, findings.values[quantity] / scale);
    if (verdict?.isStable) return verdict.value;

    const flags = [...findings.flags].join(', ');
    if (time >= deadline) {
      const seen = verdict
        ? `at ${show(verdict.value)} it showed a drift of ${show(verdict.drift)} in ${Math.round(verdict.span / 1000)} s ` +
          `(${show(verdict.allowedDrift)} is allowed) and noise of ${show(verdict.noise)}`
        : `the reading is bad (${flags})`;
      throw new WqError(
        'UNSTABLE',
        `the reading did not settle in ${patience.timeout / 1000} s: ${seen}. Look for bubbles, and let the standard reach the probe's temperature.`,
      );
    }
    gauge.progress(
      verdict ? `${show(findings.values[quantity] / scale)}, ${describe(verdict, window)}` : `bad reading (${flags})`,
    );
    await sleepUntil(time + period, signal);
  }
}

function describe({ span, drift, allowedDrift }: Verdict, window: number): string {
  if (Math.abs(drift) > allowedDrift) return drift > 0 ? 'still rising' : 'still falling';
  return span >= window ? 'noisy' : `stable ${Math.floor(span / 1000)}/${Math.ceil(window / 1000)} s`;
}
