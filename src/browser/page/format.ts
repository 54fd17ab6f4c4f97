import { decimalsFor } from '../../common/quantities';
import { asSentence } from './messages';

/** The reader's. There is no separator for thousands, which could be taken for this one. */
const DECIMAL_MARK = new Intl.NumberFormat(undefined, { numberingSystem: 'latn' }).format(1.5).charAt(1);

/** Where a comma is the decimal mark, spreadsheets expect semicolons. */
export const CSV_SEPARATOR = DECIMAL_MARK === ',' ? ';' : ',';

/** A decimal number that stands alone: not a part of a name, a version or an IP address. */
const DECIMAL_NUMBER = /(^|[^\w.])(\d+\.\d+)(?!\w|\.\d)/g;

// Making a formatter takes far longer than using it.
const FORMATS = {
  date: new Intl.DateTimeFormat(undefined, { day: 'numeric', month: 'short', year: 'numeric' }),
  minutes: new Intl.DateTimeFormat(undefined, { timeStyle: 'short' }),
  seconds: new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' }),
};

export const compareNames = new Intl.Collator(undefined, { numeric: true }).compare;

const DURATIONS = [
  ['d', 86_400_000, 2],
  ['h', 3_600_000, 2],
  ['min', 60_000, 2],
  ['s', 1000, 0],
] as const;

function local(number: string): string {
  return number.replace('.', DECIMAL_MARK).replace(/^-/, '−');
}

/** A label from Node-RED, such as `12.88 mS/cm`, with the reader's decimal mark. */
export function localLabel(text: string): string {
  return text.replace(DECIMAL_NUMBER, (_, before: string, number: string) => before + local(number));
}

/** An alarm's or a control's reason as a sentence. It quotes values with all their digits, so they are rounded. */
export function localReason(text: string): string {
  const rounded = (number: string): string => formatExact(Number(number), Math.max(4, number.indexOf('.')));
  const sentence = text.replace(DECIMAL_NUMBER, (_, before: string, number: string) => before + rounded(number));
  return asSentence(sentence).replace(/([^.?!])$/, '$1.');
}

/** At most `digits` digits, and no more decimals than the unit deserves. Whole digits are never dropped. */
export function formatValue(value: number, unit = '', digits = 4): string {
  const size = Math.abs(value);
  // Of ammonia or nitrite, thousandths matter.
  const isTrace = unit === 'mg/L' && size < 0.1;
  const usual = isTrace ? undefined : decimalsFor(unit);
  if (size >= 1e9 || (usual === undefined && size > 0 && size < 0.0005)) return local(value.toExponential(2));
  const wanted = size === 0 ? 2 : Math.max(digits - 1 - Math.floor(Math.log10(size)), 0);
  const text = value.toFixed(Math.min(wanted, usual ?? 4));
  return local(Number(text) === 0 ? text.replace('-', '') : text);
}

/** A number that someone gave or will give, such as a standard's: no digit is added or lost. */
export function formatExact(value: number, digits = 6): string {
  return local(String(Number(value.toPrecision(digits))));
}

export function withUnit(number: string, unit = ''): string {
  return unit === 'pH' ? `pH ${number}` : `${number} ${unit}`.trim();
}

export function formatAmount(value: number, unit = '', digits?: number): string {
  return withUnit(formatValue(value, unit, digits), unit);
}

/** With as many decimals as `value` is shown with. */
export function formatDifference(value: number, reference: number, unit: string): string {
  const decimals = /[.,](\d+)$/.exec(formatValue(value, unit))?.[1].length ?? 0;
  const size = Math.abs(value - reference).toFixed(decimals);
  return `${Number(size) === 0 ? '' : value > reference ? '+' : '−'}${local(size)} ${unit}`.trim();
}

export function formatDuration(milliseconds: number): string {
  const [unit, size] = DURATIONS.find(([, size, least]) => milliseconds >= least * size) ?? DURATIONS[3];
  return `${Math.max(Math.floor(milliseconds / size), 0)} ${unit}`;
}

/** Such as `1 h 20 min`. */
export function formatRunTime(seconds: number): string {
  const whole = Math.round(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor((whole % 3600) / 60)];
  const parts = [hours && `${hours} h`, minutes && `${minutes} min`, !hours && whole % 60 && `${whole % 60} s`];
  return parts.filter(Boolean).join(' ') || '0 s';
}

function formatTime(format: Intl.DateTimeFormat, time: number | string): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? 'an unknown time' : format.format(date);
}

export function formatDate(time: number | string): string {
  return formatTime(FORMATS.date, time);
}

export function formatClock(time: number | string, withSeconds = false): string {
  return formatTime(withSeconds ? FORMATS.seconds : FORMATS.minutes, time);
}

export function formatDateTime(time: number | string): string {
  return `${formatDate(time)}, ${formatClock(time)}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
