import { heightGapM, type Station, type User } from '../../core/layout.js';
import { clamp, distance, inView, slantRange, wrapAngle } from '../../core/maths/geometry.js';
import type { Coordinates } from '../../core/maths/space.js';
import type { SurveyedStation } from '../../core/tracking/tracker.js';

/**
 * Where a station's angle points on the floor plan, anticlockwise from +x. A line array's beam is a cone,
 * which is cut at the user's height and distance. Taken as an azimuth, a good beam would seem to miss.
 */
export function bearingRad(
  station: Station,
  aoaRad: number,
  user: User,
  position?: Coordinates,
  learnt?: SurveyedStation,
): number {
  const groundM = position ? distance(station.position, position) : 0;
  const isCone = station.array?.senses === 'broadside' && inView(aoaRad) && groundM > 0;
  const stretch = slantRange(groundM, heightGapM(station, user, position?.z)) / groundM;
  const azimuthRad = isCone ? Math.asin(clamp(stretch * Math.sin(aoaRad), -1, 1)) : aoaRad;
  return wrapAngle(station.orientationRad + (learnt?.orientationErrorRad?.value ?? 0) - azimuthRad);
}
