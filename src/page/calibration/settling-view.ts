import type { SettlingSnapshot } from '../../calibration/snapshot';
import type { Flag } from '../../devices/measurement';
import { Chart, type Picture, type Range, rangeAround } from '../chart';
import { type Content, h } from '../dom';
import { formatDifference, formatDuration, formatExact } from '../format';
import { badge, notice, type Tone } from '../parts';
import { bigValue } from '../probe-card';
import { FLAG_WORDS, wordsFor } from '../words';

const SHORTEST_AXIS = 20;

const TRENDS: Record<SettlingSnapshot['trend'], [Tone, string]> = {
  steady: ['good', 'Steady'],
  rising: ['info', 'Still rising'],
  falling: ['info', 'Still falling'],
  noisy: ['warning', 'Noisy'],
  unusable: ['bad', 'Bad reading'],
  'warming-up': ['plain', 'Warming up'],
};

/** The scale follows the latest readings, so that the band comes into view as the curve levels off. */
function pictureOf({ series, centre, band: width, stableFor }: SettlingSnapshot): Picture {
  const xs = series.map(({ time }) => time / 1000);
  const values = series.map(({ value }) => value);
  const end = xs.at(-1) ?? 0;
  const from = end - Math.max((1.25 * stableFor) / 1000, 10);
  const recent = values.filter((value, index): value is number => value !== null && xs[index] >= from);
  const band: Range | undefined = centre === undefined || !width ? undefined : [centre - width, centre + width];
  return {
    xs,
    lows: values,
    highs: values,
    x: [xs[0] ?? 0, Math.max(end * 1.05, SHORTEST_AXIS)],
    y: rangeAround([...recent, ...(band ?? [])], 5 * (width ?? 0)),
    shades: band && [{ colour: 'shade-band', y: band }],
  };
}

/** The reading as it settles in a standard. */
export class SettlingView {
  private readonly chart = new Chart({ height: 180, isDated: false });

  /** `elapsed` is the time since Node-RED told this. */
  view(settling: SettlingSnapshot | undefined, elapsed: number): Content {
    if (!settling || settling.trend === 'warming-up') return h('p.empty', {}, 'Waiting for the probe’s first value…');
    const { series, unit, flags, band, trend, steadyFor, stableFor, timeLeft } = settling;
    const [tone, word] = TRENDS[trend];
    const steady = trend === 'steady' ? Math.min(steadyFor, stableFor) : 0;
    const toGo = `${trend === 'steady' ? 'About' : 'At least'} ${Math.max(Math.ceil((stableFor - steady) / 1000), 1)} s to go`;
    const limit = timeLeft !== undefined && `Gives up in ${formatDuration(timeLeft - elapsed)}`;
    const value = series.at(-1)?.value ?? undefined;
    const bandText = band !== undefined && h('span.band', {}, `Band ± ${formatExact(band, 2)} ${unit}`);
    return [
      h('div.row', {}, bigValue(value, unit), h('span', { role: 'status' }, badge(tone, word))),
      h(
        'div.stack',
        {},
        trend === 'unusable' && flags.map((flag) => notice('bad', wordsFor(FLAG_WORDS, flag as Flag))),
      ),
      this.chart.show(`The reading as it settles: ${word}`, settling, () => pictureOf(settling)),
      h(
        'p.row.faint',
        {},
        h('span.legend', {}, bandText),
        value !== undefined && `${formatDifference(value - settling.reference, unit)} from the standard`,
      ),
      h(
        'div',
        {},
        h('p.row', {}, h('strong', {}, toGo), h('span.faint', {}, limit)),
        h('progress', { value: steady / (stableFor || 1), 'aria-label': 'Time for which it has been steady' }),
      ),
    ];
  }

  close(): void {
    this.chart.close();
  }
}
