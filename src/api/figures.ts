import { ENOUGH_SCORED } from '../analysis/metrics/notes.js';

/** Whether the figures that need truth stand for the whole run. */
export function isWellScored(scoredSlots: number, slots: number): boolean {
  return scoredSlots >= ENOUGH_SCORED * slots;
}
export { degrees } from '../core/maths/geometry.js';
