/** Directions as a station senses them. An array's beams are of one width in the sines of these angles. */
import { clamp } from '../maths/geometry.js';

export interface Direction {
  /** Clockwise from boresight. */
  readonly aoaRad: number;
  /** Above boresight, in the station's own frame. Absent where it senses none. */
  readonly elevationRad?: number;
}

/** A direction that is known only roughly. */
export interface Region extends Direction {
  readonly sigmaRad: number;
  readonly elevationSigmaRad?: number;
}

/** A direction, or a width, in sines: along an array's axis, and along its own up axis. */
export interface Sines {
  readonly across: number;
  readonly up: number;
}

export function sinesOf({ aoaRad, elevationRad = 0 }: Direction, offsetRad = 0): Sines {
  return { across: Math.sin(aoaRad + offsetRad), up: Math.sin(elevationRad) };
}

export function angleOfSine(sine: number): number {
  return Math.asin(clamp(sine, -1, 1));
}

/** The angle that a width in sines spans, which grows away from boresight. */
export function spanRad(width: number, angleRad = 0): number {
  return width / Math.max(Math.sqrt(width), Math.cos(angleRad));
}

/** The reverse, for a standard deviation. */
export function sineSigma(sigmaRad = 0, angleRad = 0): number {
  return sigmaRad * (Math.abs(Math.cos(angleRad)) + sigmaRad / 2);
}
