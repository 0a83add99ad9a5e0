// Making a format costs far more than using one, and there are only as many as languages and currencies.
const numberFormats = new Map<string, Intl.NumberFormat>();
const dateFormats = new Map<string, Intl.DateTimeFormat>();

export function numberIn(locale: string, value: number, options: Intl.NumberFormatOptions = {}): string {
  const key = locale + JSON.stringify(options);
  const format =
    numberFormats.get(key) ?? new Intl.NumberFormat(locale, { maximumFractionDigits: 6, ...options });
  numberFormats.set(key, format);
  return format.format(value);
}

/** A unit's price may have two more decimals than its currency. */
export const moneyIn = (locale: string, amount: number, currency: string, minorUnit: number): string =>
  numberIn(locale, amount / 10 ** minorUnit, {
    style: 'currency',
    currency,
    // Three decimals would read as thousands in much of Europe.
    minimumFractionDigits: Number.isInteger(amount) ? minorUnit : minorUnit + 2,
    maximumFractionDigits: minorUnit + 2,
    signDisplay: 'negative',
  });

export function dayIn(locale: string, day: string | number): string {
  const format =
    dateFormats.get(locale) ?? new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeZone: 'UTC' });
  dateFormats.set(locale, format);
  return format.format(new Date(day));
}
