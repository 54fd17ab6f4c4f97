import { decimalsFor } from '../../common/quantities';

const DURATIONS = [
  ['d', 86_400_000, 2],
  ['h', 3_600_000, 2],
  ['min', 60_000, 2],
  ['s', 1000, 0],
] as const;

/** Four digits, with no more decimals than the unit deserves, and no separator that could be taken for a point. */
export function formatValue(value: number, unit = ''): string {
  const size = Math.abs(value);
  // Of ammonia or nitrite, thousandths matter.
  const isTrace = unit === 'mg/L' && size < 0.1;
  const usual = isTrace ? undefined : decimalsFor(unit);
  if (size >= 1e9 || (usual === undefined && size > 0 && size < 0.0005)) return value.toExponential(2);
  const wanted = size === 0 ? 2 : Math.max(3 - Math.floor(Math.log10(size)), 0);
  const text = value.toFixed(Math.min(wanted, usual ?? 4));
  return Number(text) === 0 ? text.replace('-', '') : text.replace('-', '−');
}

/** A number that someone gave or will give, such as a standard's: no digit is added or lost. */
export function formatExact(value: number, digits = 6): string {
  return String(Number(value.toPrecision(digits))).replace('-', '−');
}

export function withUnit(number: string, unit = ''): string {
  return unit === 'pH' ? `pH ${number}` : `${number} ${unit}`.trim();
}

export function formatAmount(value: number, unit = ''): string {
  return withUnit(formatValue(value, unit), unit);
}

/** With as many decimals as `value` is shown with. */
export function formatDifference(value: number, reference: number, unit: string): string {
  const decimals = /\.(\d+)$/.exec(formatValue(value, unit))?.[1].length ?? 0;
  const size = Math.abs(value - reference).toFixed(decimals);
  return `${Number(size) === 0 ? '' : value > reference ? '+' : '−'}${size} ${unit}`.trim();
}

export function formatDuration(milliseconds: number): string {
  const [unit, size] = DURATIONS.find(([, size, least]) => milliseconds >= least * size) ?? DURATIONS[3];
  return `${Math.max(Math.floor(milliseconds / size), 0)} ${unit}`;
}

export function formatDate(time: number | string): string {
  return new Date(time).toLocaleDateString(undefined, { day: 'numeric', month: 'short', year: 'numeric' });
}

export function formatClock(time: number | string, withSeconds = false): string {
  return new Date(time).toLocaleTimeString(undefined, { timeStyle: withSeconds ? 'medium' : 'short' });
}

export function formatDateTime(time: number | string): string {
  return `${formatDate(time)}, ${formatClock(time)}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
