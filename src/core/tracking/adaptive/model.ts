/**
 * The one model behind `adaptive`.
 *
 * A user at p moves at a velocity v that white acceleration drives, of one of a few strengths (filter.ts).
 * Station s truly stands at its stated position + δpₛ, is turned by δθₛ, and reads ranges δrₛ too long.
 * These errors are constant, shared by all users, and Gaussian with the site's sigmas (survey/).
 *
 * With the user at (ahead, across) in the station's true frame, and `gap` below it:
 *
 *     range:  z = √(ahead² + across² + gap²) + δrₛ      + e + w
 *     angle:  z = atan2(across, √(ahead² + gap²))       + e + w
 *
 * That angle is to the array's broadside plane; for a device that senses azimuth, gap is 0. The user's
 * height enters through `gap` alone, so it can become a state by giving `Predicted` one more gradient.
 *
 * w is white. e is the sensor's wander, a Gauss-Markov process: multipath, uneven beams, rounding. Now and
 * then z is instead an outlier, such as a reflection, which says nothing of p.
 */
import { heightGapM, type Station, type User } from '../../layout.js';
import type { LinearMap } from '../../maths/gaussian.js';
import { wrapAngle, type Vec2 } from '../../maths/geometry.js';

/** One station's angles, or its ranges. */
export interface Sensor {
  readonly kind: 'angle' | 'range';
  readonly station: Station;
  /** Where its station's δx, δy, δθ and δr begin in the vector of all stations' errors. */
  readonly first: number;
}

export const ERRORS_PER_STATION = 4;
export const DX = 0;
export const DY = 1;
export const TURN = 2;
export const DELAY = 3;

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
}

export type WanderKind = 'range' | 'scan' | 'reported';

/** The correlation time of e. */
export const WANDER_S = 2;

export interface Predicted {
  readonly value: number;
  /** By the user's position. By the station's, it is the opposite. */
  readonly gradient: Vec2;
  /** By δθ for an angle, and by δr for a range. */
  readonly own: number;
}

/** Keeps gradients finite for a user at the station itself. */
const TINY_M2 = 1e-6;

/** What a sensor would read of a user at `point`, less e and w. Without `errors`, the site is taken as exact. */
export function predict(
  { kind, station, first }: Sensor,
  user: User,
  point: Vec2,
  errors?: Float64Array,
): Predicted {
  const x = point.x - station.position.x - (errors?.[first + DX] ?? 0);
  const y = point.y - station.position.y - (errors?.[first + DY] ?? 0);
  if (kind === 'range') {
    const rangeM = Math.sqrt(x * x + y * y + heightGapM(station, user) ** 2 + TINY_M2);
    return {
      value: rangeM + (errors?.[first + DELAY] ?? 0),
      gradient: { x: x / rangeM, y: y / rangeM },
      own: 1,
    };
  }

  const boresightRad =
    station.orientationRad + station.aoaOffsetRad + (errors?.[first + TURN] ?? 0);
  const cos = Math.cos(boresightRad);
  const sin = Math.sin(boresightRad);
  const ahead = x * cos + y * sin;
  const across = x * sin - y * cos;
  const gapM = station.array?.senses === 'broadside' ? heightGapM(station, user) : 0;
  const offAxis = (ahead < 0 ? -1 : 1) * Math.sqrt(ahead * ahead + gapM * gapM + TINY_M2);
  const rangeM2 = offAxis * offAxis + across * across;
  const byAcross = offAxis / rangeM2;
  const byAhead = (-across * ahead) / (offAxis * rangeM2);
  return {
    value: Math.atan2(across, offAxis) - station.aoaOffsetRad,
    gradient: { x: byAcross * sin + byAhead * cos, y: byAhead * sin - byAcross * cos },
    own: byAcross * ahead - byAhead * across,
  };
}

/** Measured less predicted. */
export function residualOf({ kind }: Sensor, measured: number, predicted: number): number {
  return kind === 'angle' ? wrapAngle(measured - predicted) : measured - predicted;
}

/** How a prediction depends on the stations' errors. */
export function errorRow({ kind, first }: Sensor, { gradient, own }: Predicted): LinearMap {
  return {
    indices: [first + DX, first + DY, first + (kind === 'angle' ? TURN : DELAY)],
    weights: [-gradient.x, -gradient.y, own],
  };
}

/** No error of delay or of noise is taken for a reflection's detour below this. */
const LEAST_DETOUR_M = 0.3;

/** A range that is far too long came by a reflection, and so did the angle that was measured with it. */
export function isDetour({ kind }: Sensor, residual: number, variance: number): boolean {
  return kind === 'range' && residual > Math.max(LEAST_DETOUR_M, 4 * Math.sqrt(variance));
}
