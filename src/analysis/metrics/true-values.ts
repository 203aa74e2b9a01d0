/** What a station should have measured, by the truth and the site. */
import type { Direction } from '../../core/beams/direction.js';
import { arrivalOf, heightGapM, isPlanar, type Station, type User } from '../../core/layout.js';
import { distance, slantRange } from '../../core/maths/geometry.js';
import { movedOn } from '../../core/maths/space.js';
import type { Truth } from '../../devices/truth.js';

export function trueAoaRad(
  station: Station,
  user: User,
  { stations, position }: Truth,
): number | undefined {
  return (
    stations?.get(station.id)?.aoaRad ?? (position && arrivalOf(station, user, position).aoaRad)
  );
}

export function trueDirection(station: Station, user: User, truth: Truth): Direction | undefined {
  const aoaRad = trueAoaRad(station, user, truth);
  if (!isPlanar(station.array)) return aoaRad === undefined ? undefined : { aoaRad };
  return truth.position && arrivalOf(station, user, truth.position);
}

export function trueRangeM(
  station: Station,
  user: User,
  { stations, position }: Truth,
): number | undefined {
  return (
    stations?.get(station.id)?.rangeM ??
    (position &&
      slantRange(distance(station.position, position), heightGapM(station, user, position.z)))
  );
}

/** The truth `laterS` on, as far as its velocity tells. */
export function truthAt(truth: Truth, laterS: number): Truth {
  const { position, velocity } = truth;
  return position && velocity && laterS
    ? { position: movedOn(position, velocity, laterS), velocity }
    : truth;
}
