/** A Gaussian over position and velocity, kept in 2×2 blocks. */
import { advance, difference, type Vec2 } from '../../maths/geometry.js';
import {
  inverse,
  plus,
  plusOuter,
  scaledIdentity,
  times,
  type Sym2,
} from '../../maths/symmetric.js';

/** A position with its covariance. */
export interface Place {
  readonly position: Vec2;
  readonly covariance: Sym2;
}

export interface Belief extends Place {
  readonly velocity: Vec2;
  readonly velocityCovariance: Sym2;
  /** The covariances of vx and of vy with the position. */
  readonly crossX: Vec2;
  readonly crossY: Vec2;
}

const ZERO = { x: 0, y: 0 };
const dot = (a: Vec2, b: Vec2): number => a.x * b.x + a.y * b.y;

export function atRest({ position, covariance }: Place, speedSigmaMS: number): Belief {
  const velocityCovariance = scaledIdentity(speedSigmaMS ** 2);
  return { position, covariance, velocity: ZERO, velocityCovariance, crossX: ZERO, crossY: ZERO };
}

/** Constant velocity, under white acceleration of spectral density `agility` (m²/s³). */
export function predict(belief: Belief, stepS: number, agility: number): Belief {
  const { covariance: p, velocityCovariance: v, crossX, crossY, velocity } = belief;
  const gained = agility * stepS;
  return {
    position: advance(belief.position, velocity, stepS),
    covariance: {
      xx: p.xx + stepS * (2 * crossX.x + stepS * (v.xx + gained / 3)),
      xy: p.xy + stepS * (crossX.y + crossY.x + stepS * v.xy),
      yy: p.yy + stepS * (2 * crossY.y + stepS * (v.yy + gained / 3)),
    },
    velocity,
    velocityCovariance: { xx: v.xx + gained, xy: v.xy, yy: v.yy + gained },
    crossX: { x: crossX.x + stepS * (v.xx + gained / 2), y: crossX.y + stepS * v.xy },
    crossY: { x: crossY.x + stepS * v.xy, y: crossY.y + stepS * (v.yy + gained / 2) },
  };
}

/** Measurements speak only of position. Velocity follows by its regression G = P_vp P_pp⁻¹. */
export function condition(belief: Belief, { position, covariance }: Place): Belief {
  const information = inverse(belief.covariance);
  const gainX = times(information, belief.crossX);
  const gainY = times(information, belief.crossY);
  const moved = difference(position, belief.position);
  const crossX = times(covariance, gainX);
  const crossY = times(covariance, gainY);
  const lostX = difference(belief.crossX, crossX);
  const lostY = difference(belief.crossY, crossY);
  const { xx, xy, yy } = belief.velocityCovariance;
  return {
    position,
    covariance,
    velocity: {
      x: belief.velocity.x + dot(gainX, moved),
      y: belief.velocity.y + dot(gainY, moved),
    },
    velocityCovariance: {
      xx: xx - dot(gainX, lostX),
      xy: xy - dot(gainX, lostY),
      yy: yy - dot(gainY, lostY),
    },
    crossX,
    crossY,
  };
}

/** The one Gaussian with the mean and covariance of a mixture: `share` of b, the rest of a. */
export function blend(a: Belief, b: Belief, share: number): Belief {
  const apart = difference(b.position, a.position);
  const faster = difference(b.velocity, a.velocity);
  const spread = share * (1 - share);
  const between = (from: Sym2, to: Sym2): Sym2 => plus(from, plus(to, from, -1), share);
  const cross = (from: Vec2, to: Vec2, speed: number): Vec2 =>
    advance(advance(from, difference(to, from), share), apart, spread * speed);
  return {
    position: advance(a.position, apart, share),
    covariance: plusOuter(between(a.covariance, b.covariance), apart, spread),
    velocity: advance(a.velocity, faster, share),
    velocityCovariance: plusOuter(
      between(a.velocityCovariance, b.velocityCovariance),
      faster,
      spread,
    ),
    crossX: cross(a.crossX, b.crossX, faster.x),
    crossY: cross(a.crossY, b.crossY, faster.y),
  };
}
