import { median } from '../src/core/maths/statistics.js';
import { shown } from './table.js';

/** Of each figure that is given with its spread. */
export const RUNS = 5;

/** The median, and the range. */
export function spread(values: readonly (number | undefined)[]): string {
  const known = values.map((value) => value ?? NaN);
  return `${shown(median(known))} (${shown(Math.min(...known))} to ${shown(Math.max(...known))})`;
}

/** One after another, so that they do not share the machine. */
export async function repeated<T>(measure: (run: number) => Promise<T>, runs = RUNS): Promise<T[]> {
  const results: T[] = [];
  for (let run = 0; run < runs; run++) results.push(await measure(run));
  return results;
}
