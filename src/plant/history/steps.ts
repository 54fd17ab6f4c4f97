import { significant } from '../../common/numbers';
import { nextTurn } from './next-turn';
import { HOUR, type Layout, type Row } from './format';

const ROWS_PER_TURN = 2000;

type Range = [min: number, max: number];

/** The values of one column in one step. */
export interface Statistics {
  good?: [min: number, mean: number, max: number, count: number];
  doubtful?: Range;
  away?: Range;
}

/** The readings of one stretch of time. */
export interface Step {
  time: number;
  /** The times of its first and its last reading. */
  first: number;
  last: number;
  /** Of its good readings. */
  count: number;
  columns: (Statistics | undefined)[];
}

/** What is stored beside a compressed file, so that a long chart need not open that. */
export interface Summary {
  layout: Layout;
  hours: Step[];
}

function widen(range: Range | undefined, min: number, max: number): Range {
  return range ? [Math.min(range[0], min), Math.max(range[1], max)] : [min, max];
}

function addGood(statistics: Statistics, min: number, mean: number, max: number, count: number): void {
  const good = (statistics.good ??= [min, mean, max, 0]);
  good[3] += count;
  good[0] = Math.min(good[0], min);
  good[1] += ((mean - good[1]) * count) / good[3];
  good[2] = Math.max(good[2], max);
}

export function addStatistics(to: Statistics, { good, doubtful, away }: Statistics): void {
  if (good) addGood(to, ...good);
  if (doubtful) to.doubtful = widen(to.doubtful, ...doubtful);
  if (away) to.away = widen(to.away, ...away);
}

/** The rows must be in order. Steps begin at multiples of `length` since 1970. */
export async function stepsOf(rows: readonly Row[], length: number): Promise<Step[]> {
  const steps: Step[] = [];
  for (const [index, { time, quality, flags, values }] of rows.entries()) {
    const start = Math.floor(time / length) * length;
    if (steps.at(-1)?.time !== start) steps.push({ time: start, first: time, last: time, count: 0, columns: [] });
    const step = steps[steps.length - 1];
    step.last = time;
    if (quality === 'good') step.count++;
    const kind = quality === 'good' ? 'good' : /\b(held|calibrating)\b/.test(flags) ? 'away' : 'doubtful';
    values.forEach((value, column) => {
      if (value === undefined) return;
      const statistics = (step.columns[column] ??= {});
      if (kind === 'good') addGood(statistics, value, value, value, 1);
      else statistics[kind] = widen(statistics[kind], value, value);
    });
    if (index % ROWS_PER_TURN === ROWS_PER_TURN - 1) await nextTurn();
  }
  return steps;
}

export async function summarise(layout: Layout, rows: readonly Row[]): Promise<Summary> {
  const hours = await stepsOf(rows, HOUR);
  for (const statistics of hours.flatMap(({ columns }) => columns)) {
    if (statistics?.good) statistics.good[1] = significant(statistics.good[1], 8);
  }
  return { layout, hours };
}
