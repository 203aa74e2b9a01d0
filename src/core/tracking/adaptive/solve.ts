/** The most probable position for a set of measurements, with outliers left out. */
import { maxBy } from '../../maths/collections.js';
import { advance, difference, type Vec2 } from '../../maths/geometry.js';
import {
  inverse,
  plus,
  plusOuter,
  quadratic,
  scaledIdentity,
  times,
  type Sym2,
} from '../../maths/symmetric.js';
import type { Place } from './belief.js';
import { linearise, type Measurement } from './measurement.js';

/** A measurement this many standard deviations from all else is an outlier: 1 in 2000 by chance. */
export const GATE_SIGMAS = 3.5;
const MAX_ITERATIONS = 12;
/** A step of a hundredth of a standard deviation, squared. */
const CONVERGED = 1e-4;

/** Measurements as a quadratic in δ = position − about: misfit − 2 pullᵀδ + δᵀ information δ. */
export interface Evidence {
  readonly about: Vec2;
  readonly information: Sym2;
  readonly pull: Vec2;
  readonly misfit: number;
}

export interface Solution extends Place {
  readonly evidence: Evidence;
  readonly used: readonly Measurement[];
}

function evidenceAt(about: Vec2, measurements: readonly Measurement[]): Evidence {
  let information = scaledIdentity(0);
  let pull = { x: 0, y: 0 };
  let misfit = 0;
  for (const measurement of measurements) {
    const { residual, gradient } = linearise(measurement, about);
    information = plusOuter(information, gradient, 1 / measurement.variance);
    pull = advance(pull, gradient, residual / measurement.variance);
    misfit += (residual * residual) / measurement.variance;
  }
  return { about, information, pull, misfit };
}

/** Gauss-Newton from `start`. A step that makes things worse is halved. */
export function fit(prior: Place, used: readonly Measurement[], start: Vec2): Solution {
  const priorInformation = inverse(prior.covariance);
  const costOf = ({ about, misfit }: Evidence): number =>
    misfit + quadratic(priorInformation, difference(about, prior.position));

  let evidence = evidenceAt(start, used);
  let stride = 1;
  for (let iteration = 0; ; iteration++) {
    const { about } = evidence;
    const information = plus(priorInformation, evidence.information);
    const covariance = inverse(information);
    const force = advance(
      evidence.pull,
      times(priorInformation, difference(prior.position, about)),
      1,
    );
    const step = times(covariance, force);
    if (iteration === MAX_ITERATIONS || quadratic(information, step) < CONVERGED) {
      return { position: about, covariance, evidence, used };
    }
    const trial = evidenceAt(advance(about, step, stride), used);
    if (costOf(trial) <= costOf(evidence)) [evidence, stride] = [trial, 1];
    else stride /= 2;
  }
}

/**
 * Fits, and drops the worst outlier until none is left. Each measurement is judged against the prior
 * and all the others, so stations that agree can outvote a prediction that a turn has spoilt.
 */
export function solve(
  prior: Place,
  measurements: readonly Measurement[],
  start = prior.position,
): Solution {
  const solution = fit(prior, measurements, start);
  const surprise = (measurement: Measurement): number => {
    const { residual, gradient } = linearise(measurement, solution.position);
    // The fit leans towards each measurement, which leaves its residual a variance of R − H P Hᵀ.
    const variance = measurement.variance - quadratic(solution.covariance, gradient);
    return residual ** 2 / Math.max(variance, 1e-4 * measurement.variance);
  };
  const worst = maxBy(measurements, surprise);
  if (!worst || surprise(worst) <= GATE_SIGMAS ** 2) return solution;
  return solve(
    prior,
    measurements.filter((measurement) => measurement !== worst),
    start,
  );
}
