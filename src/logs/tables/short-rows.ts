/**
 * A row with fewer cells than the header either ends early, as some loggers write all empty endings, or has
 * lost a cell, and then those after it stand in the wrong columns. The table's first rows tell which.
 */
import { entryOf } from '../../core/maths/collections.js';

/** A width that this share of the rows has is the logger's habit. */
const HABIT = 0.25;
/** So many rows of one width make a rule. */
const RULE_ROWS = 10;

/** The last cells of all rows of one width. */
interface Endings {
  count: number;
  low: number;
  high: number;
  readonly others: Set<'empty' | 'text'>;
}

function endingOf(cells: readonly string[]): number | 'empty' | 'text' {
  const text = cells.at(-1)?.trim() ?? '';
  const value = Number(text.replace(',', '.'));
  return text === '' ? 'empty' : Number.isFinite(value) ? value : 'text';
}

export class ShortRows {
  private readonly byWidth = new Map<number, Endings>();
  private readonly habitCount: number;

  constructor(sample: readonly (readonly string[])[]) {
    this.habitCount = Math.max(2, HABIT * sample.length);
    for (const cells of sample) {
      const endings = entryOf(this.byWidth, cells.length, (): Endings => ({
        count: 0,
        low: Infinity,
        high: -Infinity,
        others: new Set(),
      }));
      const ending = endingOf(cells);
      endings.count++;
      if (typeof ending === 'string') endings.others.add(ending);
      else
        [endings.low, endings.high] = [
          Math.min(endings.low, ending),
          Math.max(endings.high, ending),
        ];
    }
  }

  /** If it has lost a cell, it ends as longer rows do. */
  mayBeShifted(cells: readonly string[]): boolean {
    const count = this.byWidth.get(cells.length)?.count ?? 0;
    if (count >= this.habitCount) return false;
    const ending = endingOf(cells);
    return [...this.byWidth].some(([width, { count: longer, low, high, others }]) => {
      if (width <= cells.length) return false;
      // One cell short, in a table that never is, whatever the values.
      if (count < 2 && width === cells.length + 1 && longer >= RULE_ROWS) return true;
      if (typeof ending === 'string') return others.has(ending);
      const margin = Math.max(high - low, Math.abs(high) / 2);
      return ending >= low - margin && ending <= high + margin;
    });
  }
}
