/** The reader's, such as `de-DE` and `Europe/Berlin`. */
export interface ReaderLocale {
  locale?: string;
  timeZone?: string;
}

export interface Formats {
  time(time: number): string;
  number(value: number): string;
}

/** Without a locale, dates are year first and numbers have a decimal point. It throws a RangeError for an unknown name. */
export function formatsFor({ locale, timeZone = 'UTC' }: ReaderLocale): Formats {
  const [digits, short] = ['2-digit', 'short'] as const;
  const options = {
    year: 'numeric',
    month: digits,
    day: digits,
    hour: digits,
    minute: digits,
    timeZoneName: short,
  } as const;
  // Swedish dates are those of ISO 8601.
  const dates = new Intl.DateTimeFormat(locale ?? 'sv-SE', { ...options, timeZone });
  const decimal =
    locale && new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).format(1.5) === '1,5' ? ',' : '.';
  return {
    time: (time) => (Number.isNaN(time) ? 'unknown' : dates.format(time)),
    number: (value) => String(value).replace('.', decimal),
  };
}
