/** A station's pattern, and its error on sweeps that had no part in it. */
import { allBeams } from '../../../core/beams/lens.js';
import type { PatternFit } from '../../../core/beams/pattern.js';
import type { Listener } from '../../../core/layout.js';
import { degrees } from '../../../core/maths/geometry.js';
import { median, spread } from '../../../core/maths/statistics.js';
import type { Corrections } from '../../../site/calibration.js';
import { places, type Fit } from '../fit.js';
import { FOLDS, foldsOf } from '../held-out.js';
import { tableOf, type Sweep } from './table.js';
import { patternFrom, tune } from './tune.js';

export const MIN_SWEEPS = 20;

export interface PatternResult extends Fit {
  /** The sweeps that were held out, and the error in degrees of each that gave an angle. */
  readonly tried: readonly { readonly sweep: Sweep; readonly errorDeg?: number }[];
}

/** Undefined if too few sweeps hold signal. */
export function fitPattern(
  { array: { beams } }: Listener,
  sweeps: readonly Sweep[],
): PatternResult | undefined {
  const { folds, run } = foldsOf(sweeps.map(({ truth }) => truth));
  const isHeldOut = (_: Sweep, i: number): boolean => folds[i] === FOLDS >> 1;
  const rest = sweeps.filter((sweep, i) => !isHeldOut(sweep, i));
  const recipe = tune(rest, beams);
  const partial = recipe && patternFrom(rest, beams, recipe);
  if (!partial) return undefined;
  const tried = sweeps.filter(isHeldOut).map((sweep) => {
    const match = partial.match(sweep.scan, true);
    return {
      sweep,
      errorDeg: match?.holdsSignal ? degrees(match.aoaRad - sweep.truth) : undefined,
    };
  });
  const after = tried.flatMap(({ errorDeg }) => errorDeg ?? []);
  const { rows, silent } = tableOf(sweeps, beams, recipe);
  // A table of noise gives few angles, and those no better than a guess.
  const middleRad = median(sweeps.map(({ truth }) => truth));
  const guessDeg = degrees(spread(sweeps.map(({ truth }) => truth - middleRad)));
  if (after.length < tried.length / 2 || !(spread(after) < guessDeg / 2) || rows.length < 2)
    return undefined;

  const pattern = rows.map(({ aoaRad, gainsDb }) => ({
    aoa_deg: places(degrees(aoaRad), 3),
    gains_db: [...gainsDb],
  }));
  const unheard = allBeams(beams).filter((beam) =>
    rows.every(({ gainsDb }) => gainsDb[beam - 1] === null),
  );
  const span = `${pattern[0]!.aoa_deg.toFixed(1)}° to ${pattern.at(-1)!.aoa_deg.toFixed(1)}°`;
  const remarks = [
    `the error after is that of ${tried.length} sweeps that the fit did not see, ${run > 1 ? `in runs of ${run}` : 'taken singly; check it on another log'}`,
    after.length < tried.length &&
      `${tried.length - after.length} of those gave no angle, and are not in that error`,
    silent > 0 &&
      `left out ${silent} of ${sweeps.length} sweeps: no beam in them stood out from the noise`,
    recipe.sensitivityDbm !== undefined &&
      `a beam that is missing is taken to be below ${recipe.sensitivityDbm} dBm`,
    unheard.length > 0 && `left out beams ${unheard.join(', ')}: no sweep with signal has them`,
  ].filter((remark) => remark !== false);
  return {
    corrections: { pattern, pattern_fit: settingsOf(recipe) },
    after,
    tried,
    remarks,
    caveat: `angles outside ${span}, or an orientation error apart from the pattern`,
  };
}

function settingsOf(fit: PatternFit): Corrections['pattern_fit'] {
  return {
    floors_dbm: fit.floorsDbm && [...fit.floorsDbm],
    sensitivity_dbm: fit.sensitivityDbm,
    level_dbm: places(fit.levelDbm, 2),
    level_sigma_db: places(fit.levelSigmaDb, 2),
    depth_db: fit.depthDb,
    scatter_db: places(fit.scatterDb, 3),
    temperature: fit.temperature,
    angle_sigma_deg: places(degrees(fit.sigmaRad), 3),
  };
}
