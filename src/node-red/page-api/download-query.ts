import type { Separator } from '../../common/csv';
import { quote } from '../../common/errors';
import type { Fields } from '../../common/fields';

const DAY = 86_400_000;
const LATEST = Date.UTC(9999, 11, 31);
const ISO_8601 = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+ ]\d\d(?::?\d\d)?)?)?$/i;

/** A time without a zone is in UTC. */
function parseTime(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  const [, date, time = '00:00', zone = 'Z'] = ISO_8601.exec(text) ?? [];
  // Date.parse would take 30 February for 2 March.
  if (!date || new Date(Date.parse(date) || 0).toISOString().slice(0, 10) !== date) return NaN;
  // In a URL, a + that was not escaped arrives as a space.
  const offset = zone.replace(' ', '+').replace(/^(.\d\d):?(\d\d)?$/, (_, hours: string, minutes = '00') => `${hours}:${minutes}`);
  return Date.parse(`${date}T${time}${offset.toUpperCase()}`);
}

function readTime(args: Fields, name: string): number | undefined {
  const text = args.text(name);
  if (text === undefined) return undefined;
  const time = parseTime(text);
  if (time >= 0 && time <= LATEST) return time;
  args.refuse(`${name} must be a time such as 2026-01-15T08:00:00Z, or milliseconds since 1970; not ${quote(text)}.`);
}

/** Milliseconds since 1970. Both ends belong to the range. Without `from`, it is `span` long. */
export function readTimeRange(args: Fields, span = DAY): { from: number; to: number } {
  const to = readTime(args, 'to') ?? Date.now();
  const from = readTime(args, 'from') ?? Math.max(0, to - span);
  return from <= to ? { from, to } : args.refuse('from is later than to, which is now unless you give it.');
}

export function readDownloadFormat(args: Fields): { format?: 'csv' | 'json'; separator: Separator } {
  const separator = args.text('separator') ?? ',';
  if (separator !== ',' && separator !== ';') args.refuse(`separator must be "," or ";", not ${quote(separator)}.`);
  return { format: args.choice('format', ['csv', 'json']), separator };
}
