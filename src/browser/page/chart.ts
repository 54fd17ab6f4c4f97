import uPlot from 'uplot';
import { formatClock, formatExact } from './format';

export type Range = [min: number, max: number];

/** A band across the whole chart. */
export interface Shade {
  colour: 'shade-band';
  y: Range;
}

/** All that a chart shows. A null in `lows` and `highs` breaks the line. */
export interface ChartData {
  xs: number[];
  lows: (number | null)[];
  highs: (number | null)[];
  x: Range;
  y: Range;
  shades?: Shade[];
}

export interface ChartKind {
  height: number;
  /** Whether x is in seconds since 1970, or just seconds. */
  isDated: boolean;
  /** Each value lasts until the next. The first and the last only carry the line to the edges. */
  isStepped?: boolean;
}

/** Room around the values, and at least `least` in all, so that noise does not look like a swing. */
export function rangeAround(values: number[], least: number): Range {
  if (values.length === 0) return [0, 1];
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const half = Math.max((max - min) * 0.6, least / 2) || 0.5;
  return [(min + max) / 2 - half, (min + max) / 2 + half];
}

function timeLabels(times: number[], step: number): string[] {
  const dateOf = (time: number, options: Intl.DateTimeFormatOptions): string =>
    new Date(1000 * time).toLocaleDateString(undefined, options);
  return times.map((time) => {
    if (step >= 28 * 86_400) return dateOf(time, { month: 'short', year: 'numeric' });
    const isMidnight = new Date(1000 * time).setHours(0, 0, 0, 0) === 1000 * time;
    if (step >= 86_400 || isMidnight) return dateOf(time, { day: 'numeric', month: 'short' });
    return formatClock(1000 * time, step < 60);
  });
}

function colourOf(element: Element, name: string): () => string {
  return () => getComputedStyle(element).getPropertyValue(`--${name}`) || 'transparent';
}

/** In the element's colours and font, and in the reader's locale and time zone. */
export function axesFor(element: Element, isDated: boolean): uPlot.Axis[] {
  const { fontFamily, fontSize } = getComputedStyle(element);
  const size = Math.max(0.75 * parseFloat(fontSize), 12);
  const axis = {
    stroke: colourOf(element, 'faint'),
    grid: { stroke: colourOf(element, 'grid'), width: 1 },
    ticks: { show: false },
    font: `${size}px ${fontFamily}`,
  };
  const xLabels: uPlot.Axis.Values = (_plot, ticks, _axis, _space, step) =>
    isDated ? timeLabels(ticks, step) : ticks.map((tick) => `${tick} s`);
  const yWidth: uPlot.Axis.Size = (_plot, labels) =>
    14 + 0.625 * size * Math.max(3, ...(labels ?? []).map(({ length }) => length));
  return [
    { ...axis, size: 14 + size, space: size * (isDated ? 6.3 : 4.7), values: xLabels },
    { ...axis, size: yWidth, space: 2.5 * size, values: (_plot, ticks) => ticks.map((tick) => formatExact(tick, 7)) },
  ];
}

/** A line through a series' lowest and highest values, which fits itself to its place. */
export class Chart {
  private readonly element = document.createElement('div');
  private readonly resizing = new ResizeObserver(() => this.fit());
  private plot?: uPlot;
  private picture: ChartData = { xs: [], lows: [], highs: [], x: [0, 1], y: [0, 1] };
  private source?: unknown;

  constructor(private readonly kind: ChartKind) {
    this.element.className = 'chart';
    this.element.style.height = `${kind.height}px`;
    this.element.setAttribute('role', 'img');
    this.resizing.observe(this.element);
  }

  /** `draw` is called only if `source` is another than the last time. */
  show(label: string, source: unknown, draw: () => ChartData): Element {
    this.element.setAttribute('aria-label', label);
    if (source !== this.source) {
      [this.source, this.picture] = [source, draw()];
      this.plot?.setData(this.data());
    }
    return this.element;
  }

  close(): void {
    this.resizing.disconnect();
    this.plot?.destroy();
  }

  private data(): uPlot.AlignedData {
    return [this.picture.xs, this.picture.highs, this.picture.lows];
  }

  private fit(): void {
    const size = { width: this.element.clientWidth, height: this.kind.height };
    if (size.width === 0) return;
    if (this.plot) this.plot.setSize(size);
    else this.plot = new uPlot({ ...size, ...this.options() }, this.data(), this.element);
  }

  private options(): Omit<uPlot.Options, 'width' | 'height'> {
    const { kind } = this;
    const stroke = colourOf(this.element, 'line');
    const series: uPlot.Series = {
      stroke,
      width: 2,
      ...(kind.isStepped && { paths: uPlot.paths.stepped?.({ align: 1 }) }),
      points: { show: false, size: kind.isStepped ? 8 : 5, fill: stroke, filter: () => this.markedIndices() },
    };
    return {
      legend: { show: false },
      padding: [8, 14, 0, 0],
      cursor: { show: false },
      scales: { x: { time: kind.isDated, range: () => this.picture.x }, y: { range: () => this.picture.y } },
      axes: axesFor(this.element, kind.isDated),
      series: [{}, series, series],
      hooks: { drawClear: [(plot) => this.picture.shades?.forEach((shade) => this.paint(plot, shade))] },
    };
  }

  /** A value with no neighbour has no line to show it. */
  private markedIndices(): number[] {
    const { lows } = this.picture;
    const has = (index: number): boolean => typeof lows[index] === 'number';
    if (this.kind.isStepped) return [...lows.keys()].slice(1, -1);
    return [...lows.keys()].filter((index) => has(index) && !has(index - 1) && !has(index + 1));
  }

  private paint(plot: uPlot, { colour, y }: Shade): void {
    const { ctx, bbox } = plot;
    const [bottom, top] = y.map((value) => plot.valToPos(value, 'y', true));
    ctx.save();
    ctx.fillStyle = colourOf(this.element, colour)();
    ctx.fillRect(bbox.left, top, bbox.width, bottom - top);
    ctx.restore();
  }
}
