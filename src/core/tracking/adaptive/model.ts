/**
 * The one model behind `adaptive`.
 *
 * A user at p moves at a velocity v that white acceleration drives, of one of a few strengths (filter.ts).
 * Their height is one more such state, or else stays as stated. Station s truly stands at its stated position
 * + δpₛ, is turned by δθₛ and tilted by δτₛ, reads ranges δrₛ too long, and angles 1 + δgₛ times too large.
 * These errors are constant, shared by all users, and Gaussian with the site's sigmas (survey/).
 *
 * With the user at (ahead, across, up) in the station's true frame:
 *
 *     range:      z = √(ahead² + across² + up²) + δrₛ                + e + w
 *     angle:      z = (1 + δgₛ) atan2(across, √(ahead² + up²))       + e + w
 *     elevation:  z = atan2(up, √(ahead² + across²))                 + e + w
 *
 * That angle is to the array's broadside plane; a device that senses azimuth leaves `up` out of it.
 *
 * w is white. e is the sensor's wander, a Gauss-Markov process: multipath, uneven beams, rounding. Now and
 * then z is instead an outlier, such as a reflection, which says nothing of p. A link too faint to give a z
 * gives the likelihood of each z instead (faint/).
 */
import { heightGapM, isSpatial, type Layout, type Station, type User } from '../../layout.js';
import type { LinearMap } from '../../maths/gaussian.js';
import { wrapAngle } from '../../maths/geometry.js';
import { diagonal, type Sym3, type Vec3 } from '../../maths/space.js';

/** One station's angles, its elevations, or its ranges. */
export interface Sensor {
  readonly kind: 'angle' | 'elevation' | 'range';
  readonly station: Station;
  /** Where its station's errors begin in the vector of all stations' errors, and how many of them it has. */
  readonly first: number;
  readonly errors: number;
}

export const DX = 0;
export const DY = 1;
export const TURN = 2;
export const DELAY = 3;
export const GAIN = 4;
export const DZ = 5;
export const TILT = 6;

/** Heights and tilts count only in a site that measures or tracks heights. */
export function errorsPerStation(layout: Layout): number {
  return isSpatial(layout) ? TILT + 1 : GAIN + 1;
}

/** It takes one more sensor than the user has coordinates for them to check each other. */
export function sensorsToCheck({ heightSigmaM }: User): number {
  return heightSigmaM > 0 ? 4 : 3;
}

/** The information of a position that is known to `sigmaM`, and of a height that is known as stated. */
export function vagueInformation({ heightSigmaM }: User, sigmaM: number): Sym3 {
  return diagonal(sigmaM ** -2, (heightSigmaM || 1) ** -2);
}

export interface Measurement {
  readonly sensor: Sensor;
  readonly timeS: number;
  /** Radians, or metres of slant range. */
  readonly value: number;
  /** Of w. */
  readonly variance: number;
  /** The variance of w before anything was learnt of the sensor. */
  readonly nominalVariance: number;
  /** What kind of wander it has, and the usual standard deviation of that kind. */
  readonly wander: WanderKind;
  readonly wanderUnit: number;
  /** It came by a weaker path than the station has lately had, so it may well be a reflection. */
  readonly dimmed: boolean;
  /** On a faint link, the value sums up many slots, and this is what the latest adds. */
  readonly faint?: Evidence;
}

export interface Evidence {
  /** How much likelier a slot's energies are with the user at an angle than with nobody there. */
  readonly likelihood: (angleRad: number) => number;
  /** Of the main lobe: the likelihood is smooth over a fraction of this. */
  readonly widthRad: number;
}

export type WanderKind = 'range' | 'scan' | 'reported';

/** The correlation time of e. */
export const WANDER_S = 2;

export interface Predicted {
  readonly value: number;
  /** By the user's position, and so without z where that is not tracked. By the station's, it is the opposite. */
  readonly gradient: Vec3;
  /** By δθ for an angle or an elevation, and by δr for a range. */
  readonly own: number;
  readonly byGain: number;
  readonly byHeight: number;
  readonly byTilt: number;
}

/** Keeps gradients finite for a user at the station itself. */
const TINY_M2 = 1e-6;

/** What a sensor would read of a user at `point`, less e and w. Without `errors`, the site is taken as exact. */
export function predict(sensor: Sensor, user: User, point: Vec3, errors?: Float64Array): Predicted {
  const { kind, station } = sensor;
  const x = point.x - station.position.x - errorOf(sensor, DX, errors);
  const y = point.y - station.position.y - errorOf(sensor, DY, errors);
  const z = -heightGapM(station, user, point.z) - errorOf(sensor, DZ, errors);
  const tracked = user.heightSigmaM > 0 ? 1 : 0;
  if (kind === 'range') {
    const rangeM = Math.sqrt(x * x + y * y + z * z + TINY_M2);
    return {
      value: rangeM + errorOf(sensor, DELAY, errors),
      gradient: { x: x / rangeM, y: y / rangeM, z: (tracked * z) / rangeM },
      own: 1,
      byGain: 0,
      byHeight: -z / rangeM,
      byTilt: 0,
    };
  }

  const boresightRad =
    station.orientationRad + station.aoaOffsetRad + errorOf(sensor, TURN, errors);
  const tiltRad = station.tiltRad + errorOf(sensor, TILT, errors);
  const [cos, sin, cosTilt, sinTilt] = [
    Math.cos(boresightRad),
    Math.sin(boresightRad),
    Math.cos(tiltRad),
    Math.sin(tiltRad),
  ];
  const forward = x * cos + y * sin;
  const across = x * sin - y * cos;
  const ahead = forward * cosTilt + z * sinTilt;
  const up = z * cosTilt - forward * sinTilt;

  // Both angles are atan2(towards, ±√(ahead² + aside²)).
  const isAngle = kind === 'angle';
  const towards = isAngle ? across : up;
  const aside = !isAngle ? across : station.array?.senses === 'broadside' ? up : 0;
  const offAxis =
    (isAngle && ahead < 0 ? -1 : 1) * Math.sqrt(ahead * ahead + aside * aside + TINY_M2);
  const angleRad = Math.atan2(towards, offAxis);
  const gain = isAngle ? 1 + errorOf(sensor, GAIN, errors) : 1;
  const scale = gain / (offAxis * offAxis + towards * towards);
  const byTowards = scale * offAxis;
  const byAhead = (-scale * towards * ahead) / offAxis;
  const byAside = (-scale * towards * aside) / offAxis;
  const byAcross = isAngle ? byTowards : byAside;
  const byUp = isAngle ? byAside : byTowards;
  const byForward = byAhead * cosTilt - byUp * sinTilt;
  const byZ = byAhead * sinTilt + byUp * cosTilt;
  return {
    value: isAngle ? gain * angleRad - station.aoaOffsetRad : angleRad,
    gradient: {
      x: byAcross * sin + byForward * cos,
      y: byForward * sin - byAcross * cos,
      z: tracked * byZ,
    },
    own: byAcross * forward - byForward * across,
    byGain: isAngle ? angleRad : 0,
    byHeight: -byZ,
    byTilt: byAhead * up - byUp * ahead,
  };
}

function errorOf({ first, errors: count }: Sensor, part: number, errors?: Float64Array): number {
  return part < count ? (errors?.[first + part] ?? 0) : 0;
}

/** Measured less predicted. */
export function residualOf({ kind }: Sensor, measured: number, predicted: number): number {
  return kind === 'range' ? measured - predicted : wrapAngle(measured - predicted);
}

/** How a prediction depends on the stations' errors. */
export function errorRow(
  { kind, first, errors }: Sensor,
  { gradient, own, byGain, byHeight, byTilt }: Predicted,
): LinearMap {
  const indices = [first + DX, first + DY, first + (kind === 'range' ? DELAY : TURN)];
  const weights = [-gradient.x, -gradient.y, own];
  if (errors > GAIN && byGain !== 0) {
    indices.push(first + GAIN);
    weights.push(byGain);
  }
  if (errors > TILT) {
    indices.push(first + DZ, first + TILT);
    weights.push(byHeight, byTilt);
  }
  return { indices, weights };
}

/** No error of delay or of noise is taken for a reflection's detour below this. */
const LEAST_DETOUR_M = 0.3;

/** A range that is far too long came by a reflection, and so did the angle that was measured with it. */
export function isDetour({ kind }: Sensor, residual: number, variance: number): boolean {
  return kind === 'range' && residual > Math.max(LEAST_DETOUR_M, 4 * Math.sqrt(variance));
}
