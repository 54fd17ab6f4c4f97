import type { SettlingSnapshot } from '../../../probes/calibration/snapshot';
import type { Flag } from '../../../probes/devices/measurement';
import { Chart, type ChartData, type Range, rangeAround } from '../chart';
import { type Content, h } from '../dom';
import { formatDifference, formatDuration, formatExact } from '../format';
import { badge, notice, type Tone } from '../parts';
import { bigValue } from '../probe-card';
import { FLAG_MESSAGES, type Message, messageFor } from '../messages';

const SHORTEST_AXIS = 20;

const TRENDS: Record<SettlingSnapshot['trend'], [Tone, string]> = {
  steady: ['good', 'Steady'],
  rising: ['info', 'Still rising'],
  falling: ['info', 'Still falling'],
  noisy: ['warning', 'Noisy'],
  unusable: ['bad', 'Bad reading'],
  'warming-up': ['plain', 'Warming up'],
};

const MISMATCHES: Record<NonNullable<SettlingSnapshot['mismatch']>, Message> = {
  'wrong-standard': [
    'The reading does not match this standard',
    'Check the label on the bottle. If you have only just put the probe in, wait a moment.',
  ],
  'same-standard': [
    'The probe still reads an earlier standard',
    'Rinse it, and put it in the next one. If you have only just done that, wait a moment.',
  ],
};

const NO_MATCH: [Tone, string] = ['bad', 'No match'];
const LEVELLING: [Tone, string] = ['info', 'Levelling off'];
const MEASURING: [Tone, string] = ['plain', 'Measuring'];

/**
 * For how long the reading has been level. Node-RED judges a whole window, which counts as rising for as long as the move
 * into the standard is in it. The end of the curve tells sooner how long there is to go.
 */
export function levelFor({ series, band = 0, steadyFor, stableFor }: SettlingSnapshot): number {
  let [min, max, level] = [Infinity, -Infinity, 0];
  for (const { time, value } of [...series].reverse()) {
    if (value === null) break;
    [min, max] = [Math.min(min, value), Math.max(max, value)];
    if (max - min > band / 2) break;
    level = series[series.length - 1].time - time;
  }
  return Math.min(Math.max(level, steadyFor), stableFor);
}

export function trendOf(settling: SettlingSnapshot): [Tone, string] {
  const { trend, stableFor, mismatch } = settling;
  if (mismatch) return NO_MATCH;
  const isLevel = levelFor(settling) >= stableFor / 4;
  // A first sample has no drift, and that is no steadiness.
  if (trend === 'steady' && !isLevel) return MEASURING;
  return (trend === 'rising' || trend === 'falling') && isLevel ? LEVELLING : TRENDS[trend];
}

/** The scale follows the latest readings, so that the band comes into view as the curve levels off. */
function chartDataOf({ series, centre, band: width, stableFor, mismatch }: SettlingSnapshot): ChartData {
  const xs = series.map(({ time }) => time / 1000);
  const values = series.map(({ value }) => value);
  const end = xs.at(-1) ?? 0;
  const from = end - Math.max((0.75 * stableFor) / 1000, 6);
  const recent = values.filter((value, index): value is number => value !== null && xs[index] >= from);
  const band: Range | undefined = centre === undefined || !width ? undefined : [centre - width, centre + width];
  return {
    xs,
    lows: values,
    highs: values,
    x: [xs[0] ?? 0, Math.max(end * 1.05, SHORTEST_AXIS)],
    y: rangeAround([...recent, ...(band ?? [])], 6 * (width ?? 0)),
    // A green band would tell the technician that all is well.
    shades: band && !mismatch ? [{ colour: 'shade-band', y: band }] : [],
  };
}

/** The reading as it settles in a standard. */
export class SettlingView {
  private readonly chart = new Chart({ height: 180, isDated: false });

  /** `elapsed` is the time since Node-RED told this. */
  view(settling: SettlingSnapshot | undefined, elapsed: number): Content {
    if (!settling || settling.trend === 'warming-up') return h('p.empty', {}, 'Waiting for the probe’s first value…');
    const { series, unit, flags, band, trend, reference, stableFor, timeLeft, mismatch } = settling;
    const level = levelFor(settling);
    const [tone, word] = trendOf(settling);
    const toGo = `About ${Math.max(Math.ceil((stableFor - level) / 1000), 1)} s to go`;
    const limit = timeLeft !== undefined && `Times out in ${formatDuration(timeLeft - elapsed)}`;
    const value = series.at(-1)?.value ?? undefined;
    const faults = trend === 'unusable' ? flags.map((flag) => messageFor(FLAG_MESSAGES, flag as Flag)) : [];
    return [
      h(
        'div',
        {},
        h('div.row', {}, bigValue(value, unit), h('span', { role: 'status' }, badge(tone, word))),
        h('p.faint', {}, value !== undefined && `${formatDifference(value, reference, unit)} from the standard`),
      ),
      h(
        'div.stack',
        { role: 'alert' },
        mismatch && notice('bad', MISMATCHES[mismatch]),
        faults.map((message) => notice('bad', message)),
      ),
      this.chart.show(`The reading as it settles: ${word}`, settling, () => chartDataOf(settling)),
      band !== undefined &&
        !mismatch &&
        h('p.legend.faint', {}, h('span.band', {}, `Band: ± ${formatExact(band, 2)} ${unit}`)),
      !mismatch &&
        h(
          'div',
          {},
          h('p.row', {}, h('strong', {}, toGo), h('span.faint', {}, limit)),
          h('progress', { value: level / (stableFor || 1), 'aria-label': 'Time for which it has been steady' }),
        ),
    ];
  }

  close(): void {
    this.chart.close();
  }
}
