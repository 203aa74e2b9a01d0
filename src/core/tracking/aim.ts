import type { Direction } from '../beams/direction.js';
import { arrivalOf, isPlanar, type Station, type User } from '../layout.js';
import { aoaOf } from '../maths/geometry.js';
import { movedOn } from '../maths/space.js';
import type { Observation } from '../observations/observation.js';
import type { Estimate } from './tracker.js';

/**
 * A station's direction of arrival by an estimate, `leadS` after its time. Where a tracker knows nothing of
 * elevation, a planar array keeps to the one at which it heard the user, or else to the user's stated height.
 */
export function directionFor(
  station: Station,
  user: User,
  estimate: Estimate,
  observations: readonly Observation[],
  leadS = 0,
): Direction | undefined {
  const { aims, anglesRad, position, velocity } = estimate;
  const aim = aims?.get(station.id);
  const then = position && velocity ? movedOn(position, velocity, leadS) : position;
  const ownRad = aim ? aim.aoaRad + aim.rateRadS * leadS : anglesRad?.get(station.id);
  if (ownRad === undefined && (anglesRad ?? !then)) return undefined;
  if (!isPlanar(station.array)) return { aoaRad: ownRad ?? aoaOf(station, then!) };

  const arrival = then && arrivalOf(station, user, then);
  const aimedRad =
    aim?.elevationRad === undefined
      ? undefined
      : aim.elevationRad + (aim.elevationRateRadS ?? 0) * leadS;
  const heardRad =
    then?.z === undefined
      ? observations.findLast(
          (each) =>
            each.station === station.id && each.ue === user.id && each.elevationRad !== undefined,
        )?.elevationRad
      : undefined;
  return {
    aoaRad: ownRad ?? arrival!.aoaRad,
    elevationRad: aimedRad ?? heardRad ?? arrival?.elevationRad,
  };
}
