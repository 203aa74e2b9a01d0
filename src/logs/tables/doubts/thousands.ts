/** In millimetres or milliseconds, `3,586` and `3.586` are more often thousands than fractions. */
import { quoted } from '../cells.js';
import type { Doubt } from './doubt.js';
import type { Column } from '../header.js';
import { quantityOf } from '../units.js';

const GROUPED = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
const UNDER_A_THOUSAND = /^-?\d{1,3}$/;
/** With so many of three decimals and none of one or two, whole numbers among them are no chance. */
const MANY = 10;

export function thousandsDoubt(
  column: Column,
  sample: readonly (readonly string[])[],
): Doubt | undefined {
  const { key, name, place, unit } = column;
  if (!unit || unit.size >= 1 || quantityOf(key) === 'power' || quantityOf(key) === 'angle')
    return undefined;
  const numbers = sample
    .map((cells) => cells[place]?.trim() ?? '')
    .filter((text) => /^-?\d/.test(text));
  const grouped = numbers.filter((text) => GROUPED.test(text));
  const small = numbers.filter((text) => UNDER_A_THOUSAND.test(text));
  const [first] = grouped;
  if (first === undefined || grouped.length + small.length < numbers.length) return undefined;
  const seen = `${name} ${quoted(first)} may have a thousands separator`;
  return small.length > 0 && grouped.length >= MANY
    ? { text: `${seen}; save it without one`, grade: 'refused' }
    : { text: `${seen}, but was read with a fraction. If it has one, save it without.` };
}
