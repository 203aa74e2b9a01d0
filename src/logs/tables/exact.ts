/** Decimal numbers with all their digits. A double holds a Unix time only to 0.2 µs. */

/** digits · 10^exponent */
export interface Exact {
  readonly digits: bigint;
  readonly exponent: number;
}

/** Beyond this a number is 0 or infinite as a double. */
const MAX_EXPONENT = 400;

/** Of a finite number as JavaScript writes it. */
export function exactOf(text: string): Exact {
  const [, sign, whole = '', fraction = '', power = 0] =
    /^([+-]?)(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text) ?? [];
  const exponent = Number(power) - fraction.length;
  if (Math.abs(exponent) > MAX_EXPONENT) return exactOf(String(Number(text)));
  return { digits: BigInt(whole + fraction) * (sign === '-' ? -1n : 1n), exponent };
}

export function product(a: Exact, b: Exact): Exact {
  return { digits: a.digits * b.digits, exponent: a.exponent + b.exponent };
}

/** a / b, less any fraction. */
export function quotient(a: Exact, b: Exact): bigint {
  const shift = BigInt(a.exponent - b.exponent);
  return shift < 0n ? a.digits / (b.digits * 10n ** -shift) : (a.digits * 10n ** shift) / b.digits;
}

export function textOf({ digits, exponent }: Exact): string {
  if (exponent >= 0) return String(digits * 10n ** BigInt(exponent));
  const text = String(digits < 0n ? -digits : digits).padStart(1 - exponent, '0');
  return `${digits < 0n ? '-' : ''}${text.slice(0, exponent)}.${text.slice(exponent)}`;
}
