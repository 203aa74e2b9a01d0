/**
 * What doubt about the stations means for one user. Station errors δ change the measurements by H δ. The
 * part G H δ, G being the gain of a least-squares fix, just moves the user: no residual shows it and no
 * averaging shrinks it, so it is added to the estimate's covariance. The rest looks like wander.
 */
import type { User } from '../../layout.js';
import { applyMap, type Gaussian, type LinearMap } from '../../maths/gaussian.js';
import {
  dot3,
  inverse3,
  plusOuter3,
  quadratic3,
  times3,
  type Sym3,
  type Vec3,
} from '../../maths/space.js';
import { MAX_SIGMA_M } from './fix.js';
import { errorRow, vagueInformation, type Predicted, type Sensor } from './model.js';

/** The geometry changes little in this time. */
const VALID_S = 0.25;

export interface Poses {
  /** The stations' errors, in the order of model.ts. */
  readonly errors: Gaussian;
  /** Their likeliest spread. It is narrower while the site seems right as stated. */
  readonly expected: Gaussian;
}

export function poseVariance(errors: Gaussian, sensor: Sensor, predicted: Predicted): number {
  const row = errorRow(sensor, predicted);
  return errors.between(row, row);
}

interface Part {
  readonly sensor: Sensor;
  readonly predicted: Predicted;
  /** Of its other errors. Infinite for a sensor that has no say in the position. */
  readonly variance: number;
}

export class PoseDoubt {
  /** G H P Hᵀ Gᵀ */
  readonly position: Sym3;
  /** G H, by its rows for x, y and z. */
  private readonly gain: readonly [LinearMap, LinearMap, LinearMap];
  private readonly wanders = new Map<Sensor, number>();

  constructor(
    user: User,
    private readonly poses: Poses,
    private readonly parts: readonly Part[],
    private readonly timeS: number,
  ) {
    const { errors, expected } = poses;
    const weights = parts.map(
      ({ sensor, predicted, variance }) =>
        1 / (variance + poseVariance(expected, sensor, predicted)),
    );
    const covariance = inverse3(
      parts.reduce(
        (total, { predicted }, i) => plusOuter3(total, predicted.gradient, weights[i] ?? 0),
        vagueInformation(user, 10 * MAX_SIGMA_M),
      ),
    );
    const rows = parts.map(({ sensor, predicted }) => errorRow(sensor, predicted));
    const gainAlong = (axis: keyof Vec3): LinearMap => ({
      indices: rows.flatMap(({ indices }) => indices),
      weights: parts.flatMap(({ predicted }, i) => {
        const gain = (weights[i] ?? 0) * times3(covariance, predicted.gradient)[axis];
        return (rows[i] as LinearMap).weights.map((weight) => gain * weight);
      }),
    });
    const [x, y, z] = (this.gain = [
      gainAlong('x'),
      gainAlong('y'),
      user.heightSigmaM > 0 ? gainAlong('z') : { indices: [], weights: [] },
    ]);
    const moved = (of: Gaussian): Sym3 => ({
      xx: of.between(x, x),
      xy: of.between(x, y),
      yy: of.between(y, y),
      xz: of.between(x, z),
      yz: of.between(y, z),
      zz: of.between(z, z),
    });
    this.position = moved(errors);
    const common = expected === errors ? this.position : moved(expected);

    parts.forEach(({ sensor, predicted: { gradient } }, i) => {
      const row = rows[i] as LinearMap;
      const shared = dot3(gradient, {
        x: expected.between(row, x),
        y: expected.between(row, y),
        z: expected.between(row, z),
      });
      this.wanders.set(
        sensor,
        Math.max(0, expected.between(row, row) - 2 * shared + quadratic3(common, gradient)),
      );
    });
  }

  holds(timeS: number, sensors: number): boolean {
    return timeS - this.timeS < VALID_S && sensors === this.parts.length;
  }

  /** The variance of (I − h G) H δ for one sensor. */
  of(sensor: Sensor): number {
    return this.wanders.get(sensor) ?? 0;
  }

  /** How the user and each wander must move when the stations' errors change, for the same predictions. */
  stepsTo(
    { errors }: Poses,
    isFollowed: (sensor: Sensor) => boolean,
  ): { step: Vec3; wanderSteps: Map<Sensor, number> } {
    const change = errors.mean.map((value, i) => value - (this.poses.errors.mean[i] ?? 0));
    const step = {
      x: -applyMap(this.gain[0], change),
      y: -applyMap(this.gain[1], change),
      z: -applyMap(this.gain[2], change),
    };
    const wanderSteps = new Map<Sensor, number>();
    for (const { sensor, predicted, variance } of this.parts) {
      // One that was not being followed is left to take the new prediction.
      if (variance < Infinity && isFollowed(sensor))
        wanderSteps.set(
          sensor,
          -applyMap(errorRow(sensor, predicted), change) - dot3(predicted.gradient, step),
        );
    }
    return { step, wanderSteps };
  }
}
