// What a chart shows, worked out apart from any canvas. Times are milliseconds since 1970.
import type {
  ChartLimit,
  ChartProbe,
  ChartResponse,
  Curve,
  CurvePoint,
} from '../../../node-red/page-api/chart-protocol';

export interface LinePoint {
  time: number;
  min: number;
  mean: number;
  max: number;
}

export interface Stretch {
  from: number;
  to: number;
  mark: 'doubtful' | 'away';
}

/** One probe in one unit. */
export interface Series {
  probe: ChartProbe;
  /** Its place among the chart's colours. */
  colour: number;
  curves: Curve[];
  /** Each is drawn without lifting the pen. Only good readings are in them. */
  lines: LinePoint[][];
  /** The readings that were not good. */
  sideLines: Record<Stretch['mark'], LinePoint[][]>;
  stretches: Stretch[];
  limits: ChartLimit[];
}

/** A line ends at silence, and wherever a step has no reading of its kind. The present step is not over yet. */
export function linesOf(
  { points }: Curve,
  kind: 'good' | Stretch['mark'],
  step: number,
  now = Infinity,
): LinePoint[][] {
  const lines: LinePoint[][] = [];
  points.forEach((point, index) => {
    const values = point[kind];
    if (!values) return;
    if (point.followsSilence || !points[index - 1]?.[kind]) lines.push([]);
    const [min, max] = [values[0], values[values.length - 1]];
    lines.at(-1)?.push({
      time: Math.min(point.time + step / 2, now),
      min,
      max,
      mean: values.length > 2 ? values[1] : (min + max) / 2,
    });
  });
  return lines;
}

export function stretchesOf(curve: Curve, step: number): Stretch[] {
  return (['doubtful', 'away'] as const).flatMap((mark) =>
    linesOf(curve, mark, step).map((line) => ({
      mark,
      from: line[0].time - step / 2,
      to: line[line.length - 1].time + step / 2,
    })),
  );
}

/** By unit, for two units must never share an axis. `colours` lists the probes' ids. */
export function seriesByUnit({ probes, step, now }: ChartResponse, colours: readonly string[]): Map<string, Series[]> {
  const byUnit = new Map<string, Series[]>();
  for (const probe of probes) {
    for (const unit of new Set(probe.curves.map((curve) => curve.unit))) {
      const curves = probe.curves.filter((curve) => curve.unit === unit);
      const lines = (kind: 'good' | Stretch['mark']): LinePoint[][] =>
        curves.flatMap((c) => linesOf(c, kind, step, now));
      const series: Series = {
        probe,
        colour: colours.indexOf(probe.id),
        curves,
        lines: lines('good'),
        sideLines: { doubtful: lines('doubtful'), away: lines('away') },
        stretches: curves.flatMap((curve) => stretchesOf(curve, step)),
        limits: probe.limits.filter((limit) => limit.unit === unit),
      };
      byUnit.set(unit, [...(byUnit.get(unit) ?? []), series]);
    }
  }
  return byUnit;
}

export function extremesOf(lines: LinePoint[][]): [min: number, max: number] | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (const { min, max } of lines.flat()) [low, high] = [Math.min(low, min), Math.max(high, max)];
  return low <= high ? [low, high] : undefined;
}

/** What the axis must cover: the water and the limits. A standard would flatten the rest of the day. */
export function valuesToShow(all: Series[]): number[] {
  const extremes =
    extremesOf(all.flatMap(({ lines, sideLines }) => [...lines, ...sideLines.doubtful])) ??
    extremesOf(all.flatMap(({ sideLines }) => sideLines.away));
  return [...(extremes ?? []), ...all.flatMap(({ limits }) => limits.map(({ value }) => value))];
}

/** The nearest point, unless it is more than `reach` away. */
export function pointAt({ curves }: Series, time: number, step: number, reach: number): CurvePoint | undefined {
  const distance = (point: CurvePoint): number => Math.abs(point.time + step / 2 - time);
  const near = curves.flatMap(({ points }) => points.filter((point) => distance(point) <= Math.max(reach, step / 2)));
  return near.sort((a, b) => distance(a) - distance(b)).at(0);
}
