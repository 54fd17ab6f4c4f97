import type { ReceivedReading } from '../incoming/received-reading';
import { quote, WqError } from '../../common/errors';
import { EARLIEST_TIME } from '../../common/time';

/** Generous, because this computer's clock may be the wrong one. */
const FURTHEST_AHEAD = 365 * 86_400_000;
/** InfluxDB counts ns in 64 bits, which ends in the year 2262. */
const LATEST_TIME = 9_223_372_036_853;
/** InfluxDB drops or refuses a field with one of these names, or confuses it with a tag. */
const RESERVED_NAMES = ['', 'time', 'station', 'probe', 'quality', '_field', '_measurement'];
/** Look-alikes for what line protocol cannot carry in a name. */
const STAND_INS: Readonly<Record<string, string>> = { '\n': '␊', '\r': '␍', '\t': '␉', '\0': '␀', '\\': '＼' };

/** Undefined for a reading without values, since a line needs a field. */
export function toLine(reading: ReceivedReading, measurement: string, station: string | undefined): string | undefined {
  const { probe, quality, values, timestamp = Date.now() } = reading;
  requirePlausibleTime(timestamp, [station, probe].filter(Boolean).join(' '));
  if (values.size === 0) return undefined;
  // In the order of their names, which spares the database a sort. An empty tag would be refused.
  const tags = Object.entries({ probe, quality, station }).map(([key, value]) =>
    value ? `,${key}=${tag(value)}` : '',
  );
  // Without an i behind it, a whole number is a float like the others, and a field never changes its type.
  const fields = [...values].map(([name, value]) => `${fieldName(name)}=${value}`);
  return `${measurement.replace(/[, ]/g, '\\$&')}${tags.join('')} ${fields.join(',')} ${nanoseconds(timestamp)}`;
}

function requirePlausibleTime(timestamp: number, source: string): void {
  if (timestamp < 0 || timestamp > LATEST_TIME) {
    throw new WqError('BAD_INPUT', `the reading's timestamp must be ms since 1970, not ${quote(timestamp)}.`);
  }
  const isFarAhead = Date.now() >= EARLIEST_TIME && timestamp > Date.now() + FURTHEST_AHEAD;
  if (timestamp >= EARLIEST_TIME && !isFarAhead) return;
  const day = new Date(timestamp).toISOString().slice(0, 10);
  throw new WqError(
    'BAD_INPUT',
    `the reading is dated ${day}, so it is not stored. ` +
      `Set the clock of the computer that reads ${quote(source)}. A timestamp must be in ms since 1970.`,
    { reason: 'wrong-clock' },
  );
}

/** A backslash stands for itself, but at the end it would swallow the separator. */
function tag(value: string): string {
  return escape(value.replace(/[\n\r\0␊␍␀␛]|[\\＼]$/g, standIn));
}

function fieldName(name: string): string {
  if (RESERVED_NAMES.includes(name)) return `${name}_value`;
  return escape(name.replace(/[\n\r\t\0\\␊␍␉␀＼␛]/g, standIn));
}

/** A look-alike that was in the name already is marked, so that no two names become one. */
function standIn(character: string): string {
  return STAND_INS[character] ?? `␛${character}`;
}

function escape(text: string): string {
  return text.replace(/[,= ]/g, '\\$&');
}

/** A double cannot represent today's time in ns. */
function nanoseconds(milliseconds: number): bigint {
  const whole = Math.floor(milliseconds);
  return BigInt(whole) * 1_000_000n + BigInt(Math.round((milliseconds - whole) * 1000)) * 1000n;
}
