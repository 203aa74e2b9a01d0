/** Plane geometry. World bearings run anticlockwise from +x; angles of arrival run clockwise. */

export interface Vec2 {
  readonly x: number;
  readonly y: number;
}

/** Where a station stands and which way its boresight points. */
export interface Pose {
  readonly position: Vec2;
  readonly orientationRad: number;
}

export const radians = (angleDeg: number): number => (angleDeg * Math.PI) / 180;
export const degrees = (angleRad: number): number => (angleRad * 180) / Math.PI;

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

/** Into [−π, π]. */
export function wrapAngle(angleRad: number): number {
  return angleRad - 2 * Math.PI * Math.round(angleRad / (2 * Math.PI));
}

export function difference(a: Vec2, b: Vec2): Vec2 {
  return { x: a.x - b.x, y: a.y - b.y };
}

/** from + factor · step */
export function advance(from: Vec2, step: Vec2, factor: number): Vec2 {
  return { x: from.x + factor * step.x, y: from.y + factor * step.y };
}

export function distance(a: Vec2, b: Vec2): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

export function direction(bearingRad: number): Vec2 {
  return { x: Math.cos(bearingRad), y: Math.sin(bearingRad) };
}

export function centroid(points: readonly Vec2[]): Vec2 {
  return points.reduce((sum, point) => advance(sum, point, 1 / points.length), { x: 0, y: 0 });
}

/** θ = orientation − atan2(r − p) */
export function aoaOf({ position, orientationRad }: Pose, point: Vec2): number {
  return wrapAngle(orientationRad - Math.atan2(point.y - position.y, point.x - position.x));
}

/** r = p + range · [cos, sin](orientation − θ) */
export function locate(pose: Pose, aoaRad: number, groundRangeM: number): Vec2 {
  return advance(pose.position, direction(pose.orientationRad - aoaRad), groundRangeM);
}

/** A linear array sees only the half plane in front of it. */
export function inView(aoaRad: number): boolean {
  return Math.abs(aoaRad) < Math.PI / 2;
}

export function slantRange(groundRangeM: number, heightGapM: number): number {
  return Math.sqrt(groundRangeM ** 2 + heightGapM ** 2);
}

export function groundRange(slantRangeM: number, heightGapM: number): number {
  return Math.sqrt(Math.max(0, slantRangeM ** 2 - heightGapM ** 2));
}

/** Whether segment ab meets segment cd. */
export function segmentsCross(a: Vec2, b: Vec2, c: Vec2, d: Vec2): boolean {
  const side = (from: Vec2, to: Vec2, point: Vec2): number =>
    (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x);
  return side(a, b, c) * side(a, b, d) <= 0 && side(c, d, a) * side(c, d, b) < 0;
}
