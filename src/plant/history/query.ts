import { messageOf } from '../../common/errors';
import { significant } from '../../common/numbers';
import type { Curve, CurvePoint } from './curve';
import { DAY, HOUR, type Layout, parseLayout, parseRows, type Row, startOfDay } from './format';
import { addStatistics, type Step, stepsOf, type Summary } from './steps';

/** A file, or the rows that wait for one. Its rows are in order, and within one UTC day. */
export interface Part {
  name: string;
  start: number;
  text(): Promise<string>;
  summary?(): Promise<Summary | undefined>;
}

/** One quantity of one probe in one unit. */
export interface Column extends Pick<Layout, 'identity' | 'probe' | 'freshFor'> {
  quantity: string;
  unit: string;
}

/** Milliseconds since 1970. `to` is the first that is left out. */
export interface TimeRange {
  from: number;
  to: number;
}

/** Reads a range of one node's history, oldest first. It keeps about one file in memory at a time. */
export class Query {
  /** The values of rows and steps are in this order. It grows as files with other layouts are read. */
  readonly columns: Column[] = [];
  /** The identity of the probe in the last file that was looked at. */
  newestProbe = '';
  /** The days, such as `2026-01-15`, of the files that could not be read. */
  readonly damagedDays = new Set<string>();
  private readonly parts: Part[];

  /** A file that cannot be read is reported to `onDamage`, and left out. */
  constructor(
    parts: readonly Part[],
    private readonly range: TimeRange,
    private readonly onDamage: (name: string, cause: string) => void,
  ) {
    this.parts = parts.filter(({ start }) => start >= startOfDay(range.from) && start < range.to);
  }

  /** Makes `columns` complete before any row is read. */
  async findColumns(): Promise<void> {
    for (const part of this.parts) {
      const summary = await part.summary?.();
      const { layout, text } = summary ? { ...summary, text: undefined } : ((await this.open(part)) ?? {});
      // On the first day, a file may end before the range begins.
      const last = summary ? summary.hours.at(-1)?.last : await this.lastTime(part, layout, text);
      if (layout && (last ?? -Infinity) >= this.range.from) this.placesOf(layout);
    }
  }

  async *rows(): AsyncGenerator<Row[]> {
    let waiting: Row[] = [];
    for (const [index, part] of this.parts.entries()) {
      const { layout, rows } = await this.read(part);
      const places = layout && rows.length > 0 ? this.placesOf(layout) : [];
      if (places.some((place, at) => place !== at)) {
        for (const row of rows) row.values = rearranged(row.values, places);
      }
      // After the clock was set back, files overlap.
      waiting = waiting.length > 0 ? waiting.concat(rows).sort((a, b) => a.time - b.time) : rows;
      const nextStart = this.parts.at(index + 1)?.start ?? Infinity;
      yield waiting.splice(0, waiting.findLastIndex(({ time }) => time < nextStart) + 1);
    }
  }

  /** Steps begin at multiples of `length` since 1970. One without a reading is left out. */
  async *steps(length: number): AsyncGenerator<Step[]> {
    const open = new Map<number, Step>();
    for (const [index, part] of this.parts.entries()) {
      const { layout, steps } = await this.stepsIn(part, length);
      const places = layout && steps.length > 0 ? this.placesOf(layout) : [];
      for (const { time, first, last, count, columns } of steps) {
        const start = Math.floor(time / length) * length;
        const step = open.get(start) ?? { time: start, first, last, count: 0, columns: [] };
        open.set(start, step);
        step.first = Math.min(step.first, first);
        step.last = Math.max(step.last, last);
        step.count += count;
        columns.forEach((statistics, at) => statistics && addStatistics((step.columns[places[at]] ??= {}), statistics));
      }
      const nextStart = this.parts.at(index + 1)?.start ?? Infinity;
      const complete = [...open.values()].filter(({ time }) => time + length <= nextStart);
      for (const { time } of complete) open.delete(time);
      yield complete.sort((a, b) => a.time - b.time);
    }
  }

  async curves(quantity: string, length: number): Promise<Curve[]> {
    const curves = new Map<Column, { points: CurvePoint[]; last: number }>();
    for await (const steps of this.steps(length)) {
      for (const [place, column] of this.columns.entries()) {
        if (column.quantity !== quantity) continue;
        for (const { time, first, last, columns } of steps) {
          if (!columns[place]) continue;
          const { good, ...others } = columns[place];
          const curve = curves.get(column) ?? { points: [], last: first };
          curves.set(column, curve);
          curve.points.push({
            time,
            ...(good && { good: [good[0], significant(good[1]), good[2]] }),
            ...others,
            ...(first - curve.last > column.freshFor && { followsSilence: true }),
          });
          curve.last = last;
        }
      }
    }
    return [...curves].map(([{ probe, unit }, { points }]) => ({ probe, unit, points }));
  }

  private placesOf({ identity, probe, freshFor, columns }: Layout): number[] {
    this.newestProbe = identity;
    return columns.map(([quantity, unit]) => {
      const place = this.columns.findIndex(
        (each) => each.identity === identity && each.quantity === quantity && each.unit === unit,
      );
      if (place < 0) return this.columns.push({ identity, probe, freshFor, quantity, unit }) - 1;
      this.columns[place].freshFor = freshFor;
      return place;
    });
  }

  private async stepsIn(part: Part, length: number): Promise<{ layout?: Layout; steps: Step[] }> {
    const { from, to } = this.range;
    const day = startOfDay(part.start);
    const hasWholeHours = [length, Math.max(from, day), Math.min(to, day + DAY)].every((each) => each % HOUR === 0);
    const summary = hasWholeHours ? await part.summary?.() : undefined;
    if (summary)
      return { layout: summary.layout, steps: summary.hours.filter(({ time }) => time >= from && time < to) };
    const { layout, rows } = await this.read(part);
    return { layout, steps: await stepsOf(rows, length) };
  }

  private async lastTime(part: Part, layout?: Layout, text = ''): Promise<number | undefined> {
    if (part.start >= this.range.from || !layout) return part.start;
    return (await parseRows(text, layout)).at(-1)?.time;
  }

  private async read(part: Part): Promise<{ layout?: Layout; rows: Row[] }> {
    const opened = await this.open(part);
    if (!opened) return { rows: [] };
    const rows = await parseRows(opened.text, opened.layout);
    return { layout: opened.layout, rows: rows.filter(({ time }) => time >= this.range.from && time < this.range.to) };
  }

  private noteDamage({ name, start }: Part, cause: string): void {
    this.damagedDays.add(new Date(start).toISOString().slice(0, 10));
    this.onDamage(name, cause);
  }

  private async open(part: Part): Promise<{ layout: Layout; text: string } | undefined> {
    try {
      const text = await part.text();
      const layout = parseLayout(text);
      if (layout) return { layout, text };
      if (text !== '') this.noteDamage(part, 'its first line is damaged, or it is from a newer release');
    } catch (error) {
      this.noteDamage(part, messageOf(error));
    }
    return undefined;
  }
}

function rearranged(values: Row['values'], places: readonly number[]): Row['values'] {
  const result: Row['values'] = [];
  values.forEach((value, at) => (result[places[at]] = value));
  return result;
}
