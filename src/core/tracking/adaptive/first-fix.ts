/** A position from measurements alone, with no track to start from. */
import { maxBy } from '../../maths/collections.js';
import {
  advance,
  centroid,
  difference,
  direction,
  distance,
  groundRange,
  locate,
  type Vec2,
} from '../../maths/geometry.js';
import { ellipse, inverse, quadratic, scaledIdentity } from '../../maths/symmetric.js';
import type { Measurement } from './measurement.js';
import { solve, type Solution } from './solve.js';

/** A position that is less certain than this is no position. */
export const MAX_SIGMA_M = 10;
/** A prior so wide that it only keeps the equations solvable. */
const NO_PRIOR = scaledIdentity(1000 ** 2);
const STARTS_ON_CIRCLE = 6;
/** Two solutions are alike in fit, or apart in place, by this many variances. */
const DISTINCT = 9;

/** Where a station that has both an angle and a range puts the user. */
export function ownFix(measurements: readonly Measurement[]): Vec2 | undefined {
  for (const angle of measurements) {
    if (angle.kind !== 'angle') continue;
    const range = measurements.find(
      ({ kind, station }) => kind === 'range' && station === angle.station,
    );
    if (range) return locate(angle, angle.value, groundRange(range.value, range.heightGapM));
  }
  return undefined;
}

/** Undefined where the measurements disagree, or allow two places, as two ranges alone do. */
export function firstFix(measurements: readonly Measurement[]): Solution | undefined {
  if (measurements.length < 2) return undefined;
  const solutions = startingPoints(measurements)
    .map((position) => solve({ position, covariance: NO_PRIOR }, measurements))
    // Leaving measurements out is sound only while the rest can still check each other.
    .filter(
      ({ used }) =>
        used.length === measurements.length || used.length > Math.max(3, measurements.length / 2),
    );
  const costOf = ({ used, evidence }: Solution): number =>
    evidence.misfit + 2 * DISTINCT * (measurements.length - used.length);
  const best = maxBy(solutions, (solution) => -costOf(solution));
  if (!best || !(ellipse(best.covariance).major < MAX_SIGMA_M)) return undefined;
  if (best.evidence.misfit > DISTINCT * best.used.length) return undefined;

  const information = inverse(best.covariance);
  const rivals = (other: Solution): boolean =>
    costOf(other) < costOf(best) + DISTINCT &&
    quadratic(information, difference(other.position, best.position)) > DISTINCT;
  return solutions.some(rivals) ? undefined : best;
}

function startingPoints(measurements: readonly Measurement[]): Vec2[] {
  const fix = ownFix(measurements);
  const centre = centroid(measurements.map(({ position }) => position));
  const alongRays = measurements
    .filter(({ kind }) => kind === 'angle')
    .slice(0, 3)
    .map((angle) => locate(angle, angle.value, 1 + distance(angle.position, centre)));
  if (fix) return [fix, ...alongRays.slice(1)];

  const range = maxBy(
    measurements.filter(({ kind }) => kind === 'range'),
    ({ value }) => -value,
  );
  if (!range) return alongRays;
  const onCircle = Array.from({ length: STARTS_ON_CIRCLE }, (_, i) =>
    advance(range.position, direction((2 * Math.PI * (i + 0.25)) / STARTS_ON_CIRCLE), range.value),
  );
  return [...alongRays, ...onCircle];
}
