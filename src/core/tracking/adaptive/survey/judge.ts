/** How well each sighting of a snapshot agrees with the others, and with the survey so far. */
import {
  advance3,
  dot3,
  inverse3,
  ORIGIN,
  plusOuter3,
  quadratic3,
  times3,
} from '../../../maths/space.js';
import { TUKEY_SIGMAS } from '../../../maths/statistics.js';
import { MAX_SIGMA_M } from '../fix.js';
import {
  isDetour,
  predict,
  residualOf,
  vagueInformation,
  type Predicted,
  type Sensor,
} from '../model.js';
import { poseVariance } from '../pose-doubt.js';
import type { Adjustment } from './adjust.js';
import type { Sighting, Snapshot } from './snapshot.js';

export interface Judged {
  readonly sighting: Sighting;
  readonly predicted: Predicted;
  readonly residual: number;
  /** The variance of the sighting's error, with that of its station. */
  readonly variance: number;
  /** From 1 down to 0 for an outlier. */
  readonly weight: number;
  /** The share of its error that the position could not absorb. */
  readonly redundancy: number;
  /** The residual squared, in its own variances. */
  readonly surprise: number;
}

/** Moves a snapshot to where its sightings agree best, and judges each. Untrusted ones have no say. */
export function judge(
  snapshot: Snapshot,
  adjustment: Adjustment,
  trusts: (sensor: Sensor) => boolean,
): Judged[] {
  const { fitted: errors, wanderScales } = adjustment;
  const unweighted = snapshot.sightings.map((sighting) => {
    const { sensor } = sighting;
    const predicted = predict(sensor, snapshot.user, snapshot.position, errors.mean);
    const residual = residualOf(sensor, sighting.value, predicted.value);
    const variance =
      sighting.variance +
      wanderScales[sighting.wander] * sighting.wanderUnit ** 2 +
      poseVariance(errors, sensor, predicted);
    return { sighting, sensor, predicted, residual, variance };
  });
  const reflected = unweighted.filter(
    ({ sensor, residual, variance }) => trusts(sensor) && isDetour(sensor, residual, variance),
  );

  let information = vagueInformation(snapshot.user, MAX_SIGMA_M);
  let score = ORIGIN;
  const linear = unweighted.map(({ sighting, sensor, predicted, residual, variance }) => {
    const counts =
      trusts(sensor) && !reflected.some((other) => other.sensor.station === sensor.station);
    const weight = counts
      ? Math.max(0, 1 - residual ** 2 / (TUKEY_SIGMAS ** 2 * variance)) ** 2
      : 0;
    information = plusOuter3(information, predicted.gradient, weight / variance);
    score = advance3(score, predicted.gradient, (weight * residual) / variance);
    return { sighting, predicted, residual, variance, weight };
  });

  const covariance = inverse3(information);
  const step = times3(covariance, score);
  snapshot.position = advance3(snapshot.position, step, 1);
  return linear.map(({ sighting, predicted, residual: before, variance, weight }) => {
    const residual = before - dot3(predicted.gradient, step);
    const redundancy = Math.max(
      1e-3,
      1 - (weight * quadratic3(covariance, predicted.gradient)) / variance,
    );
    return {
      sighting,
      predicted,
      residual,
      variance,
      weight,
      redundancy,
      surprise: residual ** 2 / (redundancy * variance),
    };
  });
}
