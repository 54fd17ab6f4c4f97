// The words around a chart.
import type { ChartProbe, CurvePoint } from '../../../node-red/page-api/chart-protocol';
import { type Content, h } from '../dom';
import { formatAmount, formatClock, formatDate, formatDateTime, formatValue, withUnit } from '../format';
import { extremesOf, pointAt, type Series } from './picture';

const MOST_EVENTS = 50;

function formatRange(values: readonly number[], unit: string): string {
  const [min, max] = [values[0], values[values.length - 1]];
  const [low, high] = [formatValue(min, unit), formatValue(max, unit)];
  return low === high ? formatAmount(min, unit) : withUnit(`${low} to ${high}`, unit);
}

export function formatPeriod(from: number, to: number): string {
  const end = formatDate(from) === formatDate(to) ? formatClock(to) : formatDateTime(to);
  return `${formatDateTime(from)} to ${end}`;
}

/** The lowest and the highest good value. */
export function summaryOf(all: Series[], unit: string): string {
  const extremes = extremesOf(all.flatMap(({ lines }) => lines));
  return extremes ? formatRange(extremes, unit) : all.length > 0 ? 'no good readings' : 'no readings';
}

function describePoint({ good, doubtful, away }: CurvePoint, unit: string): string {
  const parts = [
    good && formatRange(good, unit),
    doubtful && `${formatRange(doubtful, unit)} (uncertain or bad)`,
    away && `${formatRange(away, unit)} (on hold or calibrating)`,
  ];
  return parts.filter(Boolean).join(', ');
}

export interface Pointed {
  time: number;
  /** How far away a point or an event may be, in milliseconds. */
  reach: number;
  step: number;
}

export function valueAt(series: Series, unit: string, { time, step, reach }: Pointed): string {
  const point = pointAt(series, time, step, reach);
  return point ? describePoint(point, unit) : 'no readings';
}

export function describeMoment(
  probes: ChartProbe[],
  { time, reach, step }: Pointed,
): [when: string, ...more: string[]] {
  const running = probes
    .flatMap(({ controls }) => controls)
    .filter(({ runs }) => runs.some(({ from, to }) => from <= time && time <= to));
  return [
    `${formatDate(time)}, ${formatClock(time, step < 60_000)}`,
    ...probes
      .flatMap(({ events }) => events.filter((e) => Math.abs(e.time - time) <= reach).map(({ text }) => text))
      .slice(-2),
    ...running.map(({ name }) => `${name} was running.`),
  ];
}

/** Only what the chart shows is explained. */
export function legendOf(all: Series[], isComparison: boolean): Content {
  const probes = [...new Set(all.map(({ probe }) => probe))];
  const marks = new Set<string>([
    ...(isComparison ? [] : all.flatMap(({ stretches }) => stretches.map(({ mark }) => mark))),
    ...probes.flatMap(({ events }) => events.map(({ kind }) => kind)),
  ]);
  const controls = isComparison ? [] : probes.flatMap((probe) => probe.controls.filter(({ runs }) => runs.length > 0));
  return h(
    'p.legend.faint',
    {},
    all.length > 0 && h('span.gap', {}, isComparison ? 'Gap: no good readings' : 'Gap: no readings'),
    marks.has('doubtful') && h('span.doubtful', {}, 'Uncertain or bad'),
    marks.has('away') && h('span.away', {}, 'On hold or calibrating'),
    all.some(({ limits }) => limits.length > 0) && h('span.limit-line', {}, 'Alarm limit'),
    marks.has('alarm') && h('span.alarm-mark', {}, 'Alarm'),
    marks.has('calibration') && h('span.calibration-mark', {}, 'Calibration or check'),
    controls.map(({ name }) => h('span.run-bar', {}, `${name} running`)),
  );
}

/** The marks in words, for those who cannot point at them. */
export function eventList(probes: ChartProbe[]): Content {
  const events = probes.flatMap((probe) => probe.events).sort((a, b) => b.time - a.time);
  const items = events
    .slice(0, MOST_EVENTS)
    .map(({ time, text }) => h('li', {}, h('span.faint', {}, formatDateTime(time)), ' ', text));
  const more = events.length > MOST_EVENTS && h('li.faint', {}, 'Zoom in to see the earlier ones.');
  const heading = h('summary', {}, `Alarms and calibrations in this time: ${events.length}`);
  return events.length > 0 && h('details', {}, heading, h('ul.chart-events', {}, items, more));
}
