/** Where a station senses a user, or will: one angle, or two for a planar array. */
import type { Region } from '../../beams/direction.js';
import type { StationAim } from '../tracker.js';

export interface Heading {
  readonly angleRad: number;
  readonly rateRadS: number;
  readonly sigmaRad: number;
}

/** The angle of arrival, and perhaps the elevation. */
export type Bearing = readonly Heading[];

/** The names that an array's sines have, in the order of a bearing. */
export const AXES = ['across', 'up'] as const;

export function regionOf([across, up]: Bearing): Region {
  return {
    aoaRad: across!.angleRad,
    sigmaRad: across!.sigmaRad,
    elevationRad: up?.angleRad,
    elevationSigmaRad: up?.sigmaRad,
  };
}

export function stationAimOf([across, up]: Bearing): StationAim {
  const { angleRad: aoaRad, rateRadS } = across!;
  return up
    ? { aoaRad, rateRadS, elevationRad: up.angleRad, elevationRateRadS: up.rateRadS }
    : { aoaRad, rateRadS };
}

/** Whether two bearings could be of one user. */
export function agree(a: Bearing, b: Bearing): boolean {
  return a.every(
    ({ angleRad, sigmaRad }, i) =>
      Math.abs(angleRad - b[i]!.angleRad) < 3.5 * Math.hypot(sigmaRad, b[i]!.sigmaRad),
  );
}
