/** Symmetric 2×2 matrices: the covariance or the information of a point in the plane. */
import type { Vec2 } from './geometry.js';

export interface Sym2 {
  readonly xx: number;
  readonly xy: number;
  readonly yy: number;
}

export const scaledIdentity = (value: number): Sym2 => ({ xx: value, xy: 0, yy: value });
export const determinant = (m: Sym2): number => m.xx * m.yy - m.xy * m.xy;

export function inverse(m: Sym2): Sym2 {
  const det = determinant(m);
  return { xx: m.yy / det, xy: -m.xy / det, yy: m.xx / det };
}

/** m + factor · v vᵀ */
export function plusOuter(m: Sym2, v: Vec2, factor: number): Sym2 {
  return {
    xx: m.xx + factor * v.x * v.x,
    xy: m.xy + factor * v.x * v.y,
    yy: m.yy + factor * v.y * v.y,
  };
}

/** vᵀ m v */
export function quadratic(m: Sym2, v: Vec2): number {
  return m.xx * v.x * v.x + 2 * m.xy * v.x * v.y + m.yy * v.y * v.y;
}

/** The one-sigma ellipse of a covariance; the angle is the major axis's, anticlockwise from +x. */
export function ellipse(m: Sym2): { major: number; minor: number; angleRad: number } {
  const middle = (m.xx + m.yy) / 2;
  const spread = Math.hypot((m.xx - m.yy) / 2, m.xy);
  return {
    major: Math.sqrt(middle + spread),
    minor: Math.sqrt(Math.max(0, middle - spread)),
    angleRad: Math.atan2(2 * m.xy, m.xx - m.yy) / 2,
  };
}
