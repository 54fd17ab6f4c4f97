import uPlot from 'uplot';
import { formatExact } from '../format';
import type { LinePoint, Series, Stretch } from './picture';

/** Colours alone would not tell the lines apart for every reader. */
const DASHES = [[], [], [7, 4], [7, 4], [2, 3], [2, 3], [9, 3, 2, 3], [9, 3, 2, 3]];
const RUN_HEIGHT = 7;

/** Draws series on a plot's canvas. uPlot gives the axes, but cannot draw lines that have different times. */
export class Painter {
  private readonly ctx: CanvasRenderingContext2D;
  private readonly box: { left: number; right: number; top: number; bottom: number };
  private readonly px = uPlot.pxRatio;

  constructor(
    private readonly plot: uPlot,
    private readonly style: CSSStyleDeclaration,
  ) {
    const { left, top, width, height } = plot.bbox;
    this.ctx = plot.ctx;
    this.box = { left, top, right: left + width, bottom: top + height };
  }

  /** The stretches of several probes would hide each other, so a comparison leaves them as gaps. */
  paint(all: Series[], isComparison: boolean): void {
    const { ctx, plot } = this;
    ctx.save();
    ctx.beginPath();
    // The newest reading and its marks are on the right edge.
    ctx.rect(plot.bbox.left, plot.bbox.top, plot.bbox.width + 6 * this.px, plot.bbox.height);
    ctx.clip();
    ctx.lineJoin = 'round';
    for (const { stretches, sideLines, probe } of isComparison ? [] : all) {
      for (const stretch of stretches) this.stretch(stretch);
      for (const line of sideLines.doubtful) this.line(line, this.colour('warning'), [3, 3]);
      for (const line of sideLines.away) this.line(line, this.colour('faint'), [3, 3]);
      probe.controls.forEach(({ runs }, row) => runs.forEach(({ from, to }) => this.run(from, to, row)));
    }
    const limits = new Map(all.flatMap(({ limits }) => limits.map(({ value, side }) => [value, side] as const)));
    for (const [value, side] of limits) this.limit(value, side);
    for (const { lines, colour } of all) {
      for (const line of lines) this.line(line, this.colour(`series-${colour}`), DASHES[colour]);
    }
    for (const { time, kind } of all.flatMap(({ probe }) => probe.events)) this.event(time, kind);
    ctx.restore();
  }

  private colour(name: string): string {
    return this.style.getPropertyValue(`--${name}`);
  }

  private x(time: number): number {
    return this.plot.valToPos(time / 1000, 'x', true);
  }

  private y(value: number): number {
    return this.plot.valToPos(value, 'y', true);
  }

  private pen(colour: string, width: number, dashes: number[] = []): void {
    const { ctx, px } = this;
    ctx.beginPath();
    ctx.fillStyle = ctx.strokeStyle = colour;
    ctx.lineWidth = width * px;
    ctx.setLineDash(dashes.map((length) => length * px));
  }

  /** The mean as a line, within a band from the lowest to the highest reading. */
  private line(points: LinePoint[], colour: string, dashes: number[]): void {
    const { ctx } = this;
    this.pen(colour, 1.5);
    for (const { time, max } of points) ctx.lineTo(this.x(time), this.y(max));
    for (const { time, min } of points.toReversed()) ctx.lineTo(this.x(time), this.y(min));
    ctx.closePath();
    ctx.globalAlpha = 0.2;
    ctx.fill();
    // A dip of one reading is only as wide as this outline.
    ctx.globalAlpha = 0.55;
    if (points.some(({ min, max }) => min < max)) ctx.stroke();
    ctx.globalAlpha = 1;
    this.pen(colour, 2, dashes);
    for (const { time, mean } of points) ctx.lineTo(this.x(time), this.y(mean));
    ctx.stroke();
    if (this.x(points[points.length - 1].time) - this.x(points[0].time) > 2 * this.px) return;
    ctx.arc(this.x(points[0].time), this.y(points[0].mean), 2.5 * this.px, 0, 2 * Math.PI);
    ctx.fill();
  }

  private stretch({ from, to, mark }: Stretch): void {
    const { ctx, box, px } = this;
    const [left, height] = [Math.max(this.x(from), box.left), box.bottom - box.top];
    const right = Math.max(Math.min(this.x(to), box.right), left + 2 * px);
    ctx.save();
    this.pen(this.colour(`shade-${mark}`), 2);
    ctx.rect(left, box.top, right - left, height);
    ctx.fill();
    if (mark === 'doubtful') {
      ctx.clip();
      ctx.beginPath();
      for (let at = left - height; at < right; at += 8 * px) {
        ctx.moveTo(at, box.bottom);
        ctx.lineTo(at + height, box.top);
      }
      ctx.stroke();
    }
    ctx.restore();
  }

  private run(from: number, to: number, row: number): void {
    const { ctx, box, px } = this;
    const top = box.bottom - (row + 1) * (RUN_HEIGHT + 2) * px;
    ctx.fillStyle = this.colour('run');
    ctx.fillRect(this.x(from), top, Math.max(this.x(to) - this.x(from), px), RUN_HEIGHT * px);
  }

  private limit(value: number, side: 'low' | 'high'): void {
    const { ctx, box, px } = this;
    const y = this.y(value);
    this.pen(this.colour('bad'), 1.5, [6, 4]);
    ctx.moveTo(box.left, y);
    ctx.lineTo(box.right, y);
    ctx.stroke();
    ctx.font = `${0.75 * parseFloat(this.style.fontSize) * px}px ${this.style.fontFamily}`;
    ctx.textAlign = 'left';
    ctx.textBaseline = side === 'low' ? 'bottom' : 'top';
    const text = `${side === 'low' ? 'Low' : 'High'} limit ${formatExact(value)}`;
    ctx.fillText(text, box.left + 4 * px, y + (side === 'low' ? -2 : 3) * px);
  }

  /** A triangle for an alarm and a diamond for a calibration, at the top of a thin line. */
  private event(time: number, kind: 'alarm' | 'calibration'): void {
    const { ctx, box } = this;
    const [x, size] = [this.x(time), 6 * this.px];
    const colour = this.colour(kind === 'alarm' ? 'bad' : 'text');
    this.pen(colour, 1, [2, 3]);
    ctx.moveTo(x, box.top);
    ctx.lineTo(x, box.bottom);
    ctx.globalAlpha = 0.5;
    ctx.stroke();
    ctx.globalAlpha = 1;
    const corners =
      kind === 'alarm'
        ? [
            [0, 0],
            [1, 2],
            [-1, 2],
          ]
        : [
            [0, 0],
            [1, 1],
            [0, 2],
            [-1, 1],
          ];
    ctx.beginPath();
    for (const [across, down] of corners) ctx.lineTo(x + across * size, box.top + down * size);
    ctx.fill();
  }
}
