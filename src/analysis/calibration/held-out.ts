/** Which samples to keep from a fit, to learn its error from. */
import { radians } from '../../core/maths/geometry.js';

export const FOLDS = 5;
/** Runs are as long as this share of the log, where that leaves the angles covered. */
const LONGEST_RUN = 1 / 40;
/** Held-out angles are covered if this share of them is within this of one that the fit has. */
const [COVERED, NEAR_RAD] = [0.8, radians(1)];

/**
 * The fold of each sample. Neighbours in time share their errors, so they are held out together, in runs as long as
 * the log allows: one slow turn through the angles would leave holes in the fit.
 */
export function foldsOf(truthsRad: readonly number[]): { folds: number[]; run: number } {
  for (
    let run = Math.max(1, Math.round(LONGEST_RUN * truthsRad.length));
    ;
    run = Math.ceil(run / 3)
  ) {
    const folds = truthsRad.map((_, i) => Math.floor(i / run) % FOLDS);
    const covered = truthsRad.filter((truth, i) =>
      truthsRad.some((other, k) => folds[k] !== folds[i] && Math.abs(other - truth) < NEAR_RAD),
    );
    if (run === 1 || covered.length >= COVERED * truthsRad.length) return { folds, run };
  }
}
