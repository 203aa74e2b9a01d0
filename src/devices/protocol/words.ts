/** The forms that arguments take, as regular-expression source. */

export const INTEGER = String.raw`\d{1,5}`;
export const NUMBER = String.raw`-?\d+(?:\.\d+)?`;

/** A pattern for a whole body made of these words. */
export function words(...parts: string[]): RegExp {
  return new RegExp(`^${parts.join(' ')}$`);
}
