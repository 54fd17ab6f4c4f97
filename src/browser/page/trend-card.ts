import type { Span, TrendResponse } from '../../node-red/page-api/protocol';
import { labelOf } from '../../common/quantities';
import { type Api, probePath } from './api';
import { Chart, rangeAround } from './chart';
import { type Content, h } from './dom';
import { Poller } from './poller';
import { formatAmount, formatClock, formatValue, withUnit } from './format';
import { switcher } from './parts';
import { type TrendLine, trendLine, valuesInWater } from './trend-picture';

const SPAN_NAMES: Record<Span, string> = { minutes: '10 min', hour: '1 hour', day: '24 hours' };
const REFRESH: Record<Span, number> = { minutes: 2000, hour: 10_000, day: 30_000 };
const MARK_WORDS = { good: '', doubtful: ', uncertain or bad', away: ', on hold or calibrating' };

function formatRange(min: number, max: number, unit: string): string {
  const [low, high] = [formatValue(min, unit), formatValue(max, unit)];
  return low === high ? formatAmount(min, unit) : withUnit(`${low} to ${high}`, unit);
}

/** One quantity's trend. */
export class TrendCard {
  readonly poller: Poller<TrendResponse>;
  /** Until one is chosen, the shortest that shows all the readings. */
  private span?: Span;
  private length = 0;
  private line?: TrendLine;
  private pointedAt?: number;
  private readonly chart: Chart;

  constructor(
    api: Api,
    private readonly id: string,
    private readonly changed: () => void,
  ) {
    this.poller = new Poller(api, probePath(id, '/trend'), REFRESH.day);
    this.chart = new Chart({ height: 220, isDated: true, isFilled: true, pointed: (index) => this.point(index) });
  }

  /** `length` is how far back the probe's trend reaches. */
  follow(quantity: string, length: number): Span {
    this.length = length;
    const span = (this.span ??= length > 3_600_000 ? 'day' : length > 600_000 ? 'hour' : 'minutes');
    this.poller.follow(probePath(this.id, `/trend?${new URLSearchParams({ quantity, span }).toString()}`));
    this.poller.every = REFRESH[span];
    return span;
  }

  view(quantity: string, unit: string): Content {
    const { span = 'day' } = this;
    const { data, elapsed } = this.poller;
    const points = data?.points ?? [];
    const values = valuesInWater(points);
    const summary = values.length > 0 ? formatRange(Math.min(...values), Math.max(...values), unit) : '';
    const label = `${labelOf(quantity)} over the last ${SPAN_NAMES[span]}: ${summary || 'no values'}`;
    const chart = this.chart.show(label, data, () => {
      this.line = trendLine(data ?? { span: 600_000, step: 0, points }, Date.now() - elapsed);
      const scaled = values.length > 0 ? values : points.flatMap(({ range }) => range ?? []);
      const [start, end] = this.line.x;
      // Right after a start, the few readings that there are get the whole width.
      const from = span === 'minutes' ? Math.max(start, end - Math.max(this.length / 1000, 60)) : start;
      return { ...this.line, x: [from, end], y: rangeAround(scaled, Math.abs(scaled[0]) * 0.01) };
    });
    const nothing = data && points.length === 0 ? 'No readings in this time' : '';
    return h(
      'section.card',
      {},
      h(
        'div.row',
        {},
        h('h3', {}, labelOf(quantity)),
        h('span.faint', {}, this.pointedText(unit) ?? (summary || nothing)),
      ),
      chart,
      h(
        'p.legend.faint',
        {},
        h('span.doubtful', {}, 'Uncertain or bad'),
        h('span.away', {}, 'On hold or calibrating'),
        h('span.gap', {}, 'No readings'),
      ),
      switcher('Time shown', SPAN_NAMES, span, (chosen) => (this.span = chosen)),
    );
  }

  close(): void {
    this.chart.close();
  }

  private point(index: number | undefined): void {
    if (index === this.pointedAt) return;
    this.pointedAt = index;
    this.changed();
  }

  private pointedText(unit: string): string | undefined {
    const { line, pointedAt = -1 } = this;
    const point = line?.points[pointedAt];
    if (!line || !point?.range) return undefined;
    return `${formatClock(1000 * line.xs[pointedAt])}: ${formatRange(...point.range, unit)}${MARK_WORDS[point.mark]}`;
  }
}
