/** A position from measurements taken as simultaneous: to begin a track, and to linearise about. */
import { maxBy } from '../../maths/collections.js';
import {
  advance,
  centroid,
  difference,
  direction,
  distance,
  locate,
  type Vec2,
} from '../../maths/geometry.js';
import {
  ellipse,
  inverse,
  plusOuter,
  quadratic,
  scaledIdentity,
  times,
  type Sym2,
} from '../../maths/symmetric.js';
import { residualOf, type Predicted, type Sensor } from './model.js';

/** A position with its covariance. */
export interface Place {
  readonly position: Vec2;
  readonly covariance: Sym2;
}

/** A measurement with the variance of all its errors together. */
export interface Clue {
  readonly sensor: Sensor;
  readonly value: number;
  readonly variance: number;
}

export type Predictor = (sensor: Sensor, point: Vec2) => Predicted;

export interface Fix<C extends Clue = Clue> extends Place {
  readonly used: readonly C[];
  /** Σ residual² / variance over those. */
  readonly misfit: number;
}

/** A position that is less certain than this is no position. */
export const MAX_SIGMA_M = 10;
/** A prior so wide that it only keeps the equations solvable. */
const NO_PRIOR = scaledIdentity(1000 ** 2);
/** A clue this many standard deviations from all else is left out: 1 in 2000 by chance. */
const GATE_SIGMAS = 3.5;
const MAX_ITERATIONS = 12;
/** A step of a hundredth of a standard deviation, squared. */
const CONVERGED = 1e-4;
const STARTS_ON_CIRCLE = 6;
/** Two fixes are alike in fit, or apart in place, by this many variances. */
const DISTINCT = 9;

/** Gauss-Newton: step = (Σ h hᵀ/R + P⁻¹)⁻¹ (Σ h r/R + P⁻¹ (p₀ − p)). A step that makes things worse is halved. */
export function fit<C extends Clue>(
  predictor: Predictor,
  prior: Place,
  used: readonly C[],
  start: Vec2,
): Fix<C> {
  const priorInformation = inverse(prior.covariance);
  function at(position: Vec2): {
    position: Vec2;
    information: Sym2;
    score: Vec2;
    misfit: number;
    cost: number;
  } {
    const back = difference(prior.position, position);
    let [information, score, misfit] = [priorInformation, times(priorInformation, back), 0];
    for (const { sensor, value, variance } of used) {
      const { value: predicted, gradient } = predictor(sensor, position);
      const residual = residualOf(sensor, value, predicted);
      information = plusOuter(information, gradient, 1 / variance);
      score = advance(score, gradient, residual / variance);
      misfit += residual ** 2 / variance;
    }
    return {
      position,
      information,
      score,
      misfit,
      cost: misfit + quadratic(priorInformation, back),
    };
  }

  let [best, stride] = [at(start), 1];
  for (let iteration = 0; ; iteration++) {
    const { position, information, score, misfit } = best;
    const covariance = inverse(information);
    const step = times(covariance, score);
    if (iteration === MAX_ITERATIONS || quadratic(information, step) < CONVERGED)
      return { position, covariance, used, misfit };
    const trial = at(advance(position, step, stride));
    if (trial.cost <= best.cost) [best, stride] = [trial, 1];
    else stride /= 2;
  }
}

/** Fits, and drops the worst outlier until none is left. Each is judged against the prior and all the others. */
export function consensus<C extends Clue>(
  predictor: Predictor,
  prior: Place,
  clues: readonly C[],
  start = prior.position,
): Fix<C> {
  const fix = fit(predictor, prior, clues, start);
  const surprise = ({ sensor, value, variance }: Clue): number => {
    const { value: predicted, gradient } = predictor(sensor, fix.position);
    // The fit leans towards each clue, which leaves its residual a variance of R − H P Hᵀ.
    const left = variance - quadratic(fix.covariance, gradient);
    return residualOf(sensor, value, predicted) ** 2 / Math.max(left, 1e-4 * variance);
  };
  const worst = maxBy(clues, surprise);
  if (!worst || surprise(worst) <= GATE_SIGMAS ** 2) return fix;
  return consensus(
    predictor,
    prior,
    clues.filter((clue) => clue !== worst),
    start,
  );
}

/** With no prior. Undefined where the clues disagree, or allow two places, as two ranges alone do. */
export function firstFix<C extends Clue>(
  predictor: Predictor,
  clues: readonly C[],
): Fix<C> | undefined {
  if (clues.length < 2) return undefined;
  const fixes = startingPoints(clues)
    .map((position) => consensus(predictor, { position, covariance: NO_PRIOR }, clues))
    // Leaving clues out is sound only while the rest can still check each other.
    .filter(
      ({ used }) => used.length === clues.length || used.length > Math.max(3, clues.length / 2),
    );
  const costOf = ({ used, misfit }: Fix): number =>
    misfit + 2 * DISTINCT * (clues.length - used.length);
  const best = maxBy(fixes, (fix) => -costOf(fix));
  if (!best || !(ellipse(best.covariance).major < MAX_SIGMA_M)) return undefined;
  if (best.misfit > DISTINCT * best.used.length) return undefined;

  const information = inverse(best.covariance);
  const rivals = (other: Fix): boolean =>
    costOf(other) < costOf(best) + DISTINCT &&
    quadratic(information, difference(other.position, best.position)) > DISTINCT;
  return fixes.some(rivals) ? undefined : best;
}

/** Roughly where a station that has both an angle and a range puts the user. */
export function ownFix(clues: readonly Clue[]): Vec2 | undefined {
  for (const { sensor, value } of clues) {
    if (sensor.kind !== 'angle') continue;
    const range = clues.find(
      (other) => other.sensor.kind === 'range' && other.sensor.station === sensor.station,
    );
    if (range) return locate(sensor.station, value, range.value);
  }
  return undefined;
}

function startingPoints(clues: readonly Clue[]): Vec2[] {
  const fix = ownFix(clues);
  const centre = centroid(clues.map(({ sensor }) => sensor.station.position));
  const alongRays = clues
    .filter(({ sensor }) => sensor.kind === 'angle')
    .slice(0, 3)
    .map(({ sensor: { station }, value }) =>
      locate(station, value, 1 + distance(station.position, centre)),
    );
  if (fix) return [fix, ...alongRays.slice(1)];

  const range = maxBy(
    clues.filter(({ sensor }) => sensor.kind === 'range'),
    ({ value }) => -value,
  );
  if (!range) return alongRays;
  const onCircle = Array.from({ length: STARTS_ON_CIRCLE }, (_, i) =>
    advance(
      range.sensor.station.position,
      direction((2 * Math.PI * (i + 0.25)) / STARTS_ON_CIRCLE),
      range.value,
    ),
  );
  return [...alongRays, ...onCircle];
}
