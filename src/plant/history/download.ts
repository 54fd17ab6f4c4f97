import { BYTE_ORDER_MARK, csvRow, type Separator } from '../../common/csv';
import { significant } from '../../common/numbers';
import { nextTurn } from './next-turn';
import { headingOf } from './format';
import type { Column, Query } from './query';

const ROWS_PER_CHUNK = 500;

type Cell = string | number | boolean | string[] | undefined;

export interface DownloadOptions {
  format: 'csv' | 'json';
  separator: Separator;
  /** Milliseconds. Without it, each reading has a row. */
  step?: number;
  isSimulated: boolean;
  /** The columns when the range has no readings. */
  units: Readonly<Record<string, string>>;
}

/** The newest probe has the plain headings. An earlier one has columns of its own, which name it. */
function headingsOf(columns: readonly Column[], newest: string, suffixes: readonly string[]): string[] {
  const seen = new Set<string>();
  return columns.flatMap(({ identity, probe, quantity, unit }) =>
    suffixes.map((suffix) => {
      let heading = headingOf(quantity + suffix, unit) + (identity === newest ? '' : ` [${probe}]`);
      while (seen.has(heading)) heading += "'";
      seen.add(heading);
      return heading;
    }),
  );
}

async function* inChunks<T>(batches: AsyncIterable<T[]>, cellsOf: (item: T) => Cell[]): AsyncGenerator<Cell[][]> {
  for await (const batch of batches) {
    for (let start = 0; start < batch.length; start += ROWS_PER_CHUNK) {
      yield batch.slice(start, start + ROWS_PER_CHUNK).map(cellsOf);
      await nextTurn();
    }
  }
}

function tableOf(
  query: Query,
  { step, isSimulated, units }: DownloadOptions,
): { headings: string[]; chunks: AsyncIterable<Cell[][]> } {
  const present = Object.entries(units).map(([quantity, unit]) => ({
    identity: '',
    probe: '',
    freshFor: 0,
    quantity,
    unit,
  }));
  const columns = query.columns.length > 0 ? [...query.columns] : present;
  const [mark, markHeading] = isSimulated ? [[true], ['simulated']] : [[], []];
  const timeText = (time: number): string => new Date(time).toISOString();
  if (step === undefined) {
    return {
      headings: ['time', 'quality', 'flags', ...headingsOf(columns, query.newestProbe, ['']), ...markHeading],
      chunks: inChunks(query.rows(), ({ time, quality, flags, values }) => [
        timeText(time),
        quality,
        flags ? flags.split(' ') : [],
        ...columns.map((_, place) => values[place]),
        ...mark,
      ]),
    };
  }
  return {
    headings: ['time', 'count', ...headingsOf(columns, query.newestProbe, [' min', ' mean', ' max']), ...markHeading],
    chunks: inChunks(query.steps(step), ({ time, count, columns: statistics }) => [
      timeText(time),
      count,
      ...columns.flatMap((_, place) => {
        const good = statistics[place]?.good;
        return good ? [good[0], significant(good[1]), good[2]] : [undefined, undefined, undefined];
      }),
      ...mark,
    ]),
  };
}

/** The text of a download, a few hundred rows at a time. */
export async function* download(query: Query, options: DownloadOptions): AsyncGenerator<string> {
  await query.findColumns();
  const { headings, chunks } = tableOf(query, options);
  const { format, separator } = options;
  if (format === 'csv') {
    const line = (cells: Cell[]): string =>
      csvRow(
        cells.map((cell) => (Array.isArray(cell) ? cell.join(' ') : typeof cell === 'boolean' ? String(cell) : cell)),
        separator,
      );
    yield BYTE_ORDER_MARK + line(headings);
    for await (const chunk of chunks) yield chunk.map(line).join('');
    const days = [...query.damagedDays].sort().join(' ');
    if (days) yield line([`INCOMPLETE: readings are missing because of damaged files of these days: ${days}`]);
    return;
  }
  const object = (cells: Cell[]): string =>
    JSON.stringify(Object.fromEntries(cells.map((cell, at) => [headings[at], cell])));
  let comma = '';
  yield '{"readings":[';
  for await (const chunk of chunks) {
    yield comma + chunk.map(object).join(',');
    comma = ',';
  }
  yield query.damagedDays.size > 0 ? `],"damagedDays":${JSON.stringify([...query.damagedDays].sort())}}` : ']}';
}
