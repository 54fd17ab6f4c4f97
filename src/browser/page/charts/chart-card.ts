import { labelOf } from '../../../common/quantities';
import type { ChartResponse } from '../../../node-red/page-api/chart-protocol';
import type { Range } from '../chart';
import { type Content, h } from '../dom';
import { badge, button, problemNotice } from '../parts';
import { Poller } from '../poller';
import type { PageContext } from '../screen';
import { describeMoment, eventList, formatPeriod, legendOf, type Pointed, summaryOf, valueAt } from './captions';
import { type Series, seriesByUnit } from './picture';
import { Plot } from './plot';
import { RangeForm } from './range-form';
import {
  boundsOf,
  LONGEST,
  shifted,
  SHORTEST,
  type SpanName,
  spanNameOf,
  SPANS,
  type TimeWindow,
  windowBetween,
  zoomed,
} from './time-window';

const POINTS = 500;
/** How far from the pointer a reading or an event may be, as a share of the width. */
const REACH = 0.02;
const NO_SERIES: Series[] = [];

/** One quantity of one or several probes, over a time that the reader chooses. */
export class ChartCard {
  private readonly poller: Poller<ChartResponse>;
  private readonly form: RangeForm;
  private readonly plots = new Map<string, Plot>();
  private quantity = '';
  /** In the order of their colours. A blank keeps a colour free. */
  private ids: readonly string[] = [];
  /** Until one is chosen, the shortest that shows the last day's readings. */
  private window?: TimeWindow;
  /** The last answer for this quantity and these probes. It stays in sight while another time is fetched. */
  private shown?: { data: ChartResponse; byUnit: Map<string, Series[]> };
  private pointedAt?: number;

  constructor(
    private readonly page: PageContext,
    private readonly isComparison = false,
  ) {
    this.poller = new Poller(page.api, '', Infinity);
    this.form = new RangeForm(page, (from, to) => this.choose(windowBetween(from, to, this.now)));
  }

  follow(quantity: string, ids: readonly string[]): Poller<unknown> {
    const { poller } = this;
    const isSame = quantity === this.quantity && ids.join() === this.ids.join();
    if (!isSame) [this.quantity, this.ids, this.shown] = [quantity, ids, undefined];
    else if (poller.data && poller.data !== this.shown?.data) this.accept(poller.data);
    const { span, to } = this.present;
    const query = {
      quantity,
      probes: ids.filter(Boolean).join(),
      span,
      points: POINTS,
      ...(to !== undefined && { to }),
    };
    const text = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
    poller.follow(`chart?${text.toString()}`);
    const isWaiting = this.window === undefined || poller.problem !== undefined;
    poller.every = isWaiting ? 3000 : to === undefined ? Math.min(Math.max(span / 360, 2000), 60_000) : 300_000;
    return poller;
  }

  view(): Content {
    const { data, byUnit = new Map<string, Series[]>() } = this.shown ?? {};
    const { problem } = this.poller;
    const probes = data?.probes ?? [];
    const bounds = boundsOf(this.present, this.now);
    const units = byUnit.size > 0 ? [...byUnit.keys()] : [''];
    const pointed = this.pointed(bounds);
    return h(
      'section.card.chart-card',
      { 'aria-label': 'Chart', 'aria-busy': !this.poller.data && !problem },
      h(
        'div.row',
        {},
        h('h3', {}, labelOf(this.quantity)),
        probes.some((p) => p.isSimulated) && badge('info', 'Simulated'),
      ),
      this.spanButtons(),
      problem && problemNotice(problem.code, problem.message),
      h(
        'div.plots',
        {
          tabindex: 0,
          role: 'group',
          'aria-label':
            'Chart. The arrow keys read its values, plus and minus zoom, and Page Up and Page Down move it.',
          onkeydown: (event) => this.press(event as KeyboardEvent),
        },
        h('p.faint.moment', {}, pointed ? describeMoment([], pointed)[0] : data ? formatPeriod(...bounds) : 'Loading…'),
        units.map((unit) => this.plotView(unit, byUnit.get(unit) ?? NO_SERIES, bounds, pointed)),
      ),
      pointed && h('p.faint', {}, describeMoment(probes, pointed).slice(1).join(' ')),
      this.zoomButtons(),
      legendOf([...byUnit.values()].flat(), this.isComparison),
      data?.notes.map((note) => h('p.faint', {}, note)),
      eventList(probes),
      data && this.form.view(bounds, probes),
    );
  }

  close(): void {
    for (const plot of this.plots.values()) plot.close();
  }

  private get present(): TimeWindow {
    return this.window ?? { span: SPANS['24 hours'] };
  }

  /** By Node-RED's clock, which dated the readings. */
  private get now(): number {
    return this.shown?.data.now ?? this.page.present();
  }

  private accept(data: ChartResponse): void {
    this.shown = { data, byUnit: seriesByUnit(data, this.ids) };
    const first = Math.min(
      ...data.probes.flatMap(({ curves }) => curves.flatMap(({ points }) => points.at(0)?.time ?? [])),
    );
    if (first < Infinity)
      this.window ??= {
        span: Object.values(SPANS).find((span) => span >= Math.min(data.now - first, SPANS['24 hours'])) ?? LONGEST,
      };
  }

  private choose(window: TimeWindow): void {
    [this.window, this.pointedAt] = [window, undefined];
    this.form.reset();
    this.page.update();
  }

  private point(share: number | undefined): void {
    this.pointedAt = share;
    this.page.update();
  }

  private pointed([from, to]: Range): Pointed | undefined {
    const { pointedAt, shown } = this;
    if (pointedAt === undefined || !shown) return undefined;
    return { time: from + pointedAt * (to - from), reach: REACH * (to - from), step: shown.data.step };
  }

  private press(event: KeyboardEvent): void {
    const { present, now, pointedAt } = this;
    const move = (by: number): void => this.point(Math.min(Math.max((pointedAt ?? 1 - by) + by, 0), 1));
    const zoom = (factor: number): void => {
      const [from] = boundsOf(present, now);
      const [middle, half] = [from + (pointedAt ?? 0) * present.span, (factor * present.span) / 2];
      this.choose(
        pointedAt === undefined ? zoomed(present, factor, now) : windowBetween(middle - half, middle + half, now),
      );
    };
    const actions: Record<string, (() => void) | undefined> = {
      ArrowLeft: () => move(-REACH),
      ArrowRight: () => move(REACH),
      '+': () => zoom(0.5),
      '-': () => zoom(2),
      PageUp: () => this.choose(shifted(present, -0.5, now)),
      PageDown: () => this.choose(shifted(present, 0.5, now)),
      Escape: () => this.point(undefined),
    };
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
    if (!action) return;
    // The editor has shortcuts of its own for these keys.
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  private plotView(unit: string, all: Series[], bounds: Range, pointed: Pointed | undefined): Content {
    const show = (from: number, to: number): void => {
      const [{ span }, [start]] = [this.present, boundsOf(this.present, this.now)];
      this.choose(windowBetween(start + from * span, start + to * span, this.now));
    };
    const plot = this.plots.get(unit) ?? new Plot({ point: (share) => this.point(share), show }, this.isComparison);
    this.plots.set(unit, plot);
    const name = spanNameOf(this.present);
    const period = name ? `over the last ${name}` : `from ${formatPeriod(...bounds)}`;
    const summary = this.poller.data ? summaryOf(all, unit) : '…';
    const isMixed = this.shown?.data.probes.some(({ isSimulated }) => !isSimulated);
    const values = all.map((series) => {
      const text = pointed ? valueAt(series, unit, pointed) : this.poller.data ? summaryOf([series], unit) : '…';
      const probeName = this.isComparison && [
        h('span', {}, series.probe.name),
        isMixed && series.probe.isSimulated && ' (simulated)',
        ' ',
      ];
      return h(
        'li',
        { class: this.isComparison && `series series-${series.colour}` },
        probeName,
        h('strong', {}, text),
      );
    });
    const silent = (this.shown?.data.probes ?? []).filter(({ curves }) => curves.length === 0);
    const isLast = unit === ([...(this.shown?.byUnit.keys() ?? [])].at(-1) ?? '');
    const empty = isLast && this.poller.data ? silent : [];
    return h(
      'div',
      { key: unit },
      plot.show(`${labelOf(this.quantity)} ${period}: ${summary}`, all, bounds, this.pointedAt),
      h(
        'ul.chart-values',
        { 'aria-live': pointed ? 'polite' : undefined },
        values,
        empty.map((probe) => h('li', {}, `${this.isComparison ? `${probe.name}: no` : 'No'} readings in this time`)),
      ),
    );
  }

  private spanButtons(): Content {
    const chosen = spanNameOf(this.present);
    const choices = (Object.keys(SPANS) as SpanName[]).map((name) =>
      button(name, () => this.choose({ span: SPANS[name] }), { 'aria-pressed': name === chosen }),
    );
    return h('div.switcher.spans', { role: 'group', 'aria-label': 'Time shown' }, choices);
  }

  private zoomButtons(): Content {
    const { present, now } = this;
    const change = (label: string, sign: string, window: TimeWindow, isUseless = false): Content =>
      button(sign, () => this.choose(window), {
        'aria-label': label,
        title: label,
        disabled: isUseless || !this.shown,
      });
    return h(
      'div.buttons.zoom',
      {},
      change('Earlier', '←', shifted(present, -0.5, now)),
      change('Zoom out', '−', zoomed(present, 2, now), present.span >= LONGEST),
      change('Zoom in', '+', zoomed(present, 0.5, now), present.span <= SHORTEST),
      change('Later', '→', shifted(present, 0.5, now), present.to === undefined),
    );
  }
}
