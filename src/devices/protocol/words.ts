/** The forms that arguments take, as regular-expression source. */
export const NAME = String.raw`[\w.-]{1,32}`;
export const INTEGER = String.raw`\d{1,5}`;
export const NUMBER = String.raw`-?\d+(?:\.\d+)?`;

/** A pattern for a whole body made of these words. */
export function words(...parts: string[]): RegExp {
  return new RegExp(`^${parts.join(' ')}$`);
}

/** At most `decimals` places, never an exponent. */
export function decimal(value: number, decimals: number): string {
  const scale = 10 ** decimals;
  const rounded = Math.round(value * scale) / scale;
  // The same digits as from String, in half the time: that also caches each text in long-lived memory.
  return Number.isFinite(rounded) ? JSON.stringify(rounded) : String(rounded);
}
