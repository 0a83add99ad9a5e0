export interface DecimalDigits {
  readonly negative: boolean;
  /** Without leading zeros. */
  readonly whole: string;
  /** Without trailing zeros. */
  readonly fraction: string;
}

const PLAIN_DECIMAL = /^([+-]?)(\d{0,40})(?:\.(\d{0,40}))?$/;

/** Reads plain notation only: no exponent, separator or currency sign. */
export function parseDecimal(value: unknown): DecimalDigits | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const [, sign, wholeDigits = '', fractionDigits = ''] = PLAIN_DECIMAL.exec(String(value).trim()) ?? [];
  if (wholeDigits + fractionDigits === '') return undefined;
  const whole = wholeDigits.replace(/^0+/, '');
  const fraction = fractionDigits.replace(/0+$/, '');
  // Past fifteen digits, a double may already have lost what was written.
  if (typeof value === 'number' && whole.length + fraction.length > 15) return undefined;
  return { negative: sign === '-' && whole + fraction !== '', whole, fraction };
}

export function formatDecimal({ negative, whole, fraction }: DecimalDigits, scale: number): string {
  return `${negative ? '-' : ''}${whole || '0'}${scale > 0 ? `.${fraction.padEnd(scale, '0')}` : ''}`;
}

/** `'19.90'` → `1990n`, for a decimal already formatted to its scale. */
export function toScaledInteger(decimal: string): bigint {
  return BigInt(decimal.replace('.', ''));
}

export function fromScaledInteger(integer: string, scale: number): string {
  const negative = integer.startsWith('-');
  const digits = integer.slice(negative ? 1 : 0).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return formatDecimal({ negative, whole: digits.slice(0, point), fraction: digits.slice(point) }, scale);
}

const AVERAGE_PLACES = 4;

/** A sum divided by a count, with four more places, rounded half away from zero. */
export function averageOf(sum: string, scale: number, count: number): string {
  const [scaled, divisor] = [toScaledInteger(sum) * 10n ** BigInt(AVERAGE_PLACES), BigInt(count)];
  const rounded = (2n * scaled + (scaled < 0n ? -divisor : divisor)) / (2n * divisor);
  return fromScaledInteger(String(rounded), scale + AVERAGE_PLACES);
}
