import uPlot from 'uplot';
import { axesFor, type Range, rangeAround } from '../chart';
import { type GestureListener, listenForGestures } from './gestures';
import { Painter } from './painter';
import { type Series, valuesToShow } from './picture';

/** The canvas of one unit. Its size comes from the style sheet. */
export class Plot {
  private readonly element = Object.assign(document.createElement('div'), { className: 'chart history' });
  private readonly cursor = Object.assign(document.createElement('div'), { className: 'cursor' });
  private readonly resizing = new ResizeObserver(() => this.fit());
  private plot?: uPlot;
  private series: Series[] = [];
  private seconds: Range = [0, 1];
  /** All that the drawing depends on besides the series. */
  private drawnFor = '';

  constructor(
    private readonly listener: GestureListener,
    private readonly isComparison: boolean,
  ) {
    this.element.setAttribute('role', 'img');
    this.resizing.observe(this.element);
  }

  show(label: string, series: Series[], [from, to]: Range, pointedAt: number | undefined): Element {
    this.element.setAttribute('aria-label', label);
    Object.assign(this.cursor, { hidden: pointedAt === undefined }).style.left = `${100 * (pointedAt ?? 0)}%`;
    const drawnFor = `${from} ${to} ${this.element.closest('.dark') !== null}`;
    if (series !== this.series || drawnFor !== this.drawnFor) {
      [this.series, this.seconds, this.drawnFor] = [series, [from / 1000, to / 1000], drawnFor];
      this.plot?.setData(this.data());
    }
    return this.element;
  }

  close(): void {
    this.resizing.disconnect();
    this.plot?.destroy();
  }

  /** uPlot scales only the axes that have data. */
  private data(): uPlot.AlignedData {
    const values = valuesToShow(this.series);
    return [this.seconds, rangeAround(values, Math.abs(values[0]) * 0.01)];
  }

  private fit(): void {
    const { element } = this;
    const size = { width: element.clientWidth, height: element.clientHeight };
    if (size.width === 0) return;
    if (this.plot) return this.plot.setSize(size);
    const options: uPlot.Options = {
      ...size,
      legend: { show: false },
      cursor: { show: false },
      padding: [8, 14, 0, 0],
      scales: { x: { range: () => this.seconds }, y: { range: ({ data }) => [...data[1]] as Range } },
      axes: axesFor(element, true),
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: { draw: [(plot) => new Painter(plot, getComputedStyle(element)).paint(this.series, this.isComparison)] },
    };
    this.plot = new uPlot(options, this.data(), element);
    this.plot.over.append(this.cursor);
    listenForGestures(this.plot.over, this.listener);
  }
}
