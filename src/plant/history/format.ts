// The text and the names of the history's files. docs/internals/history.md describes them.
import { createHash, randomBytes } from 'node:crypto';
import { csvRow } from '../../common/csv';
import { isRecord } from '../../common/fields';
import { FORMAT } from '../../common/files';
import { significant } from '../../common/numbers';
import type { Reading } from '../../probes/sensors/reading';
import { nextTurn } from './next-turn';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
const ROWS_PER_TURN = 1000;
const QUALITIES: readonly string[] = ['good', 'uncertain', 'bad'];

/** What the rows of one file mean. */
export interface Layout {
  /** Differs for another probe. */
  identity: string;
  /** Its serial number, its label or its address. */
  probe: string;
  columns: [quantity: string, unit: string][];
  /** Milliseconds after which a reading is overdue. */
  freshFor: number;
}

export interface Row {
  time: number;
  quality: string;
  /** With spaces between them. */
  flags: string;
  /** As in the layout's columns. */
  values: (number | undefined)[];
}

/** `line` is the port or the gateway. A probe is known by it only if it has neither a serial number nor a label. */
export function layoutOf(
  { type, model, serial, address }: Reading['sensor'],
  {
    line,
    units,
    probeId,
    freshFor,
  }: { line: string; units: Readonly<Record<string, string>>; probeId?: string; freshFor: number },
): Layout {
  const name = serial ?? probeId;
  return {
    identity: [model ?? type, name ?? `${line}/${address}`].join('/'),
    probe: name ?? `address ${address} on ${line}`,
    columns: Object.entries(units),
    freshFor,
  };
}

export function isLayout(value: unknown): value is Layout {
  if (!isRecord(value) || !Array.isArray(value.columns) || typeof value.freshFor !== 'number') return false;
  const texts: unknown[] = [value.identity, value.probe, ...(value.columns as unknown[]).flat()];
  return value.columns.every(Array.isArray) && texts.every((text) => typeof text === 'string');
}

export function headingOf(quantity: string, unit: string): string {
  return unit ? `${quantity} (${unit})` : quantity;
}

export function headerText(layout: Layout): string {
  const headings = layout.columns.map((column) => headingOf(...column).replace(/\s/g, ' '));
  return `# ${JSON.stringify({ format: FORMAT, ...layout })}\n${csvRow(['time', 'quality', 'flags', ...headings]).trimEnd()}\n`;
}

/** All of a row but its time. Digits beyond the sixth are noise, and would not compress. */
export function cellsText(
  { quality, flags, payload }: Pick<Reading, 'quality' | 'flags' | 'payload'>,
  layout: Layout,
): string {
  let text = `,${quality},${flags.join(' ')}`;
  for (const [quantity] of layout.columns) {
    const value = payload[quantity];
    text += Number.isFinite(value) ? `,${significant(value)}` : ',';
  }
  return text;
}

/** Making a date's text costs more than the rest of a row, so it is made once a minute. */
const lastMinute = { start: NaN, text: '' };

export function rowText(time: number, cells: string): string {
  const start = Math.floor(time / 60_000) * 60_000;
  if (start !== lastMinute.start)
    Object.assign(lastMinute, { start, text: new Date(start).toISOString().slice(0, -7) });
  const digits = String(100_000 + Math.floor(time - start));
  return `${lastMinute.text}${digits.slice(1, 3)}.${digits.slice(3)}Z${cells}\n`;
}

/** Undefined if the header is damaged, or is that of a newer release. */
export function parseLayout(text: string): Layout | undefined {
  try {
    const header: unknown = JSON.parse(text.slice(2, text.indexOf('\n')));
    if (!isRecord(header) || header.format !== FORMAT || !isLayout(header)) return undefined;
    const { identity, probe, columns, freshFor } = header;
    return { identity, probe, columns, freshFor };
  } catch {
    return undefined;
  }
}

function parseRow(line: string, columns: number): Row | undefined {
  const [timeText, quality, flags, ...cells] = line.split(',');
  if (cells.length !== columns || timeText.length !== 24 || !QUALITIES.includes(quality)) return undefined;
  const values = cells.map((cell) => (cell === '' ? undefined : Number(cell)));
  const time = Date.parse(timeText);
  return Number.isNaN(time) || values.includes(NaN) ? undefined : { time, quality, flags, values };
}

/** Skips damaged lines. A last line without its line break may have lost digits, so it is skipped too. */
export async function parseRows(text: string, { columns }: Layout): Promise<Row[]> {
  const rows: Row[] = [];
  let start = 0;
  for (let count = 1, end = text.indexOf('\n'); end >= 0; count++, end = text.indexOf('\n', start)) {
    const row = parseRow(text.slice(start, end), columns.length);
    if (row) rows.push(row);
    start = end + 1;
    if (count % ROWS_PER_TURN === 0) await nextTurn();
  }
  return rows;
}

/** Brotli has no checksum, so a compressed file ends with this line. */
export function checksumLine(content: Buffer): Buffer {
  return Buffer.from(`\n# ${createHash('sha256').update(content).digest('hex').slice(0, 16)}\n`);
}

export function startOfDay(time: number): number {
  return Math.floor(time / DAY) * DAY;
}

/** Without an extension: the time of the first row, and a random part in case the clock repeats itself. */
export function newFileName(start: number): string {
  return `${new Date(start).toISOString().replaceAll(':', '')}-${randomBytes(2).toString('hex')}`;
}

export const EXTENSIONS = { open: '.csv', compressed: '.csv.br', summary: '.hours.json.gz' };

export function parseFileName(file: string): { name: string; start: number; extension: string } | undefined {
  const parts = /^((\d{4}-\d\d-\d\dT\d\d)(\d\d)(\d\d\.\d{3}Z)-[0-9a-f]{4})(\..+)$/.exec(file);
  const start = parts ? Date.parse(parts.slice(2, 5).join(':')) : NaN;
  return parts && !Number.isNaN(start) ? { name: parts[1], start, extension: parts[5] } : undefined;
}

const SIMULATED = 'simulated-';

export function isSimulatedFolder(name: string): boolean {
  return name.startsWith(SIMULATED);
}

/** Simulated readings have a folder of their own, so that they never mix with real ones. */
export function folderName(nodeId: string, isSimulated: boolean): string {
  const hash = createHash('sha256').update(nodeId).digest('hex').slice(0, 8);
  return `${isSimulated ? SIMULATED : ''}${nodeId.replace(/[^A-Za-z0-9]+/g, '_').slice(0, 40)}-${hash}`;
}
