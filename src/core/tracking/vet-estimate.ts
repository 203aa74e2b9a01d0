/** A lab's tracker may be plain JavaScript, so nothing has checked what it returns. */
import { BeamlockError } from '../errors.js';
import type { Coordinates } from '../maths/space.js';
import type { Estimate } from './tracker.js';

export interface Vetted {
  readonly estimate: Estimate;
  /** Says what was left out of it. */
  readonly warning?: string;
}

const isVector = ({ x, y, z = 0 }: Coordinates): boolean => Number.isFinite(x + y + z);

/** A run can do without a velocity or a covariance, but a bad position ends it. */
export function vetEstimate(estimate: Estimate, tracker: string, timeS: number): Vetted {
  const { position, velocity, covariance } = estimate;
  if (position && !isVector(position)) {
    throw new BeamlockError(
      'PLUGIN_FAILED',
      `tracker ${tracker} gave a position that is not finite at ${timeS} s; it must be { x, y } in metres`,
    );
  }
  const badVelocity = velocity && !isVector(velocity);
  const badCovariance =
    covariance &&
    !Number.isFinite(covariance.xx + covariance.xy + covariance.yy + (covariance.zz ?? 0));
  if (!badVelocity && !badCovariance) return { estimate };
  const what = badVelocity
    ? 'velocity that is no finite { x, y }'
    : 'covariance that is no finite { xx, xy, yy }';
  return {
    estimate: {
      ...estimate,
      velocity: badVelocity ? undefined : velocity,
      covariance: badCovariance ? undefined : covariance,
    },
    warning: `tracker ${tracker} gave a ${what}; it is left out`,
  };
}
