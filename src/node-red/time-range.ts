import { quote } from '../common/errors';
import type { Fields } from '../common/fields';

const DAY = 86_400_000;
const LATEST_TIME = Date.UTC(9999, 0);
/** In a query, a + that was not encoded arrives as a space. */
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+ ]\d\d:?\d\d)?)?$/i;

/** A query's `from` and `to`, in ms since 1970. They default to the last 24 hours. */
export function readTimeRange(query: Fields): { from: number; to: number } {
  const to = readTime(query, 'to') ?? Date.now();
  const from = readTime(query, 'from') ?? Math.max(to - DAY, 0);
  if (from > to) query.refuse('from must not be later than to, which is now unless you give it.');
  return { from, to };
}

function readTime(query: Fields, name: string): number | undefined {
  const text = query.text(name);
  if (text === undefined) return undefined;
  const time = /^\d+(\.\d+)?$/.test(text) ? Math.floor(Number(text)) : parseIso(text);
  if (time >= 0 && time <= LATEST_TIME) return time;
  return query.refuse(`${name} must be a time such as 2025-03-31T08:00:00Z, or ms since 1970, not ${quote(text)}.`);
}

/** A time without a zone is in UTC. */
function parseIso(text: string): number {
  const [, day, time = '00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  // Date.parse would take 30 February for a day in March.
  if (new Date(day).toJSON()?.slice(0, 10) !== day) return NaN;
  return Date.parse(`${day}T${time}${zone.replace(' ', '+')}`);
}
