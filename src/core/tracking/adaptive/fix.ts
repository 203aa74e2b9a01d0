/** A position from measurements taken as simultaneous: to begin a track, and to linearise about. */
import type { User } from '../../layout.js';
import { maxBy } from '../../maths/collections.js';
import { advance, centroid, direction, distance, locate, type Vec2 } from '../../maths/geometry.js';
import {
  advance3,
  difference3,
  inverse3,
  plusOuter3,
  quadratic3,
  times3,
  type Sym3,
  type Vec3,
} from '../../maths/space.js';
import { ellipse } from '../../maths/symmetric.js';
import {
  residualOf,
  sensorsToCheck,
  vagueInformation,
  type Predicted,
  type Sensor,
} from './model.js';

/** A position with its covariance. */
export interface Place {
  readonly position: Vec3;
  readonly covariance: Sym3;
}

/** A measurement with the variance of all its errors together. */
export interface Clue {
  readonly sensor: Sensor;
  readonly value: number;
  readonly variance: number;
}

export type Predictor = (sensor: Sensor, point: Vec3) => Predicted;

export interface Fix<C extends Clue = Clue> extends Place {
  readonly used: readonly C[];
  /** Σ residual² / variance over those. */
  readonly misfit: number;
}

/** A position that is less certain than this is no position. */
export const MAX_SIGMA_M = 10;
/** A prior so wide that it only keeps the equations solvable. */
const NO_PRIOR_M = 1000;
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
  start: Vec3,
): Fix<C> {
  const priorInformation = inverse3(prior.covariance);
  function at(position: Vec3): {
    position: Vec3;
    information: Sym3;
    score: Vec3;
    misfit: number;
    cost: number;
  } {
    const back = difference3(prior.position, position);
    let [information, score, misfit] = [priorInformation, times3(priorInformation, back), 0];
    for (const { sensor, value, variance } of used) {
      const { value: predicted, gradient } = predictor(sensor, position);
      const residual = residualOf(sensor, value, predicted);
      information = plusOuter3(information, gradient, 1 / variance);
      score = advance3(score, gradient, residual / variance);
      misfit += residual ** 2 / variance;
    }
    return {
      position,
      information,
      score,
      misfit,
      cost: misfit + quadratic3(priorInformation, back),
    };
  }

  let [best, stride] = [at(start), 1];
  for (let iteration = 0; ; iteration++) {
    const { position, information, score, misfit } = best;
    const covariance = inverse3(information);
    const step = times3(covariance, score);
    if (iteration === MAX_ITERATIONS || quadratic3(information, step) < CONVERGED)
      return { position, covariance, used, misfit };
    const trial = at(advance3(position, step, stride));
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
    const left = variance - quadratic3(fix.covariance, gradient);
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
  user: User,
  clues: readonly C[],
): Fix<C> | undefined {
  if (clues.length < 2) return undefined;
  const covariance = inverse3(vagueInformation(user, NO_PRIOR_M));
  const fixes = startingPoints(clues)
    .map(({ x, y }) =>
      consensus(predictor, { position: { x, y, z: user.heightM }, covariance }, clues),
    )
    // Leaving clues out is sound only while the rest can still check each other.
    .filter(
      ({ used }) =>
        used.length === clues.length ||
        used.length > Math.max(sensorsToCheck(user), clues.length / 2),
    );
  const costOf = ({ used, misfit }: Fix): number =>
    misfit + 2 * DISTINCT * (clues.length - used.length);
  const best = maxBy(fixes, (fix) => -costOf(fix));
  if (!best || !(ellipse(best.covariance).major < MAX_SIGMA_M)) return undefined;
  if (best.misfit > DISTINCT * best.used.length) return undefined;

  const information = inverse3(best.covariance);
  const rivals = (other: Fix): boolean =>
    costOf(other) < costOf(best) + DISTINCT &&
    quadratic3(information, difference3(other.position, best.position)) > DISTINCT;
  return fixes.some(rivals) ? undefined : best;
}

/** Roughly where a station that has both an angle and a range puts the user. */
export function ownFix(clues: readonly Clue[], z: number): Vec3 | undefined {
  for (const { sensor, value } of clues) {
    if (sensor.kind !== 'angle') continue;
    const range = clues.find(
      (other) => other.sensor.kind === 'range' && other.sensor.station === sensor.station,
    );
    if (range) return { ...locate(sensor.station, value, range.value), z };
  }
  return undefined;
}

function startingPoints(clues: readonly Clue[]): Vec2[] {
  const fix = ownFix(clues, 0);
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
